// Which facts of a recursive query follow from which, and the lineage of one fact in that graph.
//
// tp_derivations() packs the graph into one value that needs no unpacking, since tp_derived() is
// called for each fact and looks only at those that it follows from.
#include "functions/aggregate.h"
#include "functions/arguments.h"
#include "functions/call_state.h"

#include "core/base/pacer.h"
#include "core/lineage/paths.h"

extern "C" {
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"
#include "utils/rangetypes.h"
}

using namespace tpset;

namespace {

// Where a value is among the graph's bytes. No value is at 0.
using Offset = uint32;

// One for each row, in the order of the facts' hashes.
struct Derivation {
    uint32 hash;
    Offset fact;
    uint32 source_hash;
    Offset source;  // 0 for a row that the recursion starts from
    Offset time;
    Offset lineage;
};

// Begins the graph. The values follow, and then the Derivations.
struct Header {
    int32 varlena_header;
    uint32 count;
};

struct Facts {
    FmgrInfo hasher;
    FmgrInfo comparer;

    void init(FunctionCallInfo /*fcinfo*/) {
        fmgr_info(F_HASH_RECORD, &hasher);
        fmgr_info(F_BTRECORDCMP, &comparer);
    }
    uint32 hash(Datum fact) { return DatumGetUInt32(FunctionCall1(&hasher, fact)); }
    int compare(Datum a, Datum b) { return DatumGetInt32(FunctionCall2(&comparer, a, b)); }
};

struct Gathered {
    StringInfoData values;
    StringInfoData derivations;

    Offset add(Datum datum) {
        const varlena *value = PG_DETOAST_DATUM(datum);
        const Offset offset = values.len;
        const int size = static_cast<int>(VARSIZE(value));
        if (size_t{offset} + derivations.len + MAXALIGN(size) > MaxAllocSize / 2)
            ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                    errmsg("recursive query derives too many uncertain rows"),
                    errhint("Let it start from fewer rows."));
        appendBinaryStringInfo(&values, reinterpret_cast<const char *>(value), size);
        appendStringInfoSpaces(&values, static_cast<int>(MAXALIGN(size)) - size);
        return offset;
    }
};

// The part of the graph that one fact follows from. A fact is known by its first Derivation.
class Ancestry {
  public:
    Ancestry(const varlena *graph, Facts &facts)
        : bytes_(reinterpret_cast<const char *>(graph)),
          facts_(facts),
          end_(reinterpret_cast<const Derivation *>(bytes_ + VARSIZE(graph))),
          begin_(end_ - reinterpret_cast<const Header *>(graph)->count) {}

    // Core side. Calls emit(lower, upper, lineage) for each time in which the same rows hold.
    template <typename Emit>
    void derive(Datum fact, uint32 hash, TypeCacheEntry *range_type, Emit emit) const {
        Vector<Step> steps = steps_to(fact, hash);
        Vector<Change> changes(2 * steps.size());
        pg::in_server([&] { read_rows(steps, range_type, changes); });

        Set<std::size_t> valid;
        ByteBuffer formula;
        for (std::size_t i = 0; i + 1 < changes.size(); i++) {
            if (valid.erase(changes[i].step) == 0)
                valid.insert(changes[i].step);
            if (valid.empty() || changes[i + 1].is_with_previous)
                continue;
            Vector<lineage::Edge> edges;
            for (const std::size_t step : valid)
                edges.push_back(steps[step].edge);
            if (lineage::connect(span_of(edges), 0, steps.front().edge.to, formula))
                emit(changes[i].cut, changes[i + 1].cut, formula.view());
        }
    }

  private:
    struct Step {
        const Derivation *row;
        lineage::Edge edge;
    };

    // A step begins or ends to hold. A finite cut is written as the lower bound of what follows it.
    struct Change {
        RangeBound cut;
        std::size_t step;
        bool is_with_previous;
    };

