#include "analyzer/calls/result_columns.h"

#include "algebra/casts.h"
#include "pg/types.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "utils/builtins.h"
}

namespace tpset::analyzer {
namespace {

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

// Whether all of its values come from columns of this domain. They then need no check, which those
// from before a NOT VALID constraint would fail.
bool comes_from_domain(const Bag &bag, Node *value, Oid domain) {
    check_stack_depth();
    while (exprType(value) != domain && IsA(value, RelabelType))
        value = pg::as_node(castNode(RelabelType, value)->arg);
    if (exprType(value) == domain)
        return true;
    if (const Column *definition = bag.definition_of(symbol_number(value)))
        return comes_from_domain(bag, definition->value, domain);

    const Operator *op = bag.operator_of(symbol_number(value));
    bool found = false;
    for (int n = 0; op != nullptr && n < list_length(op->inputs); n++) {
        const Input &input = op->input(n);
        if (n == kRight && !is_join(op->operation) && op->kind == &kSetOperation &&
            meaning_of(op->operation).needs[kLeft])
            break;
        for (int i = 0; i < list_length(input.facts); i++) {
            if (op->column(op->first_fact_of(n) + i).number() != symbol_number(value))
                continue;
            found = comes_from_domain(input.bag, pg::nth<Node>(input.facts, i), domain);
            if (!found || (n <= kRight && op->pads(static_cast<Side>(n))))
                return false;
        }
    }
    return found;
}

// The cast to float4 would fail on a probability that rounds to 0.
Node *without_underflow(Node *probability) {
    const auto number = [](double value) {
        return pg::as_node(
            makeConst(FLOAT8OID, -1, InvalidOid, sizeof value, Float8GetDatum(value), false, true));
    };
    return pg::either(
        pg::as_node(pg::comparison(Float8LessOperator, number(0x1p-150), probability)), probability,
        number(0));
}

class Matcher {
  public:
    Matcher(const Algebra &algebra, const Call &call, const TimedRows &rows, bool has_list)
        : call_(call),
          rows_(rows),
          has_list_(has_list),
          sources_(natural_columns(algebra, call, rows)) {}

    const List *sources() const { return sources_; }

    void check_shape(const Roles &roles) const {
        const int given = list_length(roles.facts);
        const int needed = list_length(rows_.facts);
        if (given != needed)
            refuse(psprintf("has %d fact column%s, not %d", needed, needed == 1 ? "" : "s", given));

        if (call_.operation == Operation::Windows) {
            if (roles.probability != 0 ||
                (roles.right_lineage == 0 && (roles.lineage != 0 || rows_.bag.uncertain())))
                refuse("has two lineage columns and no probability");
        } else if (rows_.bag.uncertain() && roles.lineage == 0 && roles.probability == 0) {
            refuse("is uncertain but has no column for lineage or probability");
        }
    }

    Output match(int number, const FormData_pg_attribute &attribute) const {
        Node *source = expression_at(sources_, number);
        Output output = {source, source, nullptr, number <= list_length(rows_.facts)};
        const Oid type = exprType(source);
        if (type == attribute.atttypid &&
            (attribute.atttypmod < 0 || attribute.atttypmod == exprTypmod(source)))
            return output;

        int32 typmod = attribute.atttypmod;
        const Oid base_type = getBaseTypeAndTypmod(attribute.atttypid, &typmod);
        const bool narrows = !output.is_fact && type == FLOAT8OID && base_type == FLOAT4OID;
        output.value =
            attribute.atttypid != type && base_type == type &&
                    comes_from_domain(rows_.bag, source, attribute.atttypid)
                ? applyRelabelType(pg::copy_of(source), attribute.atttypid, -1,
                                   attribute.attcollation, COERCE_IMPLICIT_CAST, -1, false)
                : converted(narrows ? without_underflow(source) : source, attribute.atttypid,
                            attribute.atttypmod, COERCION_ASSIGNMENT);
        if (output.value == nullptr)
            refuse(psprintf("has type %s, not %s, in column \"%s\"", format_type_be(type),
                            format_type_be(attribute.atttypid), NameStr(attribute.attname)));

        const bool same_values =
            base_type == type || (pg::is_text_type(base_type) && pg::is_text_type(type));
        const bool is_spelt_out = pg::is_text_type(base_type) && !is_string_type(type);
        if (output.is_fact && !is_spelt_out &&
            !(same_values && (typmod < 0 || typmod == exprTypmod(source))))
            output.check = equality_check(source, output.value);
        return output;
    }

