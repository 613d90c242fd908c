// An operand becomes SELECT * FROM it.
#include "analyzer/calls/operand.h"

#include "algebra/casts.h"
#include "analyzer/analyze.h"
#include "analyzer/calls/row_types.h"
#include "analyzer/sql/with.h"
#include "analyzer/strings.h"
#include "analyzer/table.h"

extern "C" {
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
}

namespace tpset::analyzer {
namespace {

// Looking up a name checks this, but an OID or a row type can come from anywhere.
void check_schema_usage(Oid schema) {
    if (object_aclcheck(NamespaceRelationId, schema, GetUserId(), ACL_USAGE) != ACLCHECK_OK)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_SCHEMA, get_namespace_name(schema));
}

ParseNamespaceItem *add_table(ParseState *parser, Oid table, const char *&label) {
    Relation relation = try_relation_open(table, AccessShareLock);
    if (relation == nullptr)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", table));
    check_schema_usage(RelationGetNamespace(relation));
    const char kind = relation->rd_rel->relkind;
    if (kind != RELKIND_RELATION && kind != RELKIND_VIEW && kind != RELKIND_MATVIEW &&
        kind != RELKIND_PARTITIONED_TABLE && kind != RELKIND_FOREIGN_TABLE)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not a table or view", RelationGetRelationName(relation)),
                errhint("%s", kOperandFormsHint));

    label = psprintf("operand \"%s\"", RelationGetRelationName(relation));
    ParseNamespaceItem *item =
        addRangeTableEntryForRelation(parser, relation, AccessShareLock, nullptr, true, true);
    relation_close(relation, NoLock);
    return item;
}

ParseNamespaceItem *add_named(Context &context, ParseState *parser, List *parts,
                              const char *&label) {
    RangeVar *name = makeRangeVarFromNameList(parts);
    check_table_names(context, pg::as_node(name));
    Index level = 0;
    if (CommonTableExpr *with = name->schemaname == nullptr
                                    ? scanNameSpaceForCTE(parser, name->relname, &level)
                                    : nullptr) {
        label = psprintf("operand \"%s\"", name->relname);
        return addRangeTableEntryForCTE(parser, with, level, name, true);
    }
    if (name->schemaname != nullptr || !scanNameSpaceForENR(parser, name->relname))
        return add_table(parser, RangeVarGetRelid(name, AccessShareLock, false), label);
    label = psprintf("operand \"%s\"", name->relname);
    return addRangeTableEntryForENR(parser, name, true);
}

Query *parse_query(Context &context, ParseState *outer, const char *text, const char *label) {
    InsideText inside;
    inside.begin(label, text);
    ParseState *parser = make_parsestate(outer);
    parser->p_sourcetext = text;
    Query *query = analyze_select(context, parser, parse_select(text, label), label);
    free_parsestate(parser);
    inside.end();
    return query;
}

ParseNamespaceItem *add_source(Context &context, ParseState *parser, const Const *argument,
                               Side side, const char *&label) {
    if (const Oid table = lock_table_of(argument->consttype);
        OidIsValid(table) && argument->constisnull)
        return add_table(parser, table, label);
    const Oid type = getBaseType(argument->consttype);
    const bool is_oid = type == REGCLASSOID || type == OIDOID;
    if (!is_oid && !is_string_type(type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("%s cannot be a value of type %s", label, format_type_be(type)),
                errhint("%s", kOperandFormsHint));
    if (argument->constisnull)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("%s is null", label),
                errhint("%s", kOperandFormsHint));
    if (is_oid)
        return add_table(parser, DatumGetObjectId(argument->constvalue), label);

    const char *text = string_of(argument);
    if (List *name = as_qualified_name(text); name != NIL)
        return add_named(context, parser, name, label);
    return addRangeTableEntryForSubquery(parser, parse_query(context, parser, text, label),
                                         makeAlias(side == kLeft ? "r" : "s", NIL), false, true);
}

// A COLLATE in a query's select list is explicit, as it would be in a branch of a UNION.
Node *with_explicit_collation(Node *value, const RangeTblEntry *source, int column) {
    const Node *written = source->rtekind == RTE_SUBQUERY
                              ? expression_at(source->subquery->targetList, column)
                              : value;
    if (!IsA(written, CollateExpr))
        return value;
    CollateExpr *collate = makeNode(CollateExpr);
    collate->arg = pg::as_expr(value);
    collate->collOid = exprCollation(written);
    collate->location = -1;
    return pg::as_node(collate);
}

char *label_by_position(const Call &call, Side side) {
    const char *position = call.operand_count == 1 ? "" : side == kLeft ? "first " : "second ";
    return psprintf("the %soperand of %s", position, call.name);
}

