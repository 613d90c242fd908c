// What happens when the library is loaded.
#include "pg/server.h"

#include "pg/settings.h"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init();
}

void _PG_init() {
    tpset::settings::define();
}
