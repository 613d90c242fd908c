#include "analyzer/calls/episodes.h"

#include "analyzer/calls/distances.h"
#include "analyzer/calls/joins.h"
#include "analyzer/calls/operand.h"

namespace tpset::analyzer {
namespace {

// The library can be newer than the extension's objects.
Node *input_period(Algebra &algebra, const Operator &episodes, int /*input*/, Node *period) {
    const Oid function = algebra.extension.find_function("tp_gap_period", {ANYRANGEOID, ANYOID});
    return OidIsValid(function) ? pg::function_call(function, exprType(period),
                                                    {period, linitial(episodes.arguments)})
                                : nullptr;
}

}  // namespace

const Kind kEpisodes = {"Episodes", Kind::RunsAs::Sweep, Kind::Facts::Keys,
                        Kind::Clipped::WholeRows, input_period};
const Kind kWholeRows = {"Whole Rows", Kind::RunsAs::Sweep, Kind::Facts::Joined};

TimedRows analyze_episodes(Context &context, const Call &call) {
    Operator *episodes = operate(context, call, kEpisodes);
    add_distance(context, call, 1, "gap", *episodes);
    return timed_rows_of(episodes);
}

TimedRows analyze_whole_rows(Context &context, const Call &call) {
    return timed_rows_of(join_operands(context, call, kWholeRows));
}

}  // namespace tpset::analyzer
