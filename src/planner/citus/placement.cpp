#include "planner/citus/placement.h"

#include <algorithm>

#include "algebra/equalities.h"
#include "pg/expressions.h"
#include "planner/citus/catalog.h"
#include "planner/citus/shipping.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/typcache.h"
}

namespace tpset::planner::citus {
namespace {

// The same for some items of one FROM.
struct Items {
    int colocation;
    bool is_split;
    List *keys;  // Vars
    bool pads_keys = false;

    bool has_key(const Node *value) const {
        const auto *var = reinterpret_cast<const Var *>(value);
        for (const Var *key :
             pg::each<Var>(IsA(value, Var) && var->varlevelsup == 0 ? keys : NIL)) {
            if (key->varno == var->varno && key->varattno == var->varattno)
                return true;
        }
        return false;
    }
};

constexpr Items kEverywhere = {0, false, NIL};

// Whether the rows that meet in a join lie together.
bool lie_together(const Items &a, const Items &b, const List *conditions) {
    if (a.colocation == 0 || b.colocation == 0)
        return true;
    if (a.colocation != b.colocation)
        return false;
    for (const Node *condition : pg::each<Node>(conditions)) {
        const List *pair = equated_columns(condition);
        for (int i = 0; i < list_length(pair); i++) {
            if (a.has_key(pg::nth<Node>(pair, i)) && b.has_key(pg::nth<Node>(pair, 1 - i)))
                return true;
        }
    }
    return !a.is_split;
}

Items joined(const Items &a, const Items &b) {
    return {std::max(a.colocation, b.colocation), a.is_split || b.is_split,
            list_concat_copy(a.keys, b.keys), a.pads_keys || b.pads_keys};
}

std::optional<Items> items_of(const Query *query, const Node *item);

std::optional<Items> entry_items(const RangeTblEntry *entry, int number) {
    const auto key = [&](int column) {
        return makeVar(number, static_cast<AttrNumber>(column), InvalidOid, -1, InvalidOid, 0);
    };
    if (const std::optional<Table> table = table_of(entry)) {
        if (table->kind == Table::Local || table->kind == Table::Other ||
            entry->tablesample != nullptr)
            return std::nullopt;
        const bool is_split = table->kind == Table::Hashed;
        return Items{table->colocation, is_split, is_split ? pg::list_of({key(table->key)}) : NIL};
    }
    if (entry->rtekind == RTE_SUBQUERY) {
        const std::optional<Placement> inner = placement_of(entry->subquery);
        if (!inner || (entry->lateral && contain_vars_of_level(pg::as_node(entry->subquery), 1)))
            return std::nullopt;
        Items items = {inner->colocation, inner->is_split, NIL, inner->pads_keys};
        for (int column = 0; (column = bms_next_member(inner->keys, column)) > 0;)
            items.keys = lappend(items.keys, key(column));
        return items;
    }
    const bool is_computed =
        entry->rtekind == RTE_VALUES || (entry->rtekind == RTE_FUNCTION && !entry->funcordinality &&
                                         list_length(entry->functions) == 1);
    if (is_computed && runs_anywhere(pg::list_of({entry->values_lists, entry->functions})))
        return kEverywhere;
    return std::nullopt;
}

// Inner joins can be done in any order, so their items and conditions go into one list each.
void flatten(const Node *item, List *&items, List *&conditions) {
    check_stack_depth();
    const auto *join = reinterpret_cast<const JoinExpr *>(item);
    const auto *from = reinterpret_cast<const FromExpr *>(item);
    if (!IsA(item, FromExpr) && !(IsA(item, JoinExpr) && join->jointype == JOIN_INNER)) {
        items = lappend(items, pg::as_node(item));
        return;
    }
    conditions = list_concat(
        conditions, algebra::conjuncts_of(IsA(item, FromExpr) ? from->quals : join->quals));
    for (const Node *part : pg::each<Node>(
             IsA(item, FromExpr) ? from->fromlist : pg::list_of({join->larg, join->rarg})))
        flatten(part, items, conditions);
}

std::optional<Items> inner_join_items(const Query *query, const Node *join) {
    List *parts = NIL;
    List *conditions = NIL;
    flatten(join, parts, conditions);
    List *waiting = NIL;
    for (const Node *part : pg::each<Node>(parts)) {
        const std::optional<Items> items = items_of(query, part);
        if (!items)
            return std::nullopt;
        waiting = lappend(waiting, pg::allocated(*items));
    }

    Items all = kEverywhere;
    for (int i = 0; i < list_length(waiting); i++) {
        if (const Items &next = *pg::nth<Items>(waiting, i); lie_together(all, next, conditions)) {
            all = joined(all, next);
            waiting = list_delete_nth_cell(waiting, std::exchange(i, -1));
        }
    }
    return waiting == NIL ? std::optional(all) : std::nullopt;
}

std::optional<Items> outer_join_items(const Query *query, const JoinExpr *join) {
    const bool is_right = join->jointype == JOIN_RIGHT;
    const std::optional<Items> kept = items_of(query, is_right ? join->rarg : join->larg);
    const std::optional<Items> padded = items_of(query, is_right ? join->larg : join->rarg);
    const bool keeps_both = join->jointype == JOIN_FULL;
    // Every shard would pad the rows that every node has.
    if (!kept || !padded || !lie_together(*kept, *padded, algebra::conjuncts_of(join->quals)) ||
        (kept->is_split != padded->is_split && (keeps_both || padded->is_split)))
        return std::nullopt;
    Items items = joined(*kept, *padded);
    items.pads_keys |= padded->is_split;
    items.keys = keeps_both ? NIL : kept->keys;
    return items;
}

std::optional<Items> items_of(const Query *query, const Node *item) {
    if (IsA(item, RangeTblRef)) {
        const int number = reinterpret_cast<const RangeTblRef *>(item)->rtindex;
        return entry_items(rt_fetch(number, query->rtable), number);
    }
    const auto *join = reinterpret_cast<const JoinExpr *>(item);
    return IsA(item, JoinExpr) && join->jointype != JOIN_INNER ? outer_join_items(query, join)
                                                               : inner_join_items(query, item);
}

// From version 18, a grouped column is a Var of an entry of its own.
List *grouped_expressions(const Query *query) {
    const RangeTblEntry *last =
        query->rtable == NIL ? nullptr : static_cast<RangeTblEntry *>(llast(query->rtable));
    return last == nullptr || last->rtekind == RTE_JOIN ? NIL : pg::aliased_expressions(last);
}

const Node *ungrouped(const Query *query, const Node *value) {
    const auto *var = reinterpret_cast<const Var *>(value);
    const List *grouped = grouped_expressions(query);
    return grouped != NIL && IsA(value, Var) && var->varlevelsup == 0 &&
                   var->varno == list_length(query->rtable)
               ? pg::nth<Node>(grouped, var->varattno - 1)
               : value;
}

// Before PostgreSQL 17, Citus refuses an outer join that such a condition has made needless.
bool has_outer_join_and_constant_condition(const Query *query) {
    bool has_outer_join = false;
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable))
        has_outer_join |= entry->rtekind == RTE_JOIN && entry->jointype != JOIN_INNER;
    for (Node *condition :
         pg::each<Node>(has_outer_join ? algebra::conjuncts_of(query->jointree->quals) : NIL)) {
        if (!contain_var_clause(eval_const_expressions(nullptr, condition)))
            return true;
    }
    return false;
}

