#include "planner/pair_join.h"

#include "analyzer/reference.h"
#include "analyzer/timeslice.h"
#include "pg/settings.h"
#include "pg/types.h"
#include "planner/join_keys.h"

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
Node *partner_key(const Sweep &join, const analyzer::Extension &extension, Node *fact) {
    if (join.is_duplicate_free() ||
        pg::likeness_of(exprType(fact), exprCollation(fact)) != pg::Likeness::Opaque)
        return pg::copy_of(fact);
    return pg::function_call(extension.function("tp_image", {ANYOID}), BYTEAOID, {fact});
}

}  // namespace

bool can_pair(const Sweep &join) {
    if (!settings::enable_pair_join || join.operation == Operation::FullJoin ||
        (join.keeps_duplicates && meaning_of(join.operation).pairs))
        return false;
    for (const Operand *operand : join.all_operands()) {
        if (operand->query == nullptr || analyzer::has_reference(operand->query) ||
            operand->query->hasTargetSRFs)
            return false;
    }
    const Operand &outer = *join.operands[outer_side(join)];
    Node *repeated = pg::as_node(pg::list_of({outer.query, outer.columns, join.condition}));
    return !contain_volatile_functions(repeated) &&
           !pg::any_node(repeated, may_differ_when_read_again);
}

Sweep *pair_join(const Sweep &join, const analyzer::Extension &extension) {
    const Side side = outer_side(join);
    Sweep *paired = pg::allocated(join);
    Operand *outer = paired->operands[side] = pg::allocated(*join.operands[side]);
    Operand *inner = paired->operands[other(side)] = pg::allocated(*join.operands[other(side)]);
    paired->condition = NIL;
    paired->is_paired = true;

    Query *partners = pg::copy_of(outer->query);
    partners->targetList = pg::copy_of(outer->columns);
    outer->columns = list_copy(outer->columns);
    inner->columns = list_copy(inner->columns);
    inner->query = pg::copy_of(inner->query);
    const int relation =
        pg::add_table(inner->query, pg::subquery_entry(partners, side == kLeft ? "r" : "s"));
    const auto of_partner = [&](int column) {
        return pg::as_node(makeVarFromTargetEntry(relation, column_at(outer->columns, column)));
    };

    Bitmapset *read = nullptr;
    Expr *condition = pg::replace_vars(
        make_ands_explicit(join.condition), analyzer::kUnbound, [&](const Var *var) {
            const int column = join.operand_column(side, var->varattno);
            if (column == 0)
                return expression_at(inner->columns,
                                     join.operand_column(other(side), var->varattno));
            read = bms_add_member(read, column);
            return of_partner(column);
        });
    Expr *overlap = analyzer::overlaps_or_is_null(inner->query,
                                                  expression_at(inner->columns, inner->roles.time),
                                                  of_partner(outer->roles.time));
    pg::add_conditions(inner->query, pg::list_of({overlap, condition}));

    for (const int fact : pg::each<int>(outer->roles.facts)) {
        if (join.is_duplicate_free() || bms_is_member(fact, read)) {
            add_key(outer, partner_key(join, extension, expression_at(outer->columns, fact)),
                    false);
            add_key(inner, partner_key(join, extension, of_partner(fact)), false);
        }
    }
    return paired;
}

}  // namespace tpset::planner
