#include "algebra/extension.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::algebra {
namespace {

Oid required(Oid object, const char *name) {
    if (!OidIsValid(object))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("object \"%s\" of extension tpset is missing from its schema", name),
                errhint("Run ALTER EXTENSION tpset UPDATE."));
    return object;
}

}  // namespace

Oid Extension::schema() const {
    return get_func_namespace(any_function);
}

Oid Extension::lineage_type() const {
    return required(GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("lineage"),
                                    ObjectIdGetDatum(schema())),
                    "lineage");
}

Oid Extension::find_function(const char *name, std::initializer_list<Oid> argument_types) const {
    const oidvector *types =
        buildoidvector(argument_types.begin(), static_cast<int>(argument_types.size()));
    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                           PointerGetDatum(types), ObjectIdGetDatum(schema()));
}

Oid Extension::function(const char *name, std::initializer_list<Oid> argument_types) const {
    return required(find_function(name, argument_types), name);
}

}  // namespace tpset::algebra
