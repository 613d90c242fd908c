#include "analyzer/strings.h"

#include "analyzer/sql/with.h"

extern "C" {
#include "parser/analyze.h"
#include "parser/parser.h"
#include "rewrite/rewriteHandler.h"
#include "utils/varlena.h"
}

namespace tpset::analyzer {
namespace {

void point_into_text(void *argument) {
    const auto *inside = static_cast<InsideText *>(argument);
    if (const int position = geterrposition(); position > 0) {
        errposition(0);
        internalerrposition(position);
        internalerrquery(inside->text);
    }
    errcontext("%s", inside->role);
}

[[noreturn]] void refuse_writing(const char *label, const char *what) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s must be one query that only reads", label), errdetail("It %s.", what));
    pg_unreachable();
}

Node *refuse_parameter(ParseState *parser, ParamRef *parameter) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_PARAMETER),
            errmsg("there is no parameter $%d", parameter->number),
            errhint("A string cannot see the statement's parameters. Pass the value with "
                    "tp_query('... $1 ...', value), "
                    "or filter the call's result."),
            parser_errposition(parser, parameter->location));
    pg_unreachable();
}

bool writes(Node *node) {
    return IsA(node, Query) && castNode(Query, node)->commandType != CMD_SELECT;
}

bool locks_rows(Node *node) {
    return IsA(node, Query) && castNode(Query, node)->rowMarks != NIL;
}

}  // namespace

void InsideText::begin(const char *its_role, const char *its_text) {
    *this = {{error_context_stack, point_into_text, this}, its_role, its_text};
    error_context_stack = &callback;
}

ParseState *make_parser(Context &context, const char *text) {
    ParseState *around = make_parsestate(nullptr);
    around->p_ctenamespace = with_queries_as_tables(context);
    ParseState *parser = make_parsestate(around->p_ctenamespace == NIL ? nullptr : around);
    parser->p_sourcetext = text;
    parser->p_queryEnv = context.scope.environment;
    parser->p_paramref_hook = refuse_parameter;
    return parser;
}

RawStmt *parse_select(const char *text, const char *label) {
    const List *statements = raw_parser(text, RAW_PARSE_DEFAULT);
    if (list_length(statements) != 1)
        refuse_writing(label, statements == NIL ? "is empty" : "has several statements");
    auto *statement = pg::nth<RawStmt>(statements, 0);
    if (!IsA(statement->stmt, SelectStmt))
        refuse_writing(label, "is not a SELECT");
    return statement;
}

Query *analyze_select(const Context &context, ParseState *parser, RawStmt *statement,
                      const char *label) {
    check_table_names(context, statement->stmt);
    Query *query = transformTopLevelStmt(parser, statement);
    if (pg::any_node(query, writes))
        refuse_writing(label, query->commandType == CMD_UTILITY ? "has an INTO clause"
                                                                : "changes data in WITH");
    return query;
}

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

void (*string_node_hook)(Node *raw_node) = nullptr;

void check_table_names(const Context &context, const Node *raw_tree) {
    if (context.scope.with_names == NIL && string_node_hook == nullptr)
        return;
    const auto defines = [&](const char *name) {
        return find_with_query(context, name) != nullptr ||
               pg::any_raw_node(raw_tree, [&](Node *node) {
                   return IsA(node, CommonTableExpr) &&
                          strcmp(castNode(CommonTableExpr, node)->ctename, name) == 0;
               });
    };
    pg::any_raw_node(raw_tree, [&](Node *node) {
        const auto *table = reinterpret_cast<RangeVar *>(node);
        if (IsA(node, RangeVar) && table->schemaname == nullptr &&
            list_member(context.scope.with_names, makeString(table->relname)) &&
            !defines(table->relname))
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("\"%s\" is a WITH query of the statement, which a string cannot read",
                           table->relname),
                    errhint("Move the WITH clause into the string. For a table of that name, give "
                            "its schema."));
        if (string_node_hook != nullptr &&
            !(IsA(node, RangeVar) && table->schemaname == nullptr && defines(table->relname)))
            string_node_hook(node);
        return false;
    });
}

Query *rewrite(Context &context, Query *query, ParseState *parser, const char *label) {
    if (post_parse_analyze_hook != nullptr && !context.is_trial)
        post_parse_analyze_hook(parser, query, nullptr);
    free_parsestate(parser);

    query = pg::nth<Query>(QueryRewrite(query), 0);
    if (pg::any_node(query, locks_rows))
        refuse_writing(label, "locks rows");
    bind_with_names(context, query);
    context.algebra.queries = lappend(context.algebra.queries, pg::copy_of(query));
    return query;
}

}  // namespace tpset::analyzer
