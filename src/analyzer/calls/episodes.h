// tp_episodes, and the tests on whole rows.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

extern const Kind kEpisodes;
extern const Kind kWholeRows;

TimedRows analyze_episodes(Context &context, const Call &call);
TimedRows analyze_whole_rows(Context &context, const Call &call);

}  // namespace tpset::analyzer