// Apart from the items in its FROM.
bool is_shippable(const Query *query) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        if (entry->rtekind == RTE_RELATION && entry->relkind != RELKIND_VIEW && !table_of(entry))
            return false;
    }
    return query->commandType == CMD_SELECT && query->cteList == NIL && query->rowMarks == NIL &&
           query->groupingSets == NIL && !has_outer_join_and_constant_condition(query) &&
           runs_anywhere(
               pg::list_of({query->targetList, query->jointree, query->windowClause,
                            query->limitCount, query->limitOffset, grouped_expressions(query)})) &&
           can_ship(query->havingQual) && !checkExprHasSubLink(query->havingQual);
}

std::optional<Items> from_items(const Query *query) {
    return is_shippable(query) ? items_of(query, pg::as_node(query->jointree)) : std::nullopt;
}

bool is_key(const Query *query, const Items &from, const TargetEntry *column) {
    return from.has_key(ungrouped(query, pg::as_node(column->expr)));
}

// Those of GROUP BY, DISTINCT and windows.
bool groups_lie_together(const Query *query, const Items &from) {
    const auto has_key = [&](const List *clauses) {
        bool found = !from.is_split;
        for (SortGroupClause *clause : pg::each<SortGroupClause>(clauses))
            found |= is_key(query, from, get_sortgroupclause_tle(clause, query->targetList));
        return found;
    };
    bool together = (query->groupClause == NIL || has_key(query->groupClause)) &&
                    (query->distinctClause == NIL || has_key(query->distinctClause));
    for (const WindowClause *window : pg::each<WindowClause>(query->windowClause))
        together &= has_key(window->partitionClause);
    return together;
}

