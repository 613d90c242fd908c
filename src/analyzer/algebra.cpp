#include "analyzer/algebra.h"

#include "analyzer/casts.h"

extern "C" {
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_oper.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::analyzer {
namespace {

void unify_times(const char *name, const Operand &left, const Operand &right) {
    const Oid left_type = exprType(expression_at(left.columns, left.roles.time));
    const Oid right_type = exprType(expression_at(right.columns, right.roles.time));
    if (left_type != right_type)
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("%s time types %s and %s cannot be matched", name, format_type_be(left_type),
                   format_type_be(right_type)),
            errhint("Use a query that builds a range of the other type from lower() and upper()."));
}

// Stands for a column where only its type and collation matter, and whether that is explicit.
Node *model_of(Expr *column) {
    const Node *value = pg::as_node(column);
    Node *model =
        pg::as_node(makeVar(1, 1, exprType(value), exprTypmod(value), exprCollation(value), 0));
    if (!IsA(value, CollateExpr))
        return model;
    CollateExpr *collate = pg::allocated(*castNode(CollateExpr, column));
    collate->arg = pg::as_expr(model);
    return pg::as_node(collate);
}

// As in UNION.
void unify_facts(const char *name, const Operand &left, const Operand &right) {
    if (list_length(left.roles.facts) != list_length(right.roles.facts))
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("operands of %s have different numbers of fact columns", name),
            errdetail("The first has (%s), the second (%s).", column_names(left, left.roles.facts),
                      column_names(right, right.roles.facts)),
            errhint("Use queries that select the same facts, or a join such as tp_anti_join."));

    for (int i = 0; i < list_length(left.roles.facts); i++) {
        TargetEntry *a = column_at(left.columns, list_nth_int(left.roles.facts, i));
        TargetEntry *b = column_at(right.columns, list_nth_int(right.roles.facts, i));
        const Oid type =
            select_common_type(nullptr, pg::list_of({a->expr, b->expr}), name, nullptr);
        List *models = NIL;
        for (const TargetEntry *column : {a, b})
            models =
                lappend(models, coerce_to_common_type(nullptr, model_of(column->expr), type, name));
        const Oid collation = select_common_collation(nullptr, models, false);
        for (TargetEntry *column : {a, b})
            column->expr = pg::as_expr(retyped(pg::as_node(column->expr), type, collation));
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

int add_own_column(Sweep *sweep, const char *name, Oid type, int32 typmod, Oid collation) {
    const auto number = static_cast<AttrNumber>(list_length(sweep->columns) + 1);
    return add_column(sweep->columns, makeVar(kUnbound, number, type, typmod, collation, 0), name);
}

void add_facts(Sweep *sweep, Side side) {
    const Operand *operand = sweep->operands[side];
    const Operand *united = is_join(sweep->operation) ? nullptr : sweep->operands[kRight];
    const bool is_shown = side == kLeft || meaning_of(sweep->operation).pairs;
    for (int i = 0; i < list_length(operand->roles.facts); i++) {
        const Node *value = operand->fact(i);
        const bool typmods_differ =
            united != nullptr && exprTypmod(value) != exprTypmod(united->fact(i));
        char *name = column_at(operand->columns, list_nth_int(operand->roles.facts, i))->resname;
        // A join's facts need names of their own, for the condition of a join above it.
        if (side == kRight && is_shown && has_column(sweep->columns, name)) {
            while (has_column(sweep->columns, name) || has_column(operand->columns, name))
                name = psprintf("s_%s", name);
        }
        const int number =
            add_own_column(sweep, name, exprType(value), typmods_differ ? -1 : exprTypmod(value),
                           exprCollation(value));
        if (is_shown)
            sweep->roles.facts = lappend_int(sweep->roles.facts, number);
    }
}

void add_aggregates(Sweep *sweep) {
    const Aggregation &aggregation = *sweep->aggregation;
    for (int i = 0; i < list_length(aggregation.aggregates); i++) {
        const auto *aggregate = pg::nth<Aggref>(aggregation.aggregates, i);
        const int number = list_member_int(aggregation.expected, i)
                               ? add_own_column(sweep, "expected", FLOAT8OID, -1, InvalidOid)
                               : add_own_column(sweep, get_func_name(aggregate->aggfnoid),
                                                aggregate->aggtype, -1, aggregate->aggcollid);
        if (i < aggregation.shown)
            sweep->roles.facts = lappend_int(sweep->roles.facts, number);
    }
}

void make_columns(Sweep *sweep, Oid lineage_type) {
    add_facts(sweep, kLeft);
    if (is_join(sweep->operation))
        add_facts(sweep, kRight);
    if (sweep->aggregation != nullptr)
        add_aggregates(sweep);

    const Operand *left = sweep->operands[kLeft];
    const TargetEntry *time = column_at(left->columns, left->roles.time);
    Roles &roles = sweep->roles;
    roles.time =
        add_own_column(sweep, time->resname, exprType(pg::as_node(time->expr)), -1, InvalidOid);
    roles.lineage = add_own_column(sweep, "lineage", lineage_type, -1, InvalidOid);
    if (sweep->operation == Operation::Windows)
        roles.right_lineage = add_own_column(sweep, "right_lineage", lineage_type, -1, InvalidOid);
    else
        roles.probability = add_own_column(sweep, "p", FLOAT8OID, -1, InvalidOid);
}

}  // namespace

bool Sweep::uncertain() const {
    if (aggregation != nullptr && aggregation->expected != NIL)
        return false;
    return operands[kLeft]->uncertain() ||
           (operands[kRight] != nullptr && operands[kRight]->uncertain());
}

bool Sweep::is_duplicate_free() const {
    return !keeps_duplicates && !(is_join(operation) && looks_across_time(operation));
}

bool Sweep::pads(Side side) const {
    const sweep::Meaning meaning = meaning_of(operation);
    return meaning.pairs && meaning.single[other(side)] != sweep::Concatenation::None;
}

int Sweep::first_fact_of(Side side) const {
    const bool follows = side == kRight && is_join(operation);
    return 1 + (follows ? list_length(operands[kLeft]->roles.facts) : 0);
}

int Sweep::operand_column(Side side, int column) const {
    const List *facts = operands[side]->roles.facts;
    const int index = column - first_fact_of(side);
    return index >= 0 && index < list_length(facts) ? list_nth_int(facts, index) : 0;
}

Sweep *make_sweep(Oid lineage_type, const char *name, Operation operation, Operand *left,
                  Operand *right, bool keeps_duplicates, const Aggregation *aggregation) {
    Sweep *sweep = pg::allocated(Sweep{name,
                                       operation,
                                       {left, right},
                                       keeps_duplicates,
                                       aggregation,
                                       kUnbound,
                                       NIL,
                                       {},
                                       NIL,
                                       NIL,
                                       nullptr,
                                       nullptr,
                                       false});
    if (right != nullptr) {
        unify_times(name, *left, *right);
        if (!is_join(operation))
            unify_facts(name, *left, *right);
    }
    for (Operand *operand : sweep->all_operands()) {
        if (!keeps_duplicates)
            check_sortable(*operand);
        if (!is_join(operation))
            operand->keys = operand->roles.facts;
    }
    make_columns(sweep, lineage_type);
    return sweep;
}

Operand *nested_operand(Sweep *nested, char *label) {
    Operand operand = {};
    operand.label = label;
    operand.nested = nested;
    const auto hand_on = [&](int number) {
        const TargetEntry *column = column_at(nested->columns, number);
        return add_column(operand.columns, pg::copy_of(column->expr), column->resname);
    };
    for (const int fact : pg::each<int>(nested->roles.facts))
        operand.roles.facts = lappend_int(operand.roles.facts, hand_on(fact));
    operand.roles.time = hand_on(nested->roles.time);
    operand.roles.lineage = nested->uncertain() ? hand_on(nested->roles.lineage) : 0;
    return pg::allocated(operand);
}

char *column_names(const Operand &operand, const List *numbers) {
    StringInfoData names;
    initStringInfo(&names);
    for (const int number : pg::each<int>(numbers))
        appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
                         quote_identifier(column_at(operand.columns, number)->resname));
    return names.data;
}

}  // namespace tpset::analyzer
