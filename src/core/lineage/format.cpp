#include "core/lineage/format.h"

#include "core/base/error.h"
#include "core/base/text.h"

namespace tpset::lineage {

void check_size(std::size_t size) {
    if (size > kMaxSize)
        throw Error(Condition::ProgramLimitExceeded, "lineage is too large",
                    "The limit is " + std::to_string(kMaxSize >> 20) + " MB.",
                    "Use shorter event names, or combine fewer rows.");
}

void check_depth(std::size_t depth) {
    if (depth > kMaxDepth)
        throw Error(Condition::StatementTooComplex, "lineage is nested too deeply",
                    "The limit is " + std::to_string(kMaxDepth) + " levels.");
}

Token bare_event(Bytes name) {
    if (name.empty())
        throw Error(Condition::InvalidParameterValue, "event name must not be empty");
    check_size(name.size());
    return {Tag::Bare, name, 0};
}

Token checked_event(Bytes name, double p) {
    Token token = bare_event(name);
    if (!(p >= 0 && p <= 1))
        throw Error(Condition::NumericValueOutOfRange,
                    "probability " + number_text(p) + " of event " + quoted(name) +
                        " is not between 0 and 1",
                    {}, p > 1 && p <= 100 ? "Divide a percentage by 100." : "");
    token.tag = Tag::Event;
    token.p = p;
    return token;
}

}  // namespace tpset::lineage
