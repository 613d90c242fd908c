#pragma once

#include "core/sweep/sweep.h"

namespace tpset::sweep {

std::unique_ptr<Sweep> make_lasting(const Setup &setup);

}  // namespace tpset::sweep
