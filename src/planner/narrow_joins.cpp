#include "planner/narrow_joins.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "planner/bag_query.h"
#include "planner/query_paths.h"
#include "planner/subqueries.h"
#include "rewrite/filters.h"

extern "C" {
#include "catalog/pg_class.h"
#include "utils/syscache.h"
}

namespace tpset::planner {
namespace {

// With fewer rows on the other side there is nothing to gain.
constexpr double kManyRows = 5000;

// Keys are worth it if they are this few, or if a filter has left at most this share of them.
constexpr double kFewKeys = 200;
constexpr double kSelective = 0.3;

// A table with its own filters, one of whose columns has every key that a side can have.
struct Source {
    Bag bag;
    Node *key;
};

double stored_rows(const Operator &table) {
    double rows = 0;
    for (const RangeTblEntry *entry :
         pg::each<RangeTblEntry>(entries_in(pg::select_from(pg::list_of({table.entry}))))) {
        HeapTuple tuple = entry->rtekind == RTE_RELATION
                              ? SearchSysCache1(RELOID, ObjectIdGetDatum(entry->relid))
                              : nullptr;
        if (!HeapTupleIsValid(tuple))
            continue;
        rows = Max(rows, reinterpret_cast<Form_pg_class>(GETSTRUCT(tuple))->reltuples);
        ReleaseSysCache(tuple);
    }
    return rows;
}

// Whether a second reading is sure to give the same rows.
bool is_repeatable(const Operator &table) {
    Query *holder = pg::select_from(pg::list_of({table.entry}));
    bool chooses = false;
    pg::for_each_query(holder, [&](const Query *query, int /*depth*/) {
        chooses |= query->limitCount != nullptr || query->limitOffset != nullptr ||
                   query->hasDistinctOn || query->hasAggs || query->hasWindowFuncs;
    });
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(entries_in(holder)))
        chooses |= entry->rtekind == RTE_CTE || entry->relkind == RELKIND_FOREIGN_TABLE ||
                   entry->tablesample != nullptr;
    return !chooses && !is_volatile(Bag{pg::list_of({&table})});
}

// The two symbols that a condition equates, if nothing can tell their values apart; or NIL.
List *equated_symbols(const Node *condition) {
    const Equality *equality = as_equality(condition);
    if (equality == nullptr || !equality->strict || !equality->groups(0) || !equality->groups(1))
        return NIL;
    Node *a = without_faithful_casts(equality->sides[0]);
    Node *b = without_faithful_casts(equality->sides[1]);
    return symbol_number(a) != 0 && symbol_number(b) != 0 && !has_spellings(a) && !has_spellings(b)
               ? pg::list_of({a, b})
               : NIL;
}

// What a column of the operator is in this input; or nullptr.
Node *fact_behind(const Operator &op, int n, const Node *column) {
    for (int i = 0; i < list_length(op.input(n).facts); i++) {
        if (op.column(op.first_fact_of(n) + i).number() == symbol_number(column))
            return op.input(n).bag.expanded(pg::nth<Node>(op.input(n).facts, i));
    }
    return nullptr;
}

class Narrower {
  public:
    Narrower(PlannerInfo *root, Algebra &algebra) : root_(root), algebra_(algebra) {}

    // Rows of one side matter only beside those of a side that every row of the result needs.
    void narrow(const Operator &join, Side from) {
        Bag &target = join.input(other(from)).bag;
        double rows = -1;
        for (const Node *condition : pg::each<Node>(join.conditions)) {
            const List *pair = equated_symbols(condition);
            for (int n = 0; n < list_length(pair); n++) {
                Node *own = fact_behind(join, from, pg::nth<Node>(pair, n));
                Node *key = fact_behind(join, other(from), pg::nth<Node>(pair, 1 - n));
                if (own == nullptr || key == nullptr ||
                    symbol_number(without_faithful_casts(key)) == 0 ||
                    (rows = rows >= 0 ? rows : most_rows(target)) < kManyRows)
                    continue;
                if (const Source *source = best_source(join.input(from).bag, own, rows)) {
                    restrict_to(target, *source, condition, pair, n, key);
                    return;
                }
            }
        }
    }

  private:
    bool reads_only(const void *tree, const Operator &table) const {
        return bms_is_subset(symbols_in(tree),
                             bms_union(table.defined(), symbols_in(algebra_.parameters)));
    }

    Bag with_own_filters(const Bag &bag, const Operator &table) const {
        Bag alone = {pg::list_of({&table})};
        for (const Node *condition : pg::each<Node>(bag.expanded(bag.conditions))) {
            if (reads_only(condition, table) && !checkExprHasSubLink(pg::as_node(condition)) &&
                rewrite::is_harmless(condition, table.defined()))
                alone.filter(condition);
        }
        return alone;
    }

    bool stands_alone(const Operator &op) const {
        return op.is_table() && bms_is_subset(open_symbols(op), symbols_in(algebra_.parameters)) &&
               is_repeatable(op);
    }

    const Path *estimate(const Bag &table) const {
        Lowered values = {algebra_.extension};
        values.symbols = algebra_.parameters;
        values.values = algebra_.values;
        return plan_query(root_, bind(root_, values, BagQuery(algebra_, table).query), nullptr);
    }

    double most_rows(Bag &tree) const {
        double most = 0;
        for_each_bag(tree, [&](const Bag &bag) {
            for (const Operator *op : pg::each<Operator>(bag.operators)) {
                if (!op->is_table() || stored_rows(*op) < Max(most, kManyRows) ||
                    !stands_alone(*op))
                    continue;
                const Bag table = with_own_filters(bag, *op);
                most =
                    Max(most, table.conditions == NIL ? stored_rows(*op) : estimate(table)->rows);
            }
        });
        return most;
    }

