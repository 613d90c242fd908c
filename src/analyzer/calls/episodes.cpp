#include "analyzer/calls/episodes.h"

#include "analyzer/calls/gap.h"
#include "analyzer/calls/joins.h"
#include "analyzer/calls/operand.h"

namespace tpset::analyzer {

const Kind kEpisodes = {"Episodes", Kind::RunsAs::Sweep, Kind::Facts::Keys};
const Kind kWholeRows = {"Whole Rows", Kind::RunsAs::Sweep, Kind::Facts::Joined};

TimedRows analyze_episodes(Context &context, const Call &call) {
    Operator *episodes = operate(context, call, kEpisodes);
    episodes->arguments =
        pg::list_of({typed_gap(context.admit(call.argument(1)), exprType(episodes->time))});
    return timed_rows_of(episodes);
}

TimedRows analyze_whole_rows(Context &context, const Call &call) {
    return timed_rows_of(join_operands(context, call, kWholeRows));
}

}  // namespace tpset::analyzer
