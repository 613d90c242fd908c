#include "analyzer/sql/pins.h"

#include "algebra/equalities.h"
#include "analyzer/sql/reading.h"
#include "analyzer/table.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

Oid pin_function(const Context &context) {
    return context.extension().function("tp_roles", {ANYOID});
}

bool is_pin(const Context &context, const Node *condition) {
    return IsA(condition, FuncExpr) &&
           castNode(FuncExpr, condition)->funcid == pin_function(context);
}

// Calls visit(item, aliased_join) for all items of FROM. That is the outermost join with an alias
// that the item is or lies in, or 0.
template <typename Visit>
void for_each_item(const Node *item, int aliased_join, Visit visit) {
    check_stack_depth();
    const auto *join = reinterpret_cast<const JoinExpr *>(item);
    if (IsA(item, JoinExpr) && aliased_join == 0 && join->alias != nullptr)
        aliased_join = join->rtindex;
    visit(item, aliased_join);
    const List *parts = IsA(item, JoinExpr)   ? pg::list_of({join->larg, join->rarg})
                        : IsA(item, FromExpr) ? castNode(FromExpr, item)->fromlist
                                              : NIL;
    for (const Node *part : pg::each<Node>(parts))
        for_each_item(part, aliased_join, visit);
}

// WHERE sees the columns of a join with an alias only by way of that.
Node *as_seen_from_where(const Query *query, Node *column, int aliased_join) {
    Var *var = castNode(Var, column);
    const List *joined =
        aliased_join == 0 ? NIL : rt_fetch(aliased_join, query->rtable)->joinaliasvars;
    for (int i = 0; i < list_length(joined); i++) {
        const auto *own = pg::nth<Var>(joined, i);
        if (IsA(own, Var) && own->varno == var->varno && own->varattno == var->varattno) {
            var->varnosyn = aliased_join;
            var->varattnosyn = static_cast<AttrNumber>(i + 1);
            return column;
        }
    }
    return aliased_join == 0 ? column : nullptr;
}

void pin_table(const Context &context, Query *query, int number, int aliased_join) {
    const RangeTblEntry *entry = rt_fetch(number, query->rtable);
    if (entry->rtekind != RTE_RELATION && entry->rtekind != RTE_FUNCTION)
        return;
    const List *columns = table_columns(entry, number);
    const Roles roles = table_roles(context, entry, number, columns, NIL, nullptr);
    FuncExpr *pin = castNode(FuncExpr, pg::function_call(pin_function(context), BOOLOID, {}));
    for (const int column : {roles.time, roles.lineage, roles.probability}) {
        if (Node *var = column == 0 ? nullptr
                                    : as_seen_from_where(query, expression_at(columns, column),
                                                         aliased_join))
            pin->args = lappend(pin->args, var);
    }
    if (pin->args != NIL)
        pg::add_conditions(query, pg::list_of({pin}));
}

}  // namespace

void add_pins(const Context &context, Query *query) {
    for_each_item(pg::as_node(query->jointree), 0, [&](const Node *item, int aliased_join) {
        if (IsA(item, RangeTblRef))
            pin_table(context, query, castNode(RangeTblRef, item)->rtindex, aliased_join);
    });
}

List *pins_of(const Context &context, const Query *query) {
    List *pins = NIL;
    for (const Node *conjunct : pg::each<Node>(conjuncts_of(query->jointree->quals))) {
        if (is_pin(context, conjunct))
            pins = list_concat(pins, castNode(FuncExpr, conjunct)->args);
    }
    // No pin can name a column that USING has merged in a join with an alias. USING names it.
    for_each_item(pg::as_node(query->jointree), 0, [&](const Node *item, int aliased_join) {
        const auto *join = reinterpret_cast<const JoinExpr *>(item);
        if (!IsA(item, JoinExpr) || aliased_join == 0 || join->usingClause == NIL)
            return;
        for (Var *var : pg::each<Var>(pull_vars_of_level(join->quals, 0))) {
            const Oid type = getBaseType(var->vartype);
            if (type_is_range(type) || type == context.algebra.lineage_type)
                pins = lappend(pins, var);
        }
    });
    return pins;
}

List *take_pins(const Context &context, Query *query) {
    List *pins = pins_of(context, query);
    List *rest = NIL;
    for (Node *conjunct :
         pg::each<Node>(conjuncts_of(std::exchange(query->jointree->quals, nullptr))))
        rest = is_pin(context, conjunct) ? rest : lappend(rest, conjunct);
    pg::add_conditions(query, rest);
    return pins;
}

// The views of release 1.1 have no pins for functions.
bool takes_pins(const RangeTblEntry *entry, int number, const List *pins) {
    bool is_pinned = false;
    for (const Var *pin : pg::each<Var>(pins))
        is_pinned |= IsA(pin, Var) && static_cast<int>(pin->varno) == number;
    return is_pinned || entry->rtekind == RTE_RELATION || pg::view_behind(entry) != nullptr;
}

Roles pinned_roles(const Context &context, const List *pins, int number, const List *columns) {
    Roles roles = {};
    for (const Var *pin : pg::each<Var>(pins)) {
        for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
            if (!IsA(pin, Var) || static_cast<int>(pin->varno) != number ||
                pin->varattno != castNode(Var, column->expr)->varattno)
                continue;
            const Oid type = base_type_of(column);
            int *role = type_is_range(type) || type_is_multirange(type) ? &roles.time
                        : type == context.algebra.lineage_type          ? &roles.lineage
                        : is_probability_type(type)                     ? &roles.probability
                                                                        : nullptr;
            if (role != nullptr && *role == 0)
                *role = column->resno;
        }
    }
    return roles;
}

}  // namespace tpset::analyzer
