// An operand becomes SELECT * FROM it, made by the server's own parser. So privileges, row-level
// security and security barriers hold as they do for any query.
#include "analyzer/operand.h"

#include "analyzer/row_types.h"
#include "planner/parallel_mode.h"

extern "C" {
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/analyze.h"
#include "parser/parser.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/varlena.h"
}

namespace tpset::planner {
namespace {

[[noreturn]] void refuse_writing(const char *label, const char *what) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s must be one query that only reads", label), errdetail("It %s.", what));
    pg_unreachable();
}

// The parts of a table's name, or NIL if the text is something else.
List *as_qualified_name(const char *text) {
    bool in_quotes = false;
    for (const char *at = text; *at != '\0'; at++) {
        in_quotes ^= *at == '"';
        if (!in_quotes && strchr("(*;'", *at) != nullptr)
            return NIL;
    }
    List *parts = NIL;
    if (!SplitIdentifierString(pstrdup(text), '.', &parts))
        return NIL;
    List *name = NIL;
    for (char *part : pg::each<char>(parts))
        name = lappend(name, makeString(part));
    return name;
}

bool writes(Node *node) {
    return IsA(node, Query) && castNode(Query, node)->commandType != CMD_SELECT;
}

Query *parse_query(const char *text, const char *label) {
    InsideText inside;
    inside.begin(label, text);
    const List *statements = raw_parser(text, RAW_PARSE_DEFAULT);
    if (list_length(statements) != 1)
        refuse_writing(label, statements == NIL ? "is empty" : "has several statements");
    auto *statement = pg::nth<RawStmt>(statements, 0);
    if (!IsA(statement->stmt, SelectStmt))
        refuse_writing(label, "is not a SELECT");

    ParseState *parser = make_parsestate(nullptr);
    parser->p_sourcetext = text;
    Query *query = transformTopLevelStmt(parser, statement);
    free_parsestate(parser);
    if (pg::any_node(query, writes))
        refuse_writing(label, query->commandType == CMD_UTILITY ? "has an INTO clause"
                                                                : "changes data in WITH");
    if (pg::any_node(query, locks_rows))
        refuse_writing(label, "locks rows");
    inside.end();
    return query;
}

ParseNamespaceItem *add_table(ParseState *parser, Oid table, Operand &operand) {
    Relation relation = try_relation_open(table, AccessShareLock);
    if (relation == nullptr)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", table));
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

ParseNamespaceItem *add_source(ParseState *parser, const Const *argument, Side side,
                               Operand &operand) {
    const Oid type = getBaseType(argument->consttype);
    if (const Oid table = get_typ_typrelid(type); OidIsValid(table) && argument->constisnull) {
        ParseNamespaceItem *item = add_table(parser, table, operand);
        watch_row_type(table);
        return item;
    }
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
        return add_table(parser,
                         RangeVarGetRelid(makeRangeVarFromNameList(name), AccessShareLock, false),
                         operand);
    return addRangeTableEntryForSubquery(parser, parse_query(text, operand.label),
                                         makeAlias(side == kLeft ? "r" : "s", NIL), false, true);
}

[[noreturn]] void refuse_probability_alone(const Call &call, const Operand &operand,
                                           const RangeTblEntry *source) {
    const char *schema = get_namespace_name(get_func_namespace(call.expression->funcid));
    const char *prefix =
        TypeIsVisible(lineage_type(call)) ? "" : psprintf("%s.", quote_identifier(schema));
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
    pg_unreachable();
}

}  // namespace

char *label_by_position(const Call &call, Side side) {
    const char *position = call.operand_count() == 1 ? "" : side == kLeft ? "first " : "second ";
    return psprintf("the %soperand of %s", position, call.name);
}

Query *rewrite(PlannerInfo *root, Query *query, ParseState *parser) {
    query->commandType = CMD_SELECT;
    query->querySource = QSRC_ORIGINAL;
    query->canSetTag = true;
    query->hasSubLinks = parser->p_hasSubLinks;
    pg::take_range_table(query, parser);
    free_parsestate(parser);
    query = pg::nth<Query>(QueryRewrite(query), 0);

    List *relations = NIL;
    List *other_objects = NIL;
    bool has_row_security = false;
    extract_query_dependencies(pg::as_node(query), &relations, &other_objects, &has_row_security);
    PlannerGlobal *global = root->glob;
    global->relationOids = list_concat(global->relationOids, relations);
    global->invalItems = list_concat(global->invalItems, other_objects);
    global->dependsOnRole |= has_row_security;

    if (global->parallelModeOK && max_parallel_hazard(query) == PROPARALLEL_UNSAFE)
        forbid_parallel_mode(root);
    return query;
}

Operand *query_operand(PlannerInfo *root, const Call &call, Side side) {
    Operand operand = {};
    operand.label = label_by_position(call, side);

    ParseState *parser = make_parsestate(nullptr);
    ParseNamespaceItem *source =
        add_source(parser, castNode(Const, call.argument(side)), side, operand);
    operand.columns = expandNSItemAttrs(parser, source, 0, true, -1);
    operand.roles = find_roles(operand.columns, lineage_type(call), 1, operand.label);
    operand.uncertain = operand.roles.lineage != 0;
    if (operand.roles.probability != 0 && !operand.uncertain)
        refuse_probability_alone(call, operand, source->p_rte);

    for (TargetEntry *column : pg::each<TargetEntry>(operand.columns)) {
        Node *value = pg::as_node(column->expr);
        int32 typmod = exprTypmod(value);
        const Oid base_type = getBaseTypeAndTypmod(exprType(value), &typmod);
        column->expr = pg::as_expr(applyRelabelType(value, base_type, typmod, exprCollation(value),
                                                    COERCE_IMPLICIT_CAST, -1, false));
    }

    RangeTblRef *reference = makeNode(RangeTblRef);
    reference->rtindex = source->p_rtindex;
    Query *query = makeNode(Query);
    query->jointree = makeFromExpr(pg::list_of({reference}), nullptr);
    query->targetList = pg::copy_of(operand.columns);
    operand.query = rewrite(root, query, parser);
    return pg::allocated(operand);
}

}  // namespace tpset::planner
