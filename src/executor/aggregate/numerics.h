// Integers as numeric, in the current context. Server side.
#pragma once

#include "pg/server.h"

namespace tpset::executor {

Datum numeric_from_wide(__int128 value);

// What avg() gives, digit for digit. `count` is positive.
Datum numeric_mean(__int128 sum, int64 count);

}  // namespace tpset::executor
