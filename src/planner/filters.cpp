#include "planner/filters.h"

#include "analyzer/cannot_fail.h"
#include "analyzer/casts.h"
#include "pg/settings.h"
#include "pg/types.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

using analyzer::without_faithful_casts;

// The column's number, if the node is one of that relation.
int column_of(const Node *node, Index relation) {
    const auto *var = reinterpret_cast<const Var *>(node);
    return IsA(node, Var) && var->varlevelsup == 0 && static_cast<Index>(var->varno) == relation
               ? var->varattno
               : -1;
}

// A filter such as x::text = '1.0' tells equal facts apart, and would drop some of a fact's rows.
// So for types with such values, only comparisons in the type's own order will do.
bool treats_equal_facts_alike(const Sweep *sweep, Node *filter) {
    const auto is_opaque_fact = [&](Node *node) {
        return column_of(node, sweep->relation) > 0 &&
               pg::likeness_of(exprType(node), exprCollation(node)) == pg::Likeness::Opaque;
    };
    if (!pg::any_node(filter, is_opaque_fact))
        return true;

    if (IsA(filter, NullTest))
        return IsA(without_faithful_casts(pg::as_node(castNode(NullTest, filter)->arg)), Var);
    if (IsA(filter, BoolExpr)) {
        for (Node *argument : pg::each<Node>(castNode(BoolExpr, filter)->args)) {
            if (!treats_equal_facts_alike(sweep, argument))
                return false;
        }
        return true;
    }

    const auto compares = [&](const auto *test) {
        for (Node *argument : pg::each<Node>(test->args)) {
            Node *fact = without_faithful_casts(argument);
            if (!pg::any_node(fact, is_opaque_fact))
                continue;
            const Oid family =
                lookup_type_cache(exprType(fact), TYPECACHE_BTREE_OPFAMILY)->btree_opf;
            if (!IsA(fact, Var) || exprCollation(fact) != test->inputcollid ||
                !(op_in_opfamily(test->opno, family) ||
                  op_in_opfamily(get_negator(test->opno), family)))
                return false;
        }
        return true;
    };
    return IsA(filter, OpExpr)
               ? compares(castNode(OpExpr, filter))
               : IsA(filter, ScalarArrayOpExpr) && compares(castNode(ScalarArrayOpExpr, filter));
}

// A row of NULLs passes this, but partition pruning looks for it only where the NULLs go.
bool is_row_null_test(const Node *node) {
    return IsA(node, NullTest) && reinterpret_cast<const NullTest *>(node)->argisrow;
}

// The operand's column that a join's keys make equal to this column of the other side, or 0.
int matching_column(const Sweep *sweep, Side side, int column) {
    const Operand *partner = sweep->operands[other(side)];
    const int theirs = sweep->operand_column(other(side), column);
    for (int i = 0; i < list_length(partner->keys) && theirs != 0; i++) {
        const int key = list_nth_int(partner->keys, i);
        Node *fact = expression_at(partner->columns, theirs);
        Node *value = expression_at(partner->columns, key);
        if (key == theirs || (!pg::is_integer_type(exprType(fact)) &&
                              equal(without_faithful_casts(value), without_faithful_casts(fact))))
            return list_nth_int(sweep->operands[side]->keys, i);
    }
    return 0;
}

template <typename Map>
bool maps_all_columns(const Sweep *sweep, const Node *filter, Map map) {
    return !pg::any_node(filter, [&](Node *node) {
        const int column = column_of(node, sweep->relation);
        return column >= 0 && map(column) == 0;
    });
}

// Padding brings back, as NULLs, the rows of a side that a filter has taken away.
bool reads_own_facts(const Sweep *sweep, Side side, const Node *filter) {
    return !sweep->pads(side) && maps_all_columns(sweep, filter, [&](int column) {
        return sweep->operand_column(side, column);
    });
}

