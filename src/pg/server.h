// The first include of every file that talks to the server. Further server headers follow it,
// inside extern "C".
#pragma once

// port.h redefines printf and its kin, which these must not see.
#include <climits>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <string>

#include "pg/compat.h"

extern "C" {
#include "fmgr.h"
#include "miscadmin.h"
}

// Opens the definition of an SQL-callable function.
#define TPSET_FUNCTION(name)                  \
    extern "C" {                              \
    PGDLLEXPORT Datum name(PG_FUNCTION_ARGS); \
    PG_FUNCTION_INFO_V1(name);                \
    }                                         \
    Datum name([[maybe_unused]] FunctionCallInfo fcinfo)