  private:
    [[noreturn]] void refuse(const char *problem) const {
        StringInfoData list;
        initStringInfo(&list);
        for (const TargetEntry *column : pg::each<TargetEntry>(sources_))
            appendStringInfo(&list, "%s%s %s", list.len > 0 ? ", " : "",
                             quote_identifier(column->resname),
                             format_type_be(exprType(pg::as_node(column->expr))));
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("result of %s %s", call_.name, problem),
                has_list_ ? errhint("Use the column definition list AS r(%s).", list.data)
                          : errhint("Name the first operand in a string, and add the column "
                                    "definition list AS r(%s).",
                                    list.data));
        pg_unreachable();
    }

    const Call &call_;
    const TimedRows &rows_;
    bool has_list_;
    const List *sources_;
};

}  // namespace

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

List *natural_columns(const Algebra &algebra, const Call &call, const TimedRows &rows) {
    const bool is_windows = call.operation == Operation::Windows;
    const Operator *only = rows.bag.only_operator();
    List *roles = NIL;
    add_column(roles, algebra.time_of(rows.bag, rows.time_type), "t");
    add_column(roles, only != nullptr ? only->lineage : algebra.lineage_of(rows.bag), "lineage");
    add_column(roles, algebra.probability_of(rows.bag), is_windows ? "right_lineage" : "p");

    List *columns = NIL;
    for (Node *fact : pg::each<Node>(rows.facts)) {
        const char *name = rows.bag.name_of(fact);
        while (has_column(columns, name) || has_column(roles, name))
            name = psprintf("s_%s", name);
        add_column(columns, as_base_type(fact), name);
    }
    for (const TargetEntry *role : pg::each<TargetEntry>(roles))
        add_column(columns, role->expr, role->resname);
    return columns;
}

List *match_result(const Algebra &algebra, const Call &call, const TimedRows &rows, TupleDesc tuple,
                   bool has_list, Node *time) {
    const Matcher matcher(algebra, call, rows, has_list);
    if (time != nullptr)
        column_at(matcher.sources(), list_length(rows.facts) + 1)->expr = pg::as_expr(time);
    List *live = NIL;
    List *outputs = NIL;
    for (int i = 0; i < tuple->natts; i++) {
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, i);
        outputs = lappend(outputs, pg::allocated(Output{}));
        if (!attribute->attisdropped)
            add_column(live, makeVar(1, attribute->attnum, attribute->atttypid, -1, InvalidOid, 0),
                       NameStr(attribute->attname));
    }
    const RoleRules rules = {true, call.operation == Operation::Windows ? 2 : 1,
                             has_column(matcher.sources(), "probability")};
    const Roles roles =
        find_roles(live, algebra.lineage_type, psprintf("the result of %s", call.name), rules);
    matcher.check_shape(roles);

    List *numbers = list_copy(roles.facts);
    for (const int role : {roles.time, roles.lineage, Max(roles.right_lineage, roles.probability)})
        numbers = lappend_int(numbers, role);
    for (int i = 0; i < list_length(numbers); i++) {
        if (const int number = list_nth_int(numbers, i)) {
            const int index = castNode(Var, expression_at(live, number))->varattno - 1;
            *pg::nth<Output>(outputs, index) = matcher.match(i + 1, *TupleDescAttr(tuple, index));
        }
    }
    return outputs;
}

}  // namespace tpset::analyzer
