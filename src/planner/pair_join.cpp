#include "planner/pair_join.h"

#include <utility>

#include "algebra/casts.h"
#include "pg/settings.h"
#include "pg/types.h"
#include "planner/join_keys.h"
#include "planner/overlap_tests.h"
#include "planner/reference.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

bool may_differ_when_read_again(Node *node) {
    const auto *query = reinterpret_cast<const Query *>(node);
    return IsA(node, TableSampleClause) ||
           (IsA(node, Query) &&
            (query->limitCount != nullptr || query->limitOffset != nullptr ||
             query->distinctClause != NIL || query->hasWindowFuncs || query->hasAggs));
}

// Rows with equal facts are one in a duplicate-free result. Elsewhere they stay apart, and the
// condition may tell 1.0 from 1.00.
Node *partner_key(const Sweep &join, const Extension &extension, Node *fact) {
    if (join.is_duplicate_free() ||
        pg::likeness_of(exprType(fact), exprCollation(fact)) != pg::Likeness::Opaque)
        return pg::copy_of(fact);
    return pg::function_call(extension.function("tp_image", {ANYOID}), BYTEAOID, {fact});
}

bool counts_pairs(const Sweep &join) {
    return join.keeps_duplicates && meaning_of(join.operation).pairs;
}

// The outer side's columns that say who a partner is.
List *partner_facts(const Sweep &join) {
    const Side side = outer_side(join);
    List *facts = NIL;
    for (const int fact : pg::each<int>(join.operands[side]->roles.facts)) {
        const auto is_the_fact = [&](Node *node) {
            return IsA(node, Var) && static_cast<Index>(castNode(Var, node)->varno) == kUnbound &&
                   join.operand_column(side, castNode(Var, node)->varattno) == fact;
        };
        if (join.is_duplicate_free() || pg::any_node(join.condition, is_the_fact))
            facts = lappend_int(facts, fact);
    }
    return facts;
}

bool can_group_by(const Operand &operand, const List *facts) {
    for (const int fact : pg::each<int>(facts)) {
        if (!is_sortable(expression_at(operand.columns, fact)))
            return false;
    }
    return facts != NIL;
}

// SELECT DISTINCT facts, with NULL in all other columns.
void keep_distinct(Query *query, const List *facts, const Sweep &join, const Extension &extension) {
    List *keys = NIL;
    for (TargetEntry *column : pg::each<TargetEntry>(list_copy(query->targetList))) {
        Node *value = pg::as_node(column->expr);
        if (list_member_int(facts, column->resno))
            keys = lappend_int(
                lappend_int(keys, column->resno),
                add_column(query->targetList, partner_key(join, extension, value), "key"));
        else
            column->expr = pg::as_expr(pg::null_like(value));
    }
    query->groupClause = pg::sort_clauses(keys, query->targetList);
}

}  // namespace

bool can_pair(const Sweep &join, const Extension &extension) {
    if (!settings::enable_pair_join || join.operation == Operation::FullJoin)
        return false;
    // A join with a distance also meets rows that do not overlap.
    if (join.arguments != NIL && join.node == nullptr)
        return false;
    // The library can be newer than the extension's objects.
    if (!join.is_duplicate_free() && !OidIsValid(extension.find_function("tp_image", {ANYOID})))
        return false;
    for (const Operand *operand : join.all_operands()) {
        if (operand->query == nullptr || has_reference(operand->query) ||
            operand->query->hasTargetSRFs)
            return false;
    }
    const Operand &outer = *join.operands[outer_side(join)];
    if (counts_pairs(join) && !can_group_by(outer, partner_facts(join)))
        return false;
    Node *repeated = pg::as_node(pg::list_of({outer.query, outer.columns, join.condition}));
    return !contain_volatile_functions(repeated) &&
           !pg::any_node(repeated, may_differ_when_read_again);
}

Sweep *pair_join(const Sweep &join, const Extension &extension) {
    const Side side = outer_side(join);
    Sweep *paired = pg::allocated(join);
    Operand *outer = paired->operands[side] = pg::allocated(*join.operands[side]);
    Operand *inner = paired->operands[other(side)] = pg::allocated(*join.operands[other(side)]);
    paired->condition = NIL;
    paired->is_paired = true;
    // A join's own node, and the arguments of that, serve only the condition.
    if (std::exchange(paired->node, nullptr) != nullptr)
        paired->arguments = NIL;

    Query *partners = pg::copy_of(outer->query);
    partners->targetList = pg::copy_of(outer->columns);
    const List *facts = partner_facts(join);
    if (counts_pairs(join))
        keep_distinct(partners, facts, join, extension);
    outer->columns = list_copy(outer->columns);
    inner->columns = list_copy(inner->columns);
    inner->query = pg::copy_of(inner->query);
    const int relation =
        pg::add_table(inner->query, pg::subquery_entry(partners, side == kLeft ? "r" : "s"));
    const auto of_partner = [&](int column) {
        return pg::as_node(makeVarFromTargetEntry(relation, column_at(outer->columns, column)));
    };

    Expr *condition =
        pg::replace_vars(make_ands_explicit(join.condition), kUnbound, [&](const Var *var) {
            const int column = join.operand_column(side, var->varattno);
            if (column == 0)
                return expression_at(inner->columns,
                                     join.operand_column(other(side), var->varattno));
            return of_partner(column);
        });
    if (!counts_pairs(join))
        pg::add_conditions(
            inner->query,
            pg::list_of({overlap_test(extension, inner->query,
                                      expression_at(inner->columns, inner->roles.time),
                                      of_partner(outer->roles.time))}));
    pg::add_conditions(inner->query, pg::list_of({condition}));

    for (const int fact : pg::each<int>(facts)) {
        char *name = column_at(outer->columns, fact)->resname;
        add_key(outer, partner_key(join, extension, expression_at(outer->columns, fact)), false,
                name);
        add_key(inner, partner_key(join, extension, of_partner(fact)), false,
                psprintf("partner_%s", name));
    }
    return paired;
}

}  // namespace tpset::planner
