#include "maintain/kept/regions.h"

#include <algorithm>

extern "C" {
#include "utils/datum.h"
}

namespace tpset::maintain {
namespace {

// A query of its own costs more than a gap of a few times the rows' own length.
constexpr double kGapWorthBridging = 4;

double length_of(const Period &period) {
    return static_cast<double>(period.last) - static_cast<double>(period.first);
}

double gap_between(const Period &earlier, const Period &later) {
    return later.first <= earlier.last ? 0 : length_of({earlier.last, later.first});
}

Period hull(const Period &a, const Period &b) {
    return {Min(a.first, b.first), Max(a.last, b.last)};
}

bool are_close(const Period &a, const Period &b) {
    return Max(gap_between(a, b), gap_between(b, a)) <=
           kGapWorthBridging * Min(length_of(a), length_of(b));
}

void cover(Region &region, const Region &other) {
    region.period = hull(region.period, other.period);
    for (int i = 0; i < Shape::kMaxKeys; i++)
        region.keys[i] = region.keys[i] == NIL || other.keys[i] == NIL
                             ? NIL
                             : list_concat(region.keys[i], other.keys[i]);
}

void absorb(Region &into, Region *other) {
    cover(into, *other);
    for (List *keys : other->keys)
        list_free(keys);
    pfree(other);
}

// Merges each region with the one before it, if should_merge(earlier, later).
template <typename Test>
List *merged_where(List *regions, Test should_merge) {
    int kept = 0;
    for (Region *region : pg::each<Region>(regions)) {
        auto *previous = kept == 0 ? nullptr : pg::nth<Region>(regions, kept - 1);
        if (previous != nullptr && should_merge(previous->period, region->period))
            absorb(*previous, region);
        else
            lfirst(list_nth_cell(regions, kept++)) = region;
    }
    return list_truncate(regions, kept);
}

// Bridging all gaps up to this one leaves at most `count` regions.
double gap_that_leaves(const List *regions, int count) {
    const int gap_count = list_length(regions) - 1;
    auto *gaps = static_cast<double *>(palloc(gap_count * sizeof(double)));
    for (int i = 0; i < gap_count; i++)
        gaps[i] = gap_between(pg::nth<Region>(regions, i)->period,
                              pg::nth<Region>(regions, i + 1)->period);
    std::nth_element(gaps, gaps + gap_count - count, gaps + gap_count);
    const double gap = gaps[gap_count - count];
    pfree(gaps);
    return gap;
}

int compare_starts(const ListCell *a, const ListCell *b) {
    const int64 first = static_cast<const Region *>(lfirst(a))->period.first;
    const int64 second = static_cast<const Region *>(lfirst(b))->period.first;
    return first < second ? -1 : first > second ? 1 : 0;
}

}  // namespace

bool Region::has_keys() const {
    return std::any_of(std::begin(keys), std::end(keys), [](List *list) { return list != NIL; });
}

void Regions::add_keys(Region &to, const Region &from, bool is_first) {
    for (int i = 0; i < shape_.key_count; i++) {
        const KeyColumn &column = shape_.keys[i];
        if (from.keys[i] == NIL || !wants_keys() || (to.keys[i] == NIL && !is_first)) {
            to.keys[i] = NIL;
            continue;
        }
        for (void *given : pg::each<void>(from.keys[i])) {
            const Datum value =
                column.length == -1
                    ? PointerGetDatum(PG_DETOAST_DATUM_COPY(PointerGetDatum(given)))
                    : datumCopy(PointerGetDatum(given), column.by_value, column.length);
            key_bytes_ += sizeof(Datum) + datumGetSize(value, column.by_value, column.length);
            to.keys[i] = lappend(to.keys[i], DatumGetPointer(value));
        }
    }
}

void Regions::add(const Region &region) {
    Assert(region.period.first <= region.period.last);
    if (is_everything_)
        return;
    MemoryContext outer = MemoryContextSwitchTo(memory_);
    Region *to = region.period.is_all_time() ? timeless_
                 : timed_ == NIL             ? nullptr
                                             : static_cast<Region *>(llast(timed_));
    const bool is_new = to == nullptr || !are_close(to->period, region.period);
    if (is_new) {
        to = pg::allocated(Region{region.period, {}});
        if (region.period.is_all_time())
            timeless_ = to;
        else
            timed_ = lappend(timed_, to);
    }
    to->period = hull(to->period, region.period);
    add_keys(*to, region, is_new);
    is_everything_ = to->period.is_all_time() && !to->has_keys();
    if (list_length(timed_) >= 2 * kMaxRegions)
        merge_neighbours();
    MemoryContextSwitchTo(outer);
}

void Regions::merge_neighbours() {
    list_sort(timed_, compare_starts);
    timed_ = merged_where(timed_, are_close);
    if (list_length(timed_) > kMaxRegions) {
        const double gap = gap_that_leaves(timed_, kMaxRegions);
        timed_ = merged_where(timed_, [&](const Period &earlier, const Period &later) {
            return gap_between(earlier, later) <= gap;
        });
    }
}

List *Regions::merged() {
    Assert(!is_everything_);
    MemoryContext outer = MemoryContextSwitchTo(memory_);
    merge_neighbours();
    MemoryContextSwitchTo(outer);
    return timeless_ == nullptr ? timed_ : lcons(timeless_, list_copy(timed_));
}

Region *united(const List *regions) {
    Region *all = pg::allocated(*pg::nth<Region>(regions, 0));
    for (List *&keys : all->keys)
        keys = list_copy(keys);
    for (int i = 1; i < list_length(regions); i++)
        cover(*all, *pg::nth<Region>(regions, i));
    return all;
}

ArrayType *key_array(const KeyColumn &column, const List *values) {
    struct Hashed {
        uint32 hash;
        Datum value;
    };
    auto *sorted = static_cast<Hashed *>(palloc(list_length(values) * sizeof(Hashed)));
    Hashed *end = sorted;
    for (void *given : pg::each<void>(values)) {
        const Datum value = PointerGetDatum(given);
        *end++ = {datum_image_hash(value, column.by_value, column.length), value};
    }
    std::sort(sorted, end, [](const Hashed &a, const Hashed &b) { return a.hash < b.hash; });

    auto *distinct = static_cast<Datum *>(palloc(list_length(values) * sizeof(Datum)));
    int count = 0;
    for (const Hashed *at = sorted; at != end; at++) {
        if (count == 0 ||
            !datum_image_eq(distinct[count - 1], at->value, column.by_value, column.length))
            distinct[count++] = at->value;
    }
    return construct_array(distinct, count, column.type, column.length, column.by_value,
                           column.alignment);
}

}  // namespace tpset::maintain
