// The core's one exception. pg/boundary.h turns it into an ereport().
#pragma once

#include <exception>
#include <string>
#include <utility>

namespace tpset {

// Named after the SQLSTATE conditions that they become.
enum class Condition {
    InvalidTextRepresentation,    // 22P02
    InvalidBinaryRepresentation,  // 22P03
    InvalidParameterValue,        // 22023
    NumericValueOutOfRange,       // 22003
    NullValueNotAllowed,          // 22004
    DivisionByZero,               // 22012
    DataException,                // 22000
    FeatureNotSupported,          // 0A000
    ConfigurationLimitExceeded,   // 53400
    ProgramLimitExceeded,         // 54000
    StatementTooComplex,          // 54001
};

// The texts are UTF-8 and follow PostgreSQL's message style guide. Detail and hint may be empty.
struct Error : std::exception {
    Error(Condition kind, std::string message_text, std::string detail_text = {},
          std::string hint_text = {})
        : condition(kind),
          message(std::move(message_text)),
          detail(std::move(detail_text)),
          hint(std::move(hint_text)) {}

    const char *what() const noexcept override { return message.c_str(); }

    Condition condition;
    std::string message;
    std::string detail;
    std::string hint;
};

}  // namespace tpset
