#include "pg/boundary.h"

#include <new>

#include "core/base/error.h"
#include "core/base/invariant.h"
#include "pg/encoding.h"

namespace tpset::pg::detail {
namespace {

// Carries a pending ereport() across C++ frames.
struct ServerError {};

constexpr Failure kOutOfMemory = {ERRCODE_OUT_OF_MEMORY, "out of memory", nullptr, nullptr};

int sqlstate_of(Condition condition) {
    switch (condition) {
        case Condition::InvalidTextRepresentation:
            return ERRCODE_INVALID_TEXT_REPRESENTATION;
        case Condition::InvalidBinaryRepresentation:
            return ERRCODE_INVALID_BINARY_REPRESENTATION;
        case Condition::InvalidParameterValue:
            return ERRCODE_INVALID_PARAMETER_VALUE;
        case Condition::NumericValueOutOfRange:
            return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
        case Condition::NullValueNotAllowed:
            return ERRCODE_NULL_VALUE_NOT_ALLOWED;
        case Condition::DivisionByZero:
            return ERRCODE_DIVISION_BY_ZERO;
        case Condition::DataException:
            return ERRCODE_DATA_EXCEPTION;
        case Condition::FeatureNotSupported:
            return ERRCODE_FEATURE_NOT_SUPPORTED;
        case Condition::ConfigurationLimitExceeded:
            return ERRCODE_CONFIGURATION_LIMIT_EXCEEDED;
        case Condition::ProgramLimitExceeded:
            return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
        case Condition::StatementTooComplex:
            return ERRCODE_STATEMENT_TOO_COMPLEX;
    }
    pg_unreachable();
}

// Like pstrdup(), but gives nullptr for an empty text and rather than jump.
const char *try_copy(const char *text) noexcept {
    const size_t size = strlen(text) + 1;
    if (size == 1)
        return nullptr;
    void *copy = palloc_extended(size, MCXT_ALLOC_NO_OOM | MCXT_ALLOC_HUGE);
    return copy == nullptr ? nullptr : static_cast<char *>(memcpy(copy, text, size));
}

const char *in_server_encoding(const char *text) {
    return text == nullptr ? nullptr : from_utf8(text).data();
}

}  // namespace

Failure describe_current_exception() noexcept {
    Failure failure = {};
    try {
        throw;
    } catch (const ServerError &) {
        return failure;
    } catch (const std::bad_alloc &) {
        return kOutOfMemory;
    } catch (const Error &error) {
        failure = {sqlstate_of(error.condition), try_copy(error.what()),
                   try_copy(error.detail.c_str()), try_copy(error.hint.c_str())};
    } catch (const BrokenInvariant &error) {
        failure = {ERRCODE_INTERNAL_ERROR, try_copy(error.what()), nullptr, nullptr};
    } catch (const std::exception &error) {
        // The standard library's own complaints are about sizes.
        failure = {ERRCODE_PROGRAM_LIMIT_EXCEEDED, try_copy(error.what()), nullptr, nullptr};
    } catch (...) {
        return {ERRCODE_INTERNAL_ERROR, "unrecognized C++ exception", nullptr, nullptr};
    }
    return failure.message == nullptr ? kOutOfMemory : failure;
}

void report(const Failure &failure, Node *soft_errors) {
    if (failure.sqlstate == 0)
        PG_RE_THROW();

    const char *message = in_server_encoding(failure.message);
    const char *detail = in_server_encoding(failure.detail);
    const char *hint = in_server_encoding(failure.hint);
    const bool bad_data = ERRCODE_TO_CATEGORY(failure.sqlstate) == ERRCODE_DATA_EXCEPTION;
    errsave(bad_data ? soft_errors : nullptr, errcode(failure.sqlstate),
            errmsg_internal("%s", message),
            detail != nullptr ? errdetail_internal("%s", detail) : 0,
            hint != nullptr ? errhint("%s", hint) : 0);
}

void call_server(void (*function)(void *), void *argument) {
    volatile bool failed = false;
    PG_TRY();
    { function(argument); }
    PG_CATCH();
    { failed = true; }
    PG_END_TRY();
    if (failed)
        throw ServerError();
}

}  // namespace tpset::pg::detail
