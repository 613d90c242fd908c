// An operand becomes SELECT * FROM it.
#include "analyzer/calls/operand.h"

#include "analyzer/calls/row_types.h"
#include "analyzer/casts.h"
#include "analyzer/strings.h"

extern "C" {
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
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

ParseNamespaceItem *add_table(ParseState *parser, Oid table, Operand &operand) {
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

    operand.label = psprintf("operand \"%s\"", RelationGetRelationName(relation));
    ParseNamespaceItem *item =
        addRangeTableEntryForRelation(parser, relation, AccessShareLock, nullptr, true, true);
    relation_close(relation, NoLock);
    return item;
}

ParseNamespaceItem *add_named(const Context &context, ParseState *parser, List *parts,
                              Operand &operand) {
    RangeVar *name = makeRangeVarFromNameList(parts);
    check_table_names(context, pg::as_node(name));
    if (name->schemaname != nullptr || !scanNameSpaceForENR(parser, name->relname))
        return add_table(parser, RangeVarGetRelid(name, AccessShareLock, false), operand);
    operand.label = psprintf("operand \"%s\"", name->relname);
    return addRangeTableEntryForENR(parser, name, true);
}

Query *parse_query(const Context &context, const char *text, const char *label) {
    InsideText inside;
    inside.begin(label, text);
    ParseState *parser = make_parser(context, text);
    Query *query = analyze_select(context, parser, parse_select(text, label), label);
    free_parsestate(parser);
    inside.end();
    return query;
}

ParseNamespaceItem *add_source(const Context &context, ParseState *parser, const Const *argument,
                               Side side, Operand &operand) {
    if (const Oid table = lock_table_of(argument->consttype);
        OidIsValid(table) && argument->constisnull)
        return add_table(parser, table, operand);
    const Oid type = getBaseType(argument->consttype);
    const bool is_oid = type == REGCLASSOID || type == OIDOID;
    if (!is_oid && !is_string_type(type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("%s cannot be a value of type %s", operand.label, format_type_be(type)),
                errhint("%s", kOperandFormsHint));
    if (argument->constisnull)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("%s is null", operand.label),
                errhint("%s", kOperandFormsHint));
    if (is_oid)
        return add_table(parser, DatumGetObjectId(argument->constvalue), operand);

    const char *text = string_of(argument);
    if (List *name = as_qualified_name(text); name != NIL)
        return add_named(context, parser, name, operand);
    return addRangeTableEntryForSubquery(parser, parse_query(context, text, operand.label),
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

}  // namespace

char *label_by_position(const Call &call, Side side) {
    const char *position = call.operand_count == 1 ? "" : side == kLeft ? "first " : "second ";
    return psprintf("the %soperand of %s", position, call.name);
}

void check_lineage(const Extension &extension, const Operand &operand,
                   const RangeTblEntry *source) {
    if (operand.roles.probability == 0 || operand.uncertain())
        return;
    const char *schema = get_namespace_name(extension.schema());
    const char *prefix =
        TypeIsVisible(extension.lineage_type()) ? "" : psprintf("%s.", quote_identifier(schema));
    const char *p = column_at(operand.columns, operand.roles.probability)->resname;
    const bool is_table =
        source->rtekind == RTE_RELATION &&
        (source->relkind == RELKIND_RELATION || source->relkind == RELKIND_PARTITIONED_TABLE);
    ereport(
        ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
        errmsg("%s has a probability but no lineage column", operand.label),
        errdetail("Without one, there is no telling which rows are the same event."),
        is_table
            ? errhint("ALTER TABLE %s ADD COLUMN lineage %slineage NOT NULL DEFAULT %stp_event();",
                      DatumGetCString(
                          DirectFunctionCall1(regclassout, ObjectIdGetDatum(source->relid))),
                      prefix, prefix)
            : errhint("Select the table's lineage column too, or make one from a key: "
                      "%slineage('name' || id, %s) AS lineage.",
                      prefix, p));
}

Operand *query_operand(Context &context, const Call &call, Side side) {
    Operand operand = {};
    operand.label = label_by_position(call, side);

    ParseState *parser = make_parser(context, "");
    ParseNamespaceItem *source =
        add_source(context, parser, castNode(Const, call.argument(side)), side, operand);
    Query *query = pg::select_from(parser->p_rtable);
    pg::take_range_table(query, parser);
    query->targetList = expandNSItemAttrs(parser, source, 0, true, -1);

    const RangeTblEntry *written = pg::copy_of(source->p_rte);
    operand.query = rewrite(context, query, parser, operand.label);

    operand.columns = std::exchange(operand.query->targetList, NIL);
    operand.roles = find_roles(operand.columns, context.lineage_type, operand.label);
    check_lineage(context.extension(), operand, written);
    for (TargetEntry *column : pg::each<TargetEntry>(operand.columns))
        column->expr = pg::as_expr(with_explicit_collation(as_base_type(pg::as_node(column->expr)),
                                                           written, column->resno));
    return pg::allocated(operand);
}

}  // namespace tpset::analyzer
