#include "core/sweep/sweep.h"

#include "core/sweep/join.h"
#include "core/sweep/set_operation.h"

namespace tpset::sweep {

std::unique_ptr<Sweep> Sweep::make(const Setup &setup) {
    return is_join(setup.operation) ? make_join(setup) : make_set_operation(setup);
}

}  // namespace tpset::sweep
