#include "planner/overlap.h"

#include <algorithm>

extern "C" {
#include "catalog/pg_statistic.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

constexpr Selectivity kUnknown = 0.05;

// Histograms of a hundred steps cannot show less.
constexpr Selectivity kLeast = 0.001;

// The quantiles of a column's starts and, apart from them, of its ends.
struct Bounds {
    int count = 0;
    RangeBound *lowers = nullptr;
    RangeBound *uppers = nullptr;
};

Bounds bounds_of(Origin time, TypeCacheEntry *type) {
    VariableStatData column;
    examine_variable(time.root, time.value, 0, &column);
    AttStatsSlot slot;
    Bounds bounds;
    if (HeapTupleIsValid(column.statsTuple) &&
        statistic_proc_security_check(&column, type->rng_cmp_proc_finfo.fn_oid) &&
        get_attstatsslot(&slot, column.statsTuple, STATISTIC_KIND_BOUNDS_HISTOGRAM, InvalidOid,
                         ATTSTATSSLOT_VALUES)) {
        bounds = {slot.nvalues, palloc_array(RangeBound, slot.nvalues),
                  palloc_array(RangeBound, slot.nvalues)};
        bool empty = false;
        for (int i = 0; i < slot.nvalues; i++)
            range_deserialize(type, DatumGetRangeTypeP(slot.values[i]), &bounds.lowers[i],
                              &bounds.uppers[i], &empty);
    }
    ReleaseVariableStats(column);
    return bounds;
}

// The share of the pairs in which the row of `first` ends before that of `second` starts.
double share_before(TypeCacheEntry *type, const Bounds &first, const Bounds &second) {
    double pairs = 0;
    for (int ended = 0, i = 0; i < second.count; i++) {
        while (ended < first.count &&
               range_cmp_bounds(type, &first.uppers[ended], &second.lowers[i]) < 0)
            ended++;
        pairs += ended;
    }
    return pairs / first.count / second.count;
}

}  // namespace

Selectivity overlap_selectivity(Origin a, Origin b) {
    if (a.root == nullptr || b.root == nullptr)
        return kUnknown;
    TypeCacheEntry *type = lookup_type_cache(getBaseType(exprType(a.value)), TYPECACHE_RANGE_INFO);
    const Bounds first = bounds_of(a, type);
    const Bounds second = bounds_of(b, type);
    if (first.count == 0 || second.count == 0)
        return kUnknown;
    return std::max(kLeast,
                    1 - share_before(type, first, second) - share_before(type, second, first));
}

}  // namespace tpset::planner
