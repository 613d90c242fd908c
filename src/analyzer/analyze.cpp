#include "analyzer/algebra.h"

#include "analyzer/join_condition.h"
#include "analyzer/operand.h"
#include "analyzer/timeslice.h"
#include "planner/explain.h"

extern "C" {
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_oper.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::planner {
namespace {

Sweep *analyze_at(PlannerInfo *root, const Call &call, int depth);

Operand *nested_operand(const Call &call, Side side, Sweep *nested) {
    if (nested->operation() == Operation::Windows)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                errmsg("the result of tp_windows has two lineages and cannot be an operand of %s",
                       call.name),
                errhint("Use a query that selects one of them."));

    Operand operand = {};
    operand.label = label_by_position(call, side);
    operand.nested = nested;
    operand.uncertain = nested->uncertain();
    const auto hand_on = [&](int number) {
        const TargetEntry *column = column_at(nested->columns, number);
        return add_column(operand.columns, pg::copy_of(column->expr), column->resname);
    };
    for (const int fact : pg::each<int>(nested->roles.facts))
        operand.roles.facts = lappend_int(operand.roles.facts, hand_on(fact));
    operand.roles.time = hand_on(nested->roles.time);
    operand.roles.lineage = operand.uncertain ? hand_on(nested->roles.lineage) : 0;
    return pg::allocated(operand);
}

void unify_times(const Call &call, const Operand &left, const Operand &right) {
    const Oid left_type = exprType(expression_at(left.columns, left.roles.time));
    const Oid right_type = exprType(expression_at(right.columns, right.roles.time));
    if (left_type != right_type)
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("%s time types %s and %s cannot be matched", call.name,
                   format_type_be(left_type), format_type_be(right_type)),
            errhint("Use a query that builds a range of the other type from lower() and upper()."));
}

// As in UNION.
void unify_facts(const Call &call, const Operand &left, const Operand &right) {
    if (list_length(left.roles.facts) != list_length(right.roles.facts))
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("operands of %s have different numbers of fact columns", call.name),
            errdetail("The first has (%s), the second (%s).", column_names(left, left.roles.facts),
                      column_names(right, right.roles.facts)),
            errhint("Use queries that select the same facts, or a join such as tp_anti_join."));

    for (int i = 0; i < list_length(left.roles.facts); i++) {
        TargetEntry *a = column_at(left.columns, list_nth_int(left.roles.facts, i));
        TargetEntry *b = column_at(right.columns, list_nth_int(right.roles.facts, i));
        const Oid type =
            select_common_type(nullptr, pg::list_of({a->expr, b->expr}), call.name, nullptr);
        for (TargetEntry *column : {a, b})
            column->expr = pg::as_expr(
                coerce_to_common_type(nullptr, pg::as_node(column->expr), type, call.name));
        const Oid collation =
            select_common_collation(nullptr, pg::list_of({a->expr, b->expr}), false);
        retype_column(a, type, collation);
        retype_column(b, type, collation);
    }
}

void check_sortable(const Operand &operand) {
    for (const int fact : pg::each<int>(operand.roles.facts)) {
        const Node *expression = expression_at(operand.columns, fact);
        const Oid type = exprType(expression);
        const char *name = column_at(operand.columns, fact)->resname;
        Oid less = InvalidOid;
        get_sort_group_operators(type, false, false, false, &less, nullptr, nullptr, nullptr);
        if (!OidIsValid(less))
            ereport(
                ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                errmsg("could not identify an ordering operator for type %s", format_type_be(type)),
                errdetail("Column \"%s\" of %s is a fact.", name, operand.label),
                errhint("Use a query that leaves the column out, or casts it."));
        if (type_is_collatable(type) && !OidIsValid(exprCollation(expression)))
            ereport(ERROR, errcode(ERRCODE_INDETERMINATE_COLLATION),
                    errmsg("could not determine the collation of column \"%s\" of %s", name,
                           operand.label),
                    errhint("Use the COLLATE clause to set the collation explicitly."));
    }
}

