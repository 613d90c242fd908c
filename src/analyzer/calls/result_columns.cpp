#include "analyzer/calls/result_columns.h"

#include "analyzer/casts.h"
#include "pg/types.h"

extern "C" {
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace tpset::analyzer {
namespace {

// A column definition list that would do.
const char *suitable_list(const Sweep *sweep) {
    List *numbers = lappend_int(list_copy(sweep->roles.facts), sweep->roles.time);
    numbers = lappend_int(numbers, sweep->roles.lineage);
    numbers = lappend_int(numbers, Max(sweep->roles.right_lineage, sweep->roles.probability));

    StringInfoData list;
    initStringInfo(&list);
    List *names = NIL;
    for (const int number : pg::each<int>(numbers)) {
        char *name =
            number == sweep->roles.time ? pstrdup("t") : column_at(sweep->columns, number)->resname;
        while (list_member(names, makeString(name)))
            name = psprintf("s_%s", name);
        names = lappend(names, makeString(name));
        appendStringInfo(&list, "%s%s %s", list.len > 0 ? ", " : "", quote_identifier(name),
                         format_type_be(exprType(expression_at(sweep->columns, number))));
    }
    return list.data;
}

[[noreturn]] void refuse_shape(const Sweep *sweep, bool has_list, const char *problem) {
    ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("result of %s %s", sweep->name, problem),
            has_list ? errhint("Use the column definition list AS r(%s).", suitable_list(sweep))
                     : errhint("Name the first operand in a string, and add the column definition "
                               "list AS r(%s).",
                               suitable_list(sweep)));
    pg_unreachable();
}

void check_shape(const Sweep *sweep, const Roles &roles, bool has_list) {
    const int given = list_length(roles.facts);
    const int needed = list_length(sweep->roles.facts);
    if (given != needed)
        refuse_shape(
            sweep, has_list,
            psprintf("has %d fact column%s, not %d", needed, needed == 1 ? "" : "s", given));

    if (sweep->operation == Operation::Windows) {
        if (roles.probability != 0 ||
            (roles.right_lineage == 0 && (roles.lineage != 0 || sweep->uncertain())))
            refuse_shape(sweep, has_list, "has two lineage columns and no probability");
    } else if (sweep->uncertain() && roles.lineage == 0 && roles.probability == 0) {
        refuse_shape(sweep, has_list, "is uncertain but has no column for lineage or probability");
    }
}

// Rounding would make two facts look like one.
Node *equality_check(Node *source, Node *value) {
    const Oid type = exprType(source);
    Node *back = converted(pg::copy_of(value), type, -1, COERCION_EXPLICIT);
    if (back == nullptr)
        return nullptr;
    Expr *equal = make_opclause(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr, BOOLOID, false,
                                pg::as_expr(back), pg::as_expr(pg::copy_of(source)), InvalidOid,
                                exprCollation(source));
    return pg::as_node(equal);
}

// Whether all of the column's values come from columns of this domain. They then need no check,
// which those from before a NOT VALID constraint would fail.
bool comes_from_domain(const Sweep *sweep, int column, Oid domain) {
    check_stack_depth();
    bool found = false;
    for (int i = 0; i < sweep->operand_count(); i++) {
        const auto side = static_cast<Side>(i);
        const Operand &operand = *sweep->operands[side];
        const int own = sweep->operand_column(side, column);
        if (own == 0 || (side == kRight && !is_join(sweep->operation) &&
                         meaning_of(sweep->operation).needs[kLeft]))
            continue;
        Node *value = expression_at(operand.columns, own);
        if (IsA(value, RelabelType))
            value = pg::as_node(castNode(RelabelType, value)->arg);
        found = exprType(value) == domain ||
                (operand.nested != nullptr && IsA(value, Var) &&
                 comes_from_domain(operand.nested, castNode(Var, value)->varattno, domain));
        if (!found || sweep->pads(side))
            return false;
    }
    return found;
}

void match_column(const Sweep *sweep, bool has_list, const FormData_pg_attribute &attribute,
                  ResultColumn &column) {
    Node *source = pg::copy_of(expression_at(sweep->columns, column.source));
    const bool is_probability = column.source == sweep->roles.probability;
    // The cast from float8 would fail on a probability that is too small.
    if (is_probability && getBaseType(attribute.atttypid) == FLOAT4OID)
        castNode(Var, source)->vartype = FLOAT4OID;

    const Oid type = exprType(source);
    if (type == attribute.atttypid &&
        (attribute.atttypmod < 0 || attribute.atttypmod == exprTypmod(source)))
        return;
    column.value =
        attribute.atttypid != type && getBaseType(attribute.atttypid) == type &&
                comes_from_domain(sweep, column.source, attribute.atttypid)
            ? applyRelabelType(source, attribute.atttypid, -1, attribute.attcollation,
                               COERCE_IMPLICIT_CAST, -1, false)
            : converted(source, attribute.atttypid, attribute.atttypmod, COERCION_ASSIGNMENT);
    if (column.value == nullptr)
        refuse_shape(sweep, has_list,
                     psprintf("has type %s, not %s, in column \"%s\"", format_type_be(type),
                              format_type_be(attribute.atttypid), column.name));

    int32 typmod = attribute.atttypmod;
    const Oid base_type = getBaseTypeAndTypmod(attribute.atttypid, &typmod);
    const bool same_values =
        base_type == type || (pg::is_text_type(base_type) && pg::is_text_type(type));
    const bool is_spelt_out = pg::is_text_type(base_type) && !is_string_type(type);
    if (column.is_fact && !is_spelt_out &&
        !(same_values && (typmod < 0 || typmod == exprTypmod(source))))
        column.check = equality_check(source, column.value);
}

TupleDesc columns_of(const RangeTblFunction *function) {
    if (function->funccolnames != NIL)
        return BuildDescFromLists(function->funccolnames, function->funccoltypes,
                                  function->funccoltypmods, function->funccolcollations);
    const Oid type = getBaseType(exprType(function->funcexpr));
    if (get_typtype(type) != TYPTYPE_COMPOSITE)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("an operand cannot be a value of type %s", format_type_be(type)),
                errhint("%s", kOperandFormsHint));
    return lookup_rowtype_tupdesc_copy(type, -1);
}

}  // namespace

