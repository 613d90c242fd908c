// All differences between PostgreSQL 15 to 18, in the newest version's spelling.
#pragma once

extern "C" {
#include "pg_config.h"
}

#if PG_VERSION_NUM < 150000
#error "tpset needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM < 160000
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

#define typeof __typeof__

extern "C" {
#include "postgres.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif
}
