// The extension's objects, by any one of its functions. Nothing is cached or found by the search
// path, so the extension may live in any schema and may be dropped and created again.
//
// The library can be newer than the objects, until ALTER EXTENSION UPDATE. So what worked in an
// earlier release must do without the functions of a later one.
#pragma once

#include "pg/nodes.h"

namespace tpset::algebra {

struct Extension {
    Oid any_function;

    Oid schema() const;
    Oid lineage_type() const;
    Oid function(const char *name, std::initializer_list<Oid> argument_types) const;
    Oid find_function(const char *name,
                      std::initializer_list<Oid> argument_types) const;  // or none
};

}  // namespace tpset::algebra
