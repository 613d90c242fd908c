#include "core/sweep/sweep.h"

#include "core/sweep/bag_join.h"
#include "core/sweep/episodes.h"
#include "core/sweep/held.h"
#include "core/sweep/join.h"
#include "core/sweep/lasting.h"
#include "core/sweep/nearest.h"
#include "core/sweep/set_operation.h"
#include "core/sweep/states.h"
#include "core/sweep/whole_rows.h"

namespace tpset::sweep {

std::unique_ptr<Sweep> Sweep::make(const Setup &setup) {
    switch (setup.operation) {
        case Operation::Episodes:
            return make_episodes(setup);
        case Operation::Held:
            return make_held(setup);
        case Operation::Lasting:
            return make_lasting(setup);
        case Operation::States:
            return make_states(setup);
        case Operation::Nearest:
            return make_nearest(setup);
        case Operation::Sometime:
        case Operation::Never:
        case Operation::Throughout:
            return make_whole_rows(setup);
        default:
            break;
    }
    if (setup.operation == Operation::InnerJoin && setup.keeps_duplicates)
        return make_bag_join(setup);
    return is_join(setup.operation) ? make_join(setup) : make_set_operation(setup);
}

}  // namespace tpset::sweep
