#include "pg/lineage_datum.h"

#include "core/lineage/combine.h"
#include "pg/encoding.h"

namespace tpset::pg::detail {

lineage::View foreign_lineage(char version, Bytes formula, bool share) {
    if (version != lineage::kPlainVersion)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("unsupported lineage format version %d", version),
                errhint("Install the release of tpset that wrote this value, or a later one."));
    return in_core([&] {
        ByteBuffer shared;
        return share && lineage::share_repeats(formula, shared) ? keep(shared.view()) : formula;
    });
}

}  // namespace tpset::pg::detail