TimedRows table_operand(Context &context, const Call &call, Side side, bool needs_time) {
    const char *label = label_by_position(call, side);
    ParseState *parser = make_parser(context, "");
    ParseNamespaceItem *source =
        add_source(context, parser, castNode(Const, call.argument(side)), side, label);
    Query *query = pg::select_from(parser->p_rtable);
    pg::take_range_table(query, parser);
    query->targetList = expandNSItemAttrs(parser, source, 0, true, -1);

    const RangeTblEntry *written = pg::copy_of(source->p_rte);
    query = rewrite(context, query, parser, label);
    const List *columns = table_columns(rt_fetch(1, query->rtable), kOwnTable);
    const Roles roles =
        find_roles(columns, context.algebra.lineage_type, label, {needs_time, 1, false, true});
    check_lineage(context.extension(), columns, roles, label, written);

    const Table table = read_table(context, query, 1, columns, roles);
    if (table.scan == nullptr)
        context.algebra.dissolved = lappend(context.algebra.dissolved, query);
    TimedRows rows = {{table.bag, NIL, NIL, label}, table.time_type};
    for (const int fact : pg::each<int>(roles.facts))
        rows.facts = lappend(rows.facts, with_explicit_collation(table.value(fact), written, fact));
    return rows;
}

// Stands for a column where only its type and collation matter, and whether that is explicit.
Node *model_of(Node *value) {
    const Node *base = as_base_type(value);
    Node *model =
        pg::as_node(makeVar(1, 1, exprType(base), exprTypmod(base), exprCollation(base), 0));
    if (!IsA(value, CollateExpr))
        return model;
    CollateExpr *collate = pg::allocated(*castNode(CollateExpr, value));
    collate->arg = pg::as_expr(model);
    return pg::as_node(collate);
}

char *fact_names(const Input &input) {
    StringInfoData names;
    initStringInfo(&names);
    for (const Node *fact : pg::each<Node>(input.facts))
        appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
                         quote_identifier(input.bag.name_of(fact)));
    return names.data;
}

// As in UNION.
void unify_facts(const char *name, Input &left, Input &right) {
    if (list_length(left.facts) != list_length(right.facts))
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("operands of %s have different numbers of fact columns", name),
            errdetail("The first has (%s), the second (%s).", fact_names(left), fact_names(right)),
            errhint("Use queries that select the same facts, or a join such as tp_anti_join."));

    for (int i = 0; i < list_length(left.facts); i++) {
        List *models = NIL;
        for (const Input *input : {&left, &right})
            models = lappend(models, model_of(pg::nth<Node>(input->facts, i)));
        const Oid type = select_common_type(nullptr, models, name, nullptr);
        for (Node *model : pg::each<Node>(std::exchange(models, NIL)))
            models = lappend(models, coerce_to_common_type(nullptr, model, type, name));
        const Oid collation = select_common_collation(nullptr, models, false);
        for (Input *input : {&left, &right})
            lfirst(list_nth_cell(input->facts, i)) =
                retyped(as_base_type(pg::nth<Node>(input->facts, i)), type, collation);
    }
}

}  // namespace

TimedRows analyze_operand(Context &context, const Call &call, Side side, bool needs_time) {
    const std::optional<Call> inner = nested_call(call, side);
    if (!inner)
        return table_operand(context, call, side, needs_time);
    if (inner->operation == Operation::Windows)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                errmsg("the result of tp_windows has two lineages and cannot be an operand of %s",
                       call.name),
                errhint("Use a query that selects one of them."));
    TimedRows rows = analyze_call(context, *inner);
    rows.label = label_by_position(call, side);
    return rows;
}

Operator *operate(Context &context, const Call &call, const Kind &kind) {
    TimedRows left = analyze_operand(context, call, kLeft);
    TimedRows right = call.operand_count > 1 ? analyze_operand(context, call, kRight) : left;
    if (left.time_type != right.time_type)
        ereport(
            ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("%s time types %s and %s cannot be matched", call.name,
                   format_type_be(left.time_type), format_type_be(right.time_type)),
            errhint("Use a query that builds a range of the other type from lower() and upper()."));
    if (call.operand_count > 1 && kind.facts != Kind::Facts::Joined)
        unify_facts(call.name, left, right);

    List *inputs = list_truncate(
        pg::list_of({pg::allocated<Input>(left), pg::allocated<Input>(right)}), call.operand_count);
    for (const Input *input : pg::each<Input>(inputs))
        check_sortable(*input);
    Operator *op =
        make_operator(context.algebra, kind, call.name, left.time_type, inputs, call.operation);
    op->is_result = true;
    return op;
}

}  // namespace tpset::analyzer
