#include "executor/nodes/server_arithmetic.h"

#include "executor/codecs/column_comparer.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

struct DistanceArgument {
    const char *name;
    Duration::Use use;
};

DistanceArgument distance_argument(sweep::Operation operation) {
    switch (operation) {
        case sweep::Operation::Held:
        case sweep::Operation::Lasting:
            return {"duration", Duration::Use::Length};
        case sweep::Operation::States:
            return {"at_most", Duration::Use::Length};
        case sweep::Operation::Nearest:
            return {"at_most", Duration::Use::Limit};
        default:
            return {"gap", Duration::Use::Limit};
    }
}

}  // namespace

void ServerArithmetic::init(CustomScanState *node, sweep::Operation operation, const Input &input) {
    time_ = &input.reader.time;
    scratch_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA arithmetic", ALLOCSET_SMALL_SIZES);
    sum_context_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA sum", ALLOCSET_SMALL_SIZES);
    if (operation == sweep::Operation::Nearest)
        lengths_.init(time_->type());
    const DistanceArgument argument = distance_argument(operation);
    distance_.init(node, 0, input, argument.name, argument.use);
}

bool ServerArithmetic::is_void(Cut lower, Cut upper) {
    const auto question = [&] { return time_->is_only_infinity(lower, upper); };
    return time_->is_obvious(lower) && time_->is_obvious(upper) ? question()
                                                                : ask_server(scratch_, question);
}

bool ServerArithmetic::within_gap(Cut end, Cut start) {
    if (const std::optional<int> order = distance_->compare_quickly(end, start))
        return *order <= 0;
    return ask_server(scratch_, [&] { return distance_->spans(end, start); });
}

std::optional<Cut> ServerArithmetic::later(Cut cut) {
    const auto question = [&] { return distance_->add(cut); };
    return distance_->is_plain() ? question() : ask_server(sum_context_, question);
}

void ServerArithmetic::refuse_overflow() {
    pg::in_server([&] { distance_->refuse_overflow(); });
}

int ServerArithmetic::compare_lengths(Cut lower, Cut upper, Cut other_lower, Cut other_upper) {
    if (const std::optional<int> order =
            lengths_.compare_quickly(lower, upper, other_lower, other_upper))
        return *order;
    return ask_server(scratch_,
                      [&] { return lengths_.compare(lower, upper, other_lower, other_upper); });
}

}  // namespace tpset::executor
