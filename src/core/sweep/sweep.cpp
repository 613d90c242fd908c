#include "core/sweep/sweep.h"

#include "core/sweep/bag_join.h"
#include "core/sweep/episodes.h"
#include "core/sweep/join.h"
#include "core/sweep/set_operation.h"
#include "core/sweep/whole_rows.h"

namespace tpset::sweep {

std::unique_ptr<Sweep> Sweep::make(const Setup &setup) {
    if (looks_across_time(setup.operation))
        return is_join(setup.operation) ? make_whole_rows(setup) : make_episodes(setup);
    if (setup.operation == Operation::InnerJoin && setup.keeps_duplicates)
        return make_bag_join(setup);
    return is_join(setup.operation) ? make_join(setup) : make_set_operation(setup);
}

}  // namespace tpset::sweep
