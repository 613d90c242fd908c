#include "planner/time_spread.h"

#include <algorithm>
#include <cmath>

extern "C" {
#include "catalog/pg_statistic.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::planner {
namespace {

constexpr int kQuantiles = 41;

// A table this much smaller than the largest says nothing of the cost, however long its rows are.
constexpr double kLeastWeight = 0.01;

struct Sample {
    double value;
    double weight;
};

// `count` values that split the samples into equal weights.
List *quantiles_of(List *samples, int count) {
    list_sort(samples, [](const ListCell *a, const ListCell *b) {
        const double first = static_cast<Sample *>(a->ptr_value)->value;
        const double second = static_cast<Sample *>(b->ptr_value)->value;
        return first < second ? -1 : first > second ? 1 : 0;
    });
    double total = 0;
    for (const Sample *sample : pg::each<Sample>(samples))
        total += sample->weight;
    List *quantiles = NIL;
    double passed = 0;
    for (const Sample *sample : pg::each<Sample>(samples)) {
        passed += sample->weight;
        const double value = std::clamp(sample->value, -executor::kFarAway, executor::kFarAway);
        while (list_length(quantiles) < count &&
               list_length(quantiles) * total <= passed * (count - 1))
            quantiles = lappend(quantiles, makeFloat(psprintf("%.17g", value)));
    }
    return quantiles;
}

class Collector {
  public:
    explicit Collector(const pg::Axis &axis) : axis_(axis) {}

    // NOLINTNEXTLINE(misc-no-recursion)
    void add_tables(const PlannerInfo *root, int first) {
        CHECK_FOR_INTERRUPTS();
        check_stack_depth();
        for (int i = first; i < root->simple_rel_array_size; i++) {
            const RelOptInfo *rel = root->simple_rel_array[i];
            const RangeTblEntry *entry = root->simple_rte_array[i];
            if (rel != nullptr && rel->subroot != nullptr)
                add_tables(rel->subroot, 1);
            else if (rel != nullptr && entry->rtekind == RTE_RELATION && !entry->inh &&
                     !list_member_oid(seen_, entry->relid))
                add_table(rel, entry->relid);
        }
    }

    TimeStatistics result() const {
        double largest = 0;
        double length = 0;
        for (const Sample *table : pg::each<Sample>(lengths_))
            largest = std::max(largest, table->weight);
        for (const Sample *table : pg::each<Sample>(lengths_))
            length = std::max(length, table->weight >= kLeastWeight * largest ? table->value : 0);
        return {{quantiles_of(starts_, kQuantiles), quantiles_of(ends_, kQuantiles)}, length};
    }

  private:
    // A time that is built from two columns has statistics if it has an index.
    void add_table(const RelOptInfo *rel, Oid table) {
        seen_ = lappend_oid(seen_, table);
        const Oid type = axis_.range_type()->type_id;
        for (AttrNumber number = 1; number <= rel->max_attr; number++) {
            const Oid own = get_atttype(table, number);
            if (OidIsValid(own) && getBaseType(own) == type &&
                add_column(table, number, rel->tuples))
                return;
        }
        for (const IndexOptInfo *index : pg::each<IndexOptInfo>(rel->indexlist)) {
            for (const TargetEntry *column : pg::each<TargetEntry>(index->indextlist)) {
                if (exprType(pg::as_node(column->expr)) == type &&
                    add_column(index->indexoid, column->resno, rel->tuples))
                    return;
            }
        }
    }

    bool add_column(Oid relation, AttrNumber number, double rows) {
        HeapTuple tuple = SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(relation),
                                          Int16GetDatum(number), BoolGetDatum(false));
        if (!HeapTupleIsValid(tuple))
            return false;
        AttStatsSlot slot;
        const bool has_bounds = get_attstatsslot(&slot, tuple, STATISTIC_KIND_BOUNDS_HISTOGRAM,
                                                 InvalidOid, ATTSTATSSLOT_VALUES);
        if (has_bounds) {
            const int count = std::min(slot.nvalues, 2 * kQuantiles - 1);
            for (int i = 0; i < count; i++)
                add_bounds(slot.values[i * (slot.nvalues - 1) / std::max(count - 1, 1)],
                           rows / count);
            free_attstatsslot(&slot);
        }
        // Of fewer than two ranges, the lengths have a slot without values, which cannot be read.
        if (has_bounds && get_attstatsslot(&slot, tuple, STATISTIC_KIND_RANGE_LENGTH_HISTOGRAM,
                                           InvalidOid, ATTSTATSSLOT_VALUES)) {
            int finite = slot.nvalues;
            while (finite > 0 && !std::isfinite(DatumGetFloat8(slot.values[finite - 1])))
                finite--;
            // Without subtype_diff the server takes 1 for every length.
            if (finite > 0 && OidIsValid(axis_.range_type()->rng_subdiff_finfo.fn_oid))
                lengths_ = lappend(
                    lengths_,
                    pg::allocated(Sample{
                        1.25 * axis_.unit() * DatumGetFloat8(slot.values[(finite - 1) * 9 / 10]),
                        rows}));
            free_attstatsslot(&slot);
        }
        ReleaseSysCache(tuple);
        return true;
    }

    void add_bounds(Datum range, double weight) {
        RangeBound lower;
        RangeBound upper;
        bool is_empty = false;
        range_deserialize(axis_.range_type(), DatumGetRangeTypeP(range), &lower, &upper, &is_empty);
        starts_ = lappend(starts_, pg::allocated(Sample{axis_.position(lower), weight}));
        ends_ = lappend(ends_, pg::allocated(Sample{axis_.position(upper), weight}));
    }

    const pg::Axis &axis_;
    List *seen_ = NIL;
    List *starts_ = NIL;  // Samples
    List *ends_ = NIL;
    List *lengths_ = NIL;
};

}  // namespace

TimeStatistics time_statistics(const PlannerInfo *root, int first, const pg::Axis &axis) {
    Collector collector(axis);
    collector.add_tables(root, first);
    return collector.result();
}

}  // namespace tpset::planner