// A row without a named type cannot be read back.
bool can_send(const Query *query) {
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (get_typtype(exprType(pg::as_node(column->expr))) == TYPTYPE_PSEUDO)
            return false;
    }
    return true;
}

std::optional<Placement> set_placement(const Query *query, const Node *operation) {
    check_stack_depth();
    if (IsA(operation, RangeTblRef))
        return placement_of(
            rt_fetch(reinterpret_cast<const RangeTblRef *>(operation)->rtindex, query->rtable)
                ->subquery);
    const auto *set = reinterpret_cast<const SetOperationStmt *>(operation);
    const std::optional<Placement> left = set_placement(query, set->larg);
    const std::optional<Placement> right = set_placement(query, set->rarg);
    if (!left || !right || left->colocation != right->colocation)
        return std::nullopt;
    const Placement both = {left->colocation, left->is_split,
                            bms_intersect(left->keys, right->keys),
                            left->pads_keys || right->pads_keys};
    if (both.is_split && (set->op != SETOP_UNION || bms_is_empty(both.keys)))
        return std::nullopt;
    return both;
}

}  // namespace

std::optional<Placement> placement_of(const Query *query) {
    const std::optional<Items> from = from_items(query);
    if (!from)
        return std::nullopt;
    const bool is_ordered =
        query->sortClause != NIL || query->limitCount != nullptr || query->limitOffset != nullptr;
    // Each shard would pick rows of its own, even from a reference table.
    if (is_ordered || query->hasDistinctOn)
        return std::nullopt;
    if (query->setOperations != nullptr)
        return set_placement(query, query->setOperations);

    const bool groups = query->hasAggs || query->groupClause != NIL || query->havingQual != nullptr;
    if (!groups_lie_together(query, *from) ||
        (groups && query->groupClause == NIL && from->is_split))
        return std::nullopt;

    Placement placement = {from->colocation, from->is_split, nullptr, from->pads_keys};
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (!column->resjunk && is_key(query, *from, column))
            placement.keys = bms_add_member(placement.keys, column->resno);
    }
    return placement;
}

bool can_fetch(const Query *query) {
    return placement_of(query) && can_send(query);
}

bool can_plan(const Query *statement) {
    if (!has_table(statement) || !can_send(statement))
        return false;
    // Citus groups shard by shard on a distribution column, even where an outer join made it NULL.
    if (const std::optional<Items> from =
            statement->setOperations == nullptr ? from_items(statement) : std::nullopt)
        return !from->pads_keys || groups_lie_together(statement, *from);
    // Citus runs a lone subquery first, and then the rest on one node. That forgets its order.
    const RangeTblEntry *only =
        list_length(statement->jointree->fromlist) == 1 &&
                IsA(linitial(statement->jointree->fromlist), RangeTblRef)
            ? rt_fetch(pg::nth<RangeTblRef>(statement->jointree->fromlist, 0)->rtindex,
                       statement->rtable)
            : nullptr;
    return only != nullptr && only->rtekind == RTE_SUBQUERY && only->subquery->sortClause == NIL &&
           is_shippable(statement) && can_plan(only->subquery);
}

bool runs_anywhere(const void *expression) {
    return can_ship(expression) && !pg::any_node(expression, [](Node *node) {
               const auto *link = reinterpret_cast<const SubLink *>(node);
               if (!IsA(node, SubLink))
                   return false;
               const std::optional<Placement> placement =
                   placement_of(castNode(Query, link->subselect));
               return !placement || placement->colocation != 0;
           });
}

List *equated_columns(const Node *condition) {
    const auto *comparison = reinterpret_cast<const OpExpr *>(condition);
    if (!IsA(condition, OpExpr) || list_length(comparison->args) != 2 ||
        (OidIsValid(comparison->inputcollid) &&
         !get_collation_isdeterministic(comparison->inputcollid)))
        return NIL;
    List *columns = NIL;
    for (Node *side : pg::each<Node>(comparison->args)) {
        while (IsA(side, RelabelType))
            side = pg::as_node(castNode(RelabelType, side)->arg);
        if (!IsA(side, Var) ||
            comparison->opno !=
                lookup_type_cache(getBaseType(exprType(side)), TYPECACHE_EQ_OPR)->eq_opr)
            return NIL;
        columns = lappend(columns, side);
    }
    return columns;
}

Node *as_stored(Node *value) {
    Node *below = IsA(value, RelabelType) ? pg::as_node(castNode(RelabelType, value)->arg) : value;
    return getBaseType(exprType(below)) == exprType(value) &&
                   exprCollation(below) == exprCollation(value)
               ? below
               : value;
}

}  // namespace tpset::planner::citus