    // The graph may lie in a tuple, which aligns it for integers only.
    Datum value_at(Offset offset) const {
        const Datum value = PointerGetDatum(bytes_ + offset);
        return value == MAXALIGN(value) ? value : datumCopy(value, false, -1);
    }

    const Derivation *with_hash(uint32 hash) const {
        return std::partition_point(begin_, end_,
                                    [&](const Derivation &row) { return row.hash < hash; });
    }

    // The first Derivation of a fact, from `row` on, or nullptr.
    const Derivation *find(Datum fact, uint32 hash, const Derivation *row) const {
        for (; row != end_ && row->hash == hash; row++) {
            if (facts_.compare(value_at(row->fact), fact) == 0)
                return row;
        }
        return nullptr;
    }

    // The first step leads to the fact itself. Vertex 0 is the start, and the facts follow in the
    // order of their hashes, so the order of the rows does not shape the lineage.
    Vector<Step> steps_to(Datum fact, uint32 hash) const {
        const auto vertex_of = [&](const Derivation *first) {
            return first == nullptr ? 0 : static_cast<uint32>(first - begin_ + 1);
        };
        Vector<Step> steps;
        Map<uint32, uint32> numbers = {{0, 0}};
        for (Vector<const Derivation *> open = {pg::in_server(
                 [&] { return find(fact, hash, with_hash(hash)); })};
             !open.empty();) {
            const Derivation *first = open.back();
            open.pop_back();
            if (!numbers.emplace(vertex_of(first), 0).second)
                continue;
            for (const Derivation *row = first; row != nullptr;) {
                steps.push_back({row, {}});
                open.push_back(pg::in_server([&] {
                    CHECK_FOR_INTERRUPTS();
                    const Derivation *own =
                        std::exchange(row, find(value_at(first->fact), first->hash, row + 1));
                    return own->source == 0 ? nullptr
                                            : find(value_at(own->source), own->source_hash,
                                                   with_hash(own->source_hash));
                }));
                steps.back().edge = {vertex_of(open.back()), vertex_of(first), {}};
            }
        }
        uint32 count = 0;
        for (auto &[vertex, number] : numbers)
            number = count++;
        for (Step &step : steps)
            step.edge = {numbers[step.edge.from], numbers[step.edge.to], {}};
        return steps;
    }

    // Server side. Gives the steps their lineages, and sorts the changes.
    void read_rows(Vector<Step> &steps, TypeCacheEntry *range_type, Vector<Change> &changes) const {
        for (std::size_t i = 0; i < steps.size(); i++) {
            CHECK_FOR_INTERRUPTS();
            steps[i].edge.lineage =
                pg::lineage_from_datum(PointerGetDatum(bytes_ + steps[i].row->lineage));
            RangeBound lower;
            RangeBound upper;
            bool is_empty = false;
            range_deserialize(range_type, DatumGetRangeTypeP(value_at(steps[i].row->time)), &lower,
                              &upper, &is_empty);
            if (!upper.infinite)
                upper = {upper.val, false, !upper.inclusive, true};
            changes[2 * i] = {lower, i, false};
            changes[2 * i + 1] = {upper, i, false};
        }
        const auto compare = [](const void *a, const void *b, void *type) {
            CHECK_FOR_INTERRUPTS();
            return range_cmp_bounds(static_cast<TypeCacheEntry *>(type),
                                    &static_cast<const Change *>(a)->cut,
                                    &static_cast<const Change *>(b)->cut);
        };
        qsort_arg(changes.data(), changes.size(), sizeof(Change), compare, range_type);
        for (std::size_t i = 1; i < changes.size(); i++)
            changes[i].is_with_previous = compare(&changes[i - 1], &changes[i], range_type) == 0;
    }

    const char *bytes_;
    Facts &facts_;
    const Derivation *end_;
    const Derivation *begin_;
};

}  // namespace

