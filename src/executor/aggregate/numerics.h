// Numbers to and from numeric, in the current context. Server side.
#pragma once

#include "pg/server.h"

namespace tpset::executor {

Datum numeric_from_wide(__int128 value);
Datum numeric_from_text(const char *text);
const char *numeric_text(Datum number);

// What avg() gives, digit for digit. `count` is positive.
Datum numeric_mean(__int128 sum, int64 count);

}  // namespace tpset::executor