void make_columns(PlannerInfo *root, Sweep *sweep) {
    // add_range_table_entry() will give the entry this number.
    const int relation = list_length(root->parse->rtable) + 1;
    const auto add = [&](const char *name, Oid type, int32 typmod, Oid collation) {
        const auto number = static_cast<AttrNumber>(list_length(sweep->columns) + 1);
        return add_column(sweep->columns, makeVar(relation, number, type, typmod, collation, 0),
                          name);
    };

    const Operation operation = sweep->operation();
    const Operand *left = sweep->operands[kLeft];
    const Operand *right = sweep->operands[kRight];
    for (const Operand *operand : {left, is_join(operation) ? right : nullptr}) {
        for (int i = 0; operand != nullptr && i < list_length(operand->roles.facts); i++) {
            const TargetEntry *fact =
                column_at(operand->columns, list_nth_int(operand->roles.facts, i));
            const Node *value = pg::as_node(fact->expr);
            const bool typmods_differ =
                !is_join(operation) && right != nullptr &&
                exprTypmod(value) !=
                    exprTypmod(expression_at(right->columns, list_nth_int(right->roles.facts, i)));
            const int number = add(fact->resname, exprType(value),
                                   typmods_differ ? -1 : exprTypmod(value), exprCollation(value));
            if (operand == left || meaning_of(operation).pairs)
                sweep->roles.facts = lappend_int(sweep->roles.facts, number);
        }
    }

    const TargetEntry *time = column_at(left->columns, left->roles.time);
    const Oid lineage = lineage_type(sweep->call);
    sweep->roles.time = add(time->resname, exprType(pg::as_node(time->expr)), -1, InvalidOid);
    sweep->roles.lineage = add("lineage", lineage, -1, InvalidOid);
    if (operation == Operation::Windows)
        sweep->roles.right_lineage = add("right_lineage", lineage, -1, InvalidOid);
    else
        sweep->roles.probability = add("p", FLOAT8OID, -1, InvalidOid);

    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_RESULT;
    sweep->relation = add_range_table_entry(root, entry, sweep->call.name, sweep->columns);
}

Sweep *analyze_at(PlannerInfo *root, const Call &call, int depth) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    if (depth > kMaxNesting)
        ereport(ERROR, errcode(ERRCODE_STATEMENT_TOO_COMPLEX),
                errmsg("tp_ calls are nested too deeply"),
                errdetail("The limit is %d levels.", kMaxNesting),
                errhint("For a union of many tables, use tp_distinct over their UNION ALL."));

    Sweep *sweep = pg::allocated(
        Sweep{call, lappend_oid(NIL, call.expression->funcid), {}, 0, NIL, {}, nullptr, NIL});
    for (int i = 0; i < call.operand_count(); i++) {
        const auto side = static_cast<Side>(i);
        const std::optional<Call> inner = as_call(call.argument(side));
        Sweep *nested = inner ? analyze_at(root, *inner, depth + 1) : nullptr;
        // A result is duplicate-free already, so there is nothing left for a sweep to do.
        if (nested != nullptr && call.operation == Operation::Distinct) {
            if (call.is_timeslice)
                clip(root, call, nested);
            nested->functions = list_concat(nested->functions, sweep->functions);
            return nested;
        }
        sweep->operands[side] =
            nested ? nested_operand(call, side, nested) : query_operand(root, call, side);
    }

    if (call.operand_count() == 2) {
        unify_times(call, *sweep->operands[kLeft], *sweep->operands[kRight]);
        if (!is_join(call.operation))
            unify_facts(call, *sweep->operands[kLeft], *sweep->operands[kRight]);
    }
    for (Operand *operand : sweep->all_operands()) {
        check_sortable(*operand);
        if (!is_join(call.operation))
            operand->keys = operand->roles.facts;
    }
    make_columns(root, sweep);
    if (is_join(call.operation))
        analyze_condition(root, sweep);
    if (call.is_timeslice)
        clip(root, call, sweep);
    return sweep;
}

}  // namespace

bool is_plannable(const Call &call) {
    check_stack_depth();
    for (int i = 0; i < call.argument_count(); i++) {
        const Node *argument = call.argument(i);
        const std::optional<Call> inner =
            i < call.operand_count() ? as_call(argument) : std::nullopt;
        const bool known = inner                         ? is_plannable(*inner)
                           : call.is_timeslice && i == 1 ? can_move_down(argument)
                                                         : IsA(argument, Const);
        if (!known)
            return false;
    }
    return true;
}

Sweep *analyze(PlannerInfo *root, const Call &call) {
    return analyze_at(root, call, 1);
}

Index add_range_table_entry(PlannerInfo *root, RangeTblEntry *entry, const char *alias,
                            const List *columns) {
    entry->eref = makeAlias(alias, NIL);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns))
        entry->eref->colnames = lappend(entry->eref->colnames, makeString(column->resname));
    root->parse->rtable = lappend(root->parse->rtable, entry);

    const int number = list_length(root->parse->rtable);
    if (number >= root->simple_rel_array_size)
        expand_planner_arrays(root, number + 1 - root->simple_rel_array_size);
    root->simple_rte_array[number] = entry;
    return number;
}

Node *converted(Node *expression, Oid type, int32 typmod, CoercionContext context) {
    Node *result = coerce_to_target_type(nullptr, expression, exprType(expression), type, typmod,
                                         context, COERCE_IMPLICIT_CAST, -1);
    if (result != nullptr)
        assign_expr_collations(nullptr, result);
    return result;
}

void retype_column(TargetEntry *column, Oid type, Oid collation) {
    Node *value = converted(pg::as_node(column->expr), type, -1, COERCION_IMPLICIT);
    column->expr = pg::as_expr(exprCollation(value) == collation
                                   ? value
                                   : applyRelabelType(value, type, exprTypmod(value), collation,
                                                      COERCE_IMPLICIT_CAST, -1, false));
}

}  // namespace tpset::planner