Result match_result(Oid lineage_type, const Sweep *sweep, const RangeTblFunction *function) {
    TupleDesc tuple = columns_of(function);
    List *live = NIL;
    for (int i = 0; i < tuple->natts; i++) {
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, i);
        if (!attribute->attisdropped)
            add_column(live, makeVar(1, attribute->attnum, attribute->atttypid, -1, InvalidOid, 0),
                       NameStr(attribute->attname));
    }
    const bool has_list = function->funccolnames != NIL;
    const RoleRules rules = {true, sweep->operation == Operation::Windows ? 2 : 1,
                             has_column(sweep->columns, "probability")};
    const Roles roles =
        find_roles(live, lineage_type, psprintf("the result of %s", sweep->name), rules);
    check_shape(sweep, roles, has_list);

    auto *columns = palloc0_array(ResultColumn, tuple->natts);
    const auto match = [&](int number, int source, bool is_fact) {
        if (number == 0)
            return;
        const int index = castNode(Var, expression_at(live, number))->varattno - 1;
        columns[index] = {column_at(live, number)->resname, source, is_fact, nullptr, nullptr};
        match_column(sweep, has_list, *TupleDescAttr(tuple, index), columns[index]);
    };
    for (int i = 0; i < list_length(roles.facts); i++)
        match(list_nth_int(roles.facts, i), list_nth_int(sweep->roles.facts, i), true);
    match(roles.time, sweep->roles.time, false);
    match(roles.lineage, sweep->roles.lineage, false);
    match(roles.right_lineage, sweep->roles.right_lineage, false);
    match(roles.probability, sweep->roles.probability, false);
    return {tuple, columns};
}

int fact_behind(const Result &result, const Sweep *sweep, AttrNumber attribute) {
    if (attribute < 1 || attribute > result.tuple->natts)
        return 0;
    const ResultColumn &column = result.columns[attribute - 1];
    if (!column.is_fact || column.check != nullptr)
        return 0;
    const Oid from = getBaseType(exprType(expression_at(sweep->columns, column.source)));
    const Oid to = getBaseType(TupleDescAttr(result.tuple, attribute - 1)->atttypid);
    return from == to || (pg::is_text_type(from) && pg::is_text_type(to)) ? column.source : 0;
}

}  // namespace tpset::analyzer