bool can_move_into(const Operand &operand, int column) {
    Node *value = expression_at(operand.columns, column);
    if (operand.nested == nullptr)
        return !expression_returns_set(value) && !contain_volatile_functions(value);
    return analyzer::cannot_fail(value, [](Node *node) { return IsA(node, Var); }) &&
           !contain_volatile_functions(value);
}

}  // namespace

Node *filter_over_sweep(const BoundCall &call, const RestrictInfo *clause) {
    const Sweep *sweep = call.sweep;
    Node *filter = pg::as_node(clause->clause);
    const auto is_unfit = [&](Node *node) {
        const int attribute = column_of(node, call.relation);
        return IsA(node, PlaceHolderVar) || is_row_null_test(node) ||
               (attribute >= 0 && call.fact_behind(static_cast<AttrNumber>(attribute)) == 0);
    };
    const auto is_ours = [&](Node *node) { return column_of(node, call.relation) > 0; };
    if (!settings::enable_pushdown || clause->pseudoconstant ||
        contain_volatile_functions(filter) || contain_subplans(filter) ||
        pg::any_node(filter, is_unfit) || !pg::any_node(filter, is_ours) ||
        !analyzer::cannot_fail(filter, is_ours))
        return nullptr;

    filter = pg::as_node(pg::replace_vars(filter, call.relation, [&](const Var *var) {
        return applyRelabelType(expression_at(sweep->columns, call.fact_behind(var->varattno)),
                                var->vartype, var->vartypmod, var->varcollid, COERCE_IMPLICIT_CAST,
                                -1, false);
    }));
    pg::any_node(filter, [&](Node *node) {
        if (IsA(node, Var) && column_of(node, sweep->relation) < 0)
            castNode(Var, node)->varlevelsup++;
        return false;
    });
    return filter;
}

Node *filter_over_operand(const Sweep *sweep, Side side, const Node *filter) {
    // Without GROUP BY an aggregation has a row whatever it reads.
    if ((sweep->aggregation != nullptr && !sweep->aggregation->grouped) ||
        !treats_equal_facts_alike(sweep, pg::as_node(filter)))
        return nullptr;
    const bool own = reads_own_facts(sweep, side, filter);
    const auto map = [&](int column) {
        return own ? sweep->operand_column(side, column) : matching_column(sweep, side, column);
    };
    // A row whose key fails the filter could only have matched rows that fail it too.
    if (!own && !(is_join(sweep->operation) && reads_own_facts(sweep, other(side), filter) &&
                  maps_all_columns(sweep, filter, map)))
        return nullptr;

    // An operand's column may be any expression, which must then be fit to move too.
    const Operand &operand = *sweep->operands[side];
    if (!maps_all_columns(sweep, filter,
                          [&](int column) { return can_move_into(operand, map(column)) ? 1 : 0; }))
        return nullptr;

    return pg::as_node(pg::replace_vars(filter, sweep->relation, [&](const Var *var) {
        Node *value = expression_at(operand.columns, map(var->varattno));
        return exprType(value) == var->vartype
                   ? value
                   : applyRelabelType(pg::copy_of(value), var->vartype, -1, var->varcollid,
                                      COERCE_IMPLICIT_CAST, -1, false);
    }));
}

bool is_absorbed(const Sweep *sweep, const Node *filter) {
    check_stack_depth();
    // Every result row of a join has a row of a side that is never padded.
    int absorbing = 0;
    for (int i = 0; i < sweep->operand_count(); i++) {
        const auto side = static_cast<Side>(i);
        const Node *below = reads_own_facts(sweep, side, filter)
                                ? filter_over_operand(sweep, side, filter)
                                : nullptr;
        const Sweep *nested = sweep->operands[side]->nested;
        if (below != nullptr && (nested == nullptr || is_absorbed(nested, below)))
            absorbing++;
    }
    return absorbing >= (is_join(sweep->operation) ? 1 : sweep->operand_count());
}

bool reads_column(const Sweep *sweep, const Node *filter, int column) {
    return pg::any_node(filter,
                        [&](Node *node) { return column_of(node, sweep->relation) == column; });
}

}  // namespace tpset::planner
