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

// The statistics of a range column, if there are any that the user may have compared.
class Histogram {
  public:
    Histogram(Origin time, TypeCacheEntry *type) : type_(type) {
        examine_variable(time.root, time.value, 0, &column_);
    }

    bool exists() {
        return HeapTupleIsValid(column_.statsTuple) &&
               statistic_proc_security_check(&column_, type_->rng_cmp_proc_finfo.fn_oid);
    }

    // ANALYZE writes a new version of the row.
    uint64 version() const {
        const HeapTupleData *tuple = column_.statsTuple;
        return (uint64{HeapTupleHeaderGetRawXmin(tuple->t_data)} << 32) ^
               (uint64{ItemPointerGetBlockNumberNoCheck(&tuple->t_self)} << 12) ^
               ItemPointerGetOffsetNumberNoCheck(&tuple->t_self);
    }

    Bounds bounds() const {
        AttStatsSlot slot;
        if (!get_attstatsslot(&slot, column_.statsTuple, STATISTIC_KIND_BOUNDS_HISTOGRAM,
                              InvalidOid, ATTSTATSSLOT_VALUES))
            return {};
        const Bounds bounds = {slot.nvalues, palloc_array(RangeBound, slot.nvalues),
                               palloc_array(RangeBound, slot.nvalues)};
        bool empty = false;
        for (int i = 0; i < slot.nvalues; i++)
            range_deserialize(type_, DatumGetRangeTypeP(slot.values[i]), &bounds.lowers[i],
                              &bounds.uppers[i], &empty);
        return bounds;
    }

    void release() { ReleaseVariableStats(column_); }

  private:
    TypeCacheEntry *type_;
    VariableStatData column_;
};

// A join of many tables asks about the same few pairs for each of thousands of paths.
struct Remembered {
    uint64 versions[2];
    Selectivity selectivity;
};

Remembered remembered[509];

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

Selectivity share_together(TypeCacheEntry *type, const Bounds &first, const Bounds &second) {
    if (first.count == 0 || second.count == 0)
        return kUnknown;
    return std::max(kLeast,
                    1 - share_before(type, first, second) - share_before(type, second, first));
}

}  // namespace

Selectivity overlap_selectivity(Origin a, Origin b) {
    if (a.root == nullptr || b.root == nullptr)
        return kUnknown;
    TypeCacheEntry *type = lookup_type_cache(getBaseType(exprType(a.value)), TYPECACHE_RANGE_INFO);
    Histogram first(a, type);
    Histogram second(b, type);
    Selectivity selectivity = kUnknown;
    if (first.exists() && second.exists()) {
        Remembered &known =
            remembered[(first.version() * 1021 + second.version()) % std::size(remembered)];
        if (known.versions[0] != first.version() || known.versions[1] != second.version() ||
            known.selectivity == 0)
            known = {{first.version(), second.version()},
                     share_together(type, first.bounds(), second.bounds())};
        selectivity = known.selectivity;
    }
    first.release();
    second.release();
    return selectivity;
}

}  // namespace tpset::planner