// The arguments are the fact that a row follows from, its own fact, its time and its lineage.
TPSET_FUNCTION(tp_derivations_step) {
    MemoryContext context = pg::aggregate_context(fcinfo);
    if (PG_ARGISNULL(2) || PG_ARGISNULL(3) || PG_ARGISNULL(4))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("null time or lineage in a table of the query"),
                errhint("Fill in such rows, or leave them out with WHERE."));
    auto *state = PG_ARGISNULL(0) ? nullptr : reinterpret_cast<Gathered *>(PG_GETARG_POINTER(0));
    if (state == nullptr) {
        MemoryContext outer = MemoryContextSwitchTo(context);
        state = palloc_object(Gathered);
        initStringInfo(&state->values);
        initStringInfo(&state->derivations);
        appendStringInfoSpaces(&state->values, MAXALIGN(sizeof(Header)));
        MemoryContextSwitchTo(outer);
    }
    Facts &facts = pg::call_state<Facts>(fcinfo);
    const bool is_start = PG_ARGISNULL(1);
    const Derivation row = {facts.hash(PG_GETARG_DATUM(2)),
                            state->add(PG_GETARG_DATUM(2)),
                            is_start ? 0 : facts.hash(PG_GETARG_DATUM(1)),
                            is_start ? 0 : state->add(PG_GETARG_DATUM(1)),
                            state->add(PG_GETARG_DATUM(3)),
                            state->add(PG_GETARG_DATUM(4))};
    appendBinaryStringInfo(&state->derivations, reinterpret_cast<const char *>(&row), sizeof row);
    PG_RETURN_POINTER(state);
}

TPSET_FUNCTION(tp_derivations_final) {
    const auto *state = reinterpret_cast<const Gathered *>(PG_GETARG_POINTER(0));
    const size_t size = static_cast<size_t>(state->values.len) + state->derivations.len;
    auto *graph = static_cast<char *>(palloc(size));
    memcpy(graph, state->values.data, state->values.len);
    auto *rows = static_cast<Derivation *>(
        memcpy(graph + state->values.len, state->derivations.data, state->derivations.len));
    const uint32 count = state->derivations.len / sizeof(Derivation);
    SET_VARSIZE(graph, size);
    reinterpret_cast<Header *>(graph)->count = count;
    pg::in_core([&] {
        paced_sort(rows, rows + count,
                   [](const Derivation &a, const Derivation &b) { return a.hash < b.hash; });
    });
    PG_RETURN_POINTER(graph);
}

// It trusts its graph, so it has an argument of type internal, which keeps SQL from calling it.
TPSET_FUNCTION(tp_derived) {
    InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
    if (PG_ARGISNULL(0))
        return 0;
    auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    TypeCacheEntry *range_type =
        lookup_type_cache(TupleDescAttr(set->setDesc, 0)->atttypid, TYPECACHE_RANGE_INFO);
    Facts &facts = pg::call_state<Facts>(fcinfo);
    const Ancestry ancestry(PG_DETOAST_DATUM(PG_GETARG_DATUM(0)), facts);
    const Datum fact = PG_GETARG_DATUM(1);
    const uint32 hash = facts.hash(fact);

    const auto put = [&](RangeBound lower, RangeBound upper, lineage::View formula) {
        if (!upper.infinite)
            upper = {upper.val, false, !upper.inclusive, false};
        Datum values[] = {
            PointerGetDatum(make_range(range_type, &lower, &upper, false, nullptr)),
            pg::write_lineage_datum(palloc(pg::lineage_datum_size(formula)), formula)};
        bool nulls[] = {false, false};
        tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
        pfree(DatumGetPointer(values[1]));
    };
    pg::in_core([&] {
        ancestry.derive(
            fact, hash, range_type,
            [&](const RangeBound &lower, const RangeBound &upper, lineage::View formula) {
                pg::in_server([&] { put(lower, upper, formula); });
            });
    });
    return 0;
}
