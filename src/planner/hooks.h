#pragma once

namespace tpset::planner {

void install_hooks();

}  // namespace tpset::planner
