#include "analyzer/sql/order.h"

#include "analyzer/sql/first_rows.h"
#include "pg/expressions.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

bool takes_order_itself(const Query *query) {
    return query->sortClause == NIL && query->distinctClause == NIL;
}

bool is_call_of(const void *node, std::initializer_list<Oid> functions) {
    return IsA(node, FuncExpr) && std::count(functions.begin(), functions.end(),
                                             castNode(FuncExpr, pg::as_node(node))->funcid) > 0;
}

// upper(t) - lower(t), or tp_length(t).
bool is_length(const Node *value) {
    if (IsA(value, FuncExpr))
        return strcmp(get_func_name(castNode(FuncExpr, value)->funcid), "tp_length") == 0;
    const List *sides = IsA(value, OpExpr) ? castNode(OpExpr, value)->args : NIL;
    return list_length(sides) == 2 &&
           is_call_of(linitial(sides), {F_UPPER_ANYRANGE, F_UPPER_ANYMULTIRANGE}) &&
           is_call_of(lsecond(sides), {F_LOWER_ANYRANGE, F_LOWER_ANYMULTIRANGE});
}

// Such as lower_inf(t), or t @> 5.
bool is_test(const Node *value) {
    return (IsA(value, FuncExpr) || IsA(value, OpExpr)) && exprType(value) == BOOLOID;
}

bool is_own_time(const Bag &bag, int symbol) {
    if (bms_is_member(symbol, symbols_in(bag.times)))
        return true;
    if (const Column *definition = bag.definition_of(symbol))
        return reads_own_time(bag, definition->value);
    const Operator *op = bag.operator_of(symbol);
    for (int n = 0; op != nullptr && n < list_length(op->inputs); n++) {
        const Input &input = op->input(n);
        const List *values =
            list_concat_copy(input.facts, op->kind == &kWindow ? input.others : NIL);
        for (int i = 0; i < list_length(values); i++) {
            if (op->column(op->first_fact_of(n) + i).number() == symbol &&
                reads_own_time(input.bag, pg::nth<Node>(values, i)))
                return true;
        }
    }
    return false;
}

}  // namespace

List *sort_keys(const List *clauses, const Query *query, const List *outputs) {
    List *keys = NIL;
    for (SortGroupClause *clause : pg::each<SortGroupClause>(clauses)) {
        Node *value =
            pg::nth<Node>(outputs, get_sortgroupclause_tle(clause, query->targetList)->resno - 1);
        if (!OidIsValid(clause->sortop))
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                    errmsg("could not identify an ordering operator for type %s",
                           format_type_be(exprType(value))),
                    errhint("Cast the value to a type that can be sorted."));
        keys = lappend(
            keys, pg::allocated(SortKey{value, clause->sortop, clause->eqop, clause->nulls_first}));
    }
    return keys;
}

bool inherits_order(const Query *query, bool is_asked) {
    const List *items = query->jointree->fromlist;
    if (list_length(items) != 1 || !IsA(linitial(items), RangeTblRef) || query->hasAggs ||
        query->groupClause != NIL || query->groupingSets != NIL || query->havingQual != nullptr)
        return false;
    for (const WindowClause *window : pg::each<WindowClause>(query->windowClause)) {
        if (window->orderClause == NIL)
            return true;
    }
    return takes_order_itself(query) && (is_asked || has_limit(query));
}

bool may_have_order(const Query *query) {
    check_stack_depth();
    if (query->sortClause != NIL || !inherits_order(query, true))
        return query->sortClause != NIL;
    const RangeTblEntry *entry =
        rt_fetch(pg::nth<RangeTblRef>(query->jointree->fromlist, 0)->rtindex, query->rtable);
    return entry->rtekind == RTE_CTE ||
           (entry->rtekind == RTE_SUBQUERY && may_have_order(entry->subquery));
}

List *inherit_order(Query *query, List *&outputs, const List *keys) {
    List *clauses = NIL;
    for (const SortKey *key : pg::each<SortKey>(keys)) {
        const auto number = static_cast<AttrNumber>(list_length(query->targetList) + 1);
        TargetEntry *column = makeTargetEntry(pg::as_expr(key->value), number, nullptr, true);
        query->targetList = lappend(query->targetList, column);
        outputs = lappend(outputs, key->value);

        SortGroupClause *clause = makeNode(SortGroupClause);
        clause->tleSortGroupRef = assignSortGroupRef(column, query->targetList);
        clause->sortop = key->less;
        clause->eqop = key->equal;
        clause->nulls_first = key->nulls_first;
        clauses = lappend(clauses, clause);
    }
    if (takes_order_itself(query))
        query->sortClause = clauses;
    return clauses;
}

bool reads_own_time(const Bag &bag, const Node *value) {
    check_stack_depth();
    const Node *rest = pg::mutated(value, [](Node *node, int /*depth*/) {
        return is_length(node) || is_test(node) ? pg::null_like(node) : nullptr;
    });
    return pg::any_node(rest, [&](Node *node) {
        return symbol_number(node) != 0 && is_own_time(bag, symbol_number(node));
    });
}

}  // namespace tpset::analyzer
