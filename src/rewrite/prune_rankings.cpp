// Tells a ranking of uncertain rows how likely a row of the result must be, so that it can stop
// early (core/window/pruner.h). The filter stays where it is.
//
//     SELECT * FROM tp_query('SELECT name FROM a ORDER BY score LIMIT 3') ... WHERE p > 0.5
//
// The ranking then drops all rows of a fact, if the chance that any of them has a place is too low.
// That is right if:
//
// 1. The probability is that of a Distinct whose bag has the ranking. A row of that bag holds only
//    where its row of the ranking does, whatever is joined to it.
// 2. The Distinct's facts have the keys of the partitions. Otherwise rows of several partitions,
//    each too unlikely, might together make a likely fact.
//
// For ORDER BY p DESC LIMIT k, the ranking must also be able to count rows of the result:
//
// 3. Nothing between it and the statement's LIMIT takes rows away or makes them less likely.
// 4. If the rank is read, it is a fact. An expression of it might split a row's chance among facts.
#include "rewrite/prune_rankings.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "algebra/window.h"
#include "rewrite/comparison.h"
#include "rewrite/passes.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::rewrite {
namespace {

using executor::DemandSpec;
using executor::WindowArgument;
using executor::WindowsSpec;

// The rankings of uncertain rows that a Distinct merges.
List *rankings_below(const Operator &op) {
    const bool is_distinct = op.kind == &kSetOperation && op.operation == Operation::Distinct;
    List *rankings = NIL;
    for (Operator *below : pg::each<Operator>(is_distinct ? op.input(0).bag.operators : NIL)) {
        if (below->kind == &kWindow && below->uncertain && has_only_a_rank(*below))
            rankings = lappend(rankings, below);
    }
    return rankings;
}

// The float8s that a bag's conditions want this operator's probability to reach.
List *thresholds_in(const Bag &bag, const Operator &op) {
    const auto is_probability = [&](const Node *value) {
        if (IsA(value, FuncExpr) && castNode(FuncExpr, value)->funcid == F_FLOAT4_FLOAT8)
            value = pg::nth<Node>(castNode(FuncExpr, value)->args, 0);
        return symbol_number(value) == symbol_number(op.probability);
    };
    List *thresholds = NIL;
    for (const Node *filter : pg::each<Node>(bag.expanded(bag.conditions))) {
        Node *least = lower_bound(filter, is_probability);
        if (least != nullptr && !reads_any(least, bag.defined()) &&
            !contain_volatile_functions(least) && !checkExprHasSubLink(least))
            thresholds = lappend(thresholds, converted(least, FLOAT8OID, -1, COERCION_IMPLICIT));
    }
    return thresholds;
}

// The symbols that are equal in all rows of a fact.
Bitmapset *symbols_of_facts(const Input &input) {
    Bitmapset *symbols = nullptr;
    for (Node *fact : pg::each<Node>(input.bag.expanded(input.facts)))
        symbols = bms_add_member(symbols, symbol_number(without_faithful_casts(fact)));
    for (const Node *condition : pg::each<Node>(input.bag.expanded(input.bag.conditions))) {
        const Equality *equality = as_equality(condition);
        for (int n = 0; equality != nullptr && equality->groups(0) && equality->groups(1) && n < 2;
             n++) {
            const int other = symbol_number(without_faithful_casts(equality->sides[1 - n]));
            if (other != 0 && bms_is_member(other, symbols))
                symbols = bms_add_member(symbols,
                                         symbol_number(without_faithful_casts(equality->sides[n])));
        }
    }
    return symbols;
}

void prune(Operator &ranking, const Input &input, const Likelihood &likelihood) {
    const Bitmapset *facts = symbols_of_facts(input);
    const int keys = list_length(ranking.input(0).facts);
    if (!bms_is_subset(symbols_in(list_truncate(ranking.symbols(), keys)), facts))
        return;

    DemandSpec demand = {};
    for (int fact = 0; fact < list_length(ranking.input(0).others); fact++) {
        if (bms_is_member(ranking.column(keys + fact).number(), facts))
            demand.facts = lappend_int(demand.facts, fact);
    }
    const List *ranks = shown_ranks(ranking);
    demand.facts_have_rank = bms_overlap(symbols_in(ranks), facts);
    const bool counts_rows =
        input.bag.only_operator() == &ranking && (ranks == NIL || demand.facts_have_rank);

    auto spec = executor::unpack<WindowsSpec>(ranking.spec);
    const auto add = [&](WindowArgument::Use use, Node *value) {
        spec.demand = executor::pack(demand);
        spec.arguments =
            lappend(list_copy(spec.arguments), executor::pack(WindowArgument{use, 0, 0}));
        ranking.arguments = lappend(list_copy(ranking.arguments), value);
    };
    for (Node *threshold : pg::each<Node>(likelihood.thresholds))
        add(WindowArgument::Probability, threshold);
    if (likelihood.likeliest != nullptr && counts_rows)
        add(WindowArgument::Likeliest, likelihood.likeliest);
    ranking.spec = executor::pack(spec);
}

}  // namespace

const Operator *prunable_result(const Algebra &algebra) {
    const List *operators = algebra.top.operators;
    const Operator *op = list_length(operators) == 1 ? pg::nth<Operator>(operators, 0) : nullptr;
    return op != nullptr && rankings_below(*op) != NIL ? op : nullptr;
}

void prune_result(const Operator &result, const Likelihood &likelihood) {
    for (Operator *ranking : pg::each<Operator>(rankings_below(result)))
        prune(*ranking, result.input(0), likelihood);
}

void prune_rankings(Algebra &algebra) {
    for_each_bag(algebra, [&](const Bag &bag) {
        for (const Operator *op : pg::each<Operator>(bag.operators)) {
            if (rankings_below(*op) != NIL)
                prune_result(*op, {thresholds_in(bag, *op)});
        }
    });
}

}  // namespace tpset::rewrite