    // Adds the Sources that have every value which this has in the bag's rows.
    void find_sources(const Bag &bag, Node *value, List *&sources) const {
        check_stack_depth();
        List *equal_ones = pg::list_of({without_faithful_casts(value)});
        for (int i = 0; i < list_length(equal_ones) && symbol_number(list_nth(equal_ones, i)) != 0;
             i++) {
            auto *symbol = pg::nth<Node>(equal_ones, i);
            for (const Node *condition : pg::each<Node>(bag.expanded(bag.conditions))) {
                if (const List *pair = equated_symbols(condition); list_member(pair, symbol))
                    equal_ones = list_concat_unique(equal_ones, pair);
            }
            const Operator *op = bag.operator_of(symbol_number(symbol));
            if (op != nullptr && stands_alone(*op))
                sources =
                    lappend(sources, pg::allocated(Source{with_own_filters(bag, *op), symbol}));
            else if (op != nullptr && !op->is_table())
                find_sources_in(*op, symbol, sources);
        }
    }

    void find_sources_in(const Operator &op, Node *column, List *&sources) const {
        List *columns = pg::list_of({column});
        for (const Node *condition : pg::each<Node>(op.kind == &kJoin ? op.conditions : NIL)) {
            const List *pair = equated_symbols(condition);
            if (list_member(pair, column) && meaning_of(op.operation).needs[kLeft] &&
                meaning_of(op.operation).needs[kRight])
                columns = list_concat_unique(columns, pair);
        }
        for (int n = 0; n < list_length(op.inputs); n++) {
            const bool is_needed =
                op.kind == &kJoin || (op.kind == &kSetOperation && list_length(op.inputs) == 2)
                    ? meaning_of(op.operation).needs[n]
                    : op.kind->facts == Kind::Facts::Keys && list_length(op.inputs) == 1;
            for (const Node *own : pg::each<Node>(is_needed ? columns : NIL)) {
                if (Node *fact = fact_behind(op, n, own))
                    find_sources(op.input(n).bag, fact, sources);
            }
        }
    }

    const Source *best_source(const Bag &bag, Node *value, double other_rows) const {
        List *sources = NIL;
        find_sources(bag, value, sources);
        const Source *best = nullptr;
        double fewest = kSelective * other_rows;
        for (const Source *source : pg::each<Source>(sources)) {
            const double stored = stored_rows(*pg::nth<Operator>(source->bag.operators, 0));
            if (exprType(source->key) != exprType(without_faithful_casts(value)) ||
                (source->bag.conditions == NIL && stored > kFewKeys))
                continue;
            // Reading it again must cost less than sorting the other side.
            const Path *path = estimate(source->bag);
            if (path->rows < fewest && path->rows <= Max(kFewKeys, kSelective * stored) &&
                path->total_cost < 12 * cpu_operator_cost * other_rows) {
                best = source;
                fewest = path->rows;
            }
        }
        return best;
    }

    // The condition goes down as a comparison with one unknown key, which it can do as any filter,
    // and wherever it ends up, becomes a test for any of the source's keys.
    void restrict_to(Bag &target, const Source &source, const Node *condition, const List *pair,
                     int own, Node *key) {
        Node *unknown = algebra_.symbols.like(pg::nth<Node>(pair, own));
        const List *values = own == 0 ? pg::list_of({unknown, key}) : pg::list_of({key, unknown});
        target.filter(substituted(condition, pair, relabelled_like(values, pair)));
        rewrite::push_filters_in(algebra_, target);

        const auto with_any_key = [&](const List *conditions) {
            List *tests = NIL;
            for (Node *test : pg::each<Node>(conditions)) {
                if (reads_any(test, symbols_in(unknown))) {
                    const BagQuery keys(algebra_, source.bag);
                    Node *each = relabelled_like(keys.resolved(source.key), unknown);
                    pg::add_conditions(keys.query,
                                       pg::list_of({substituted(test, pg::list_of({unknown}),
                                                                pg::list_of({each}))}));
                    test = pg::sublink(EXISTS_SUBLINK, keys.query);
                }
                tests = lappend(tests, test);
            }
            return tests;
        };
        for_each_bag(target, [&](Bag &bag) {
            bag.conditions = with_any_key(bag.conditions);
            for (Operator *op : pg::each<Operator>(bag.operators))
                op->conditions = with_any_key(op->conditions);
        });
    }

    PlannerInfo *root_;
    Algebra &algebra_;
};

}  // namespace

void narrow_joins(PlannerInfo *root, Algebra &algebra) {
    // Within a period both sides are small, whatever their tables are.
    bool has_period = false;
    List *joins = NIL;
    for_each_bag(algebra, [&](const Bag &bag) {
        has_period |= bag.periods != NIL;
        for (Operator *op : pg::each<Operator>(bag.operators)) {
            const bool is_threshold = is_join(op->operation) && op->kind->node != nullptr;
            joins = op->kind == &kJoin || is_threshold ? lappend(joins, op) : joins;
        }
    });
    // A reference is a part of an algebra that has been here as a whole.
    if (has_period || algebra.functions == NIL)
        return;
    Narrower narrower(root, algebra);
    for (const Operator *join : pg::each<Operator>(joins)) {
        for (const Side side : sweep::kSides) {
            // A threshold join may pad s, and then keeps rows of r that have no partner.
            if (meaning_of(join->operation).needs[side] && (side == kLeft || join->kind == &kJoin))
                narrower.narrow(*join, side);
        }
    }
}

}  // namespace tpset::planner
