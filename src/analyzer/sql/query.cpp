#include "analyzer/sql/query.h"

#include "algebra/casts.h"
#include "analyzer/calls/set_operations.h"
#include "analyzer/sql/notices.h"
#include "analyzer/sql/parse.h"
#include "analyzer/sql/select.h"
#include "analyzer/strings.h"

namespace tpset::analyzer {
namespace {

void check_outputs(const Sql &sql, const Query *query) {
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (column->resjunk)
            continue;
        const bool is_lineage = base_type_of(column) == sql.algebra().lineage_type;
        if (is_lineage || strcmp(column->resname, "t") == 0 || strcmp(column->resname, "p") == 0)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    is_lineage
                        ? errmsg("output column \"%s\" cannot have type lineage", column->resname)
                        : errmsg("an output column cannot be named \"%s\"", column->resname),
                    errhint("The result gets its own time, lineage and probability, so leave it "
                            "out, or build it in a subquery. To keep a stored value as a fact, %s.",
                            is_lineage ? "cast it to text" : "give it another name with AS"),
                    parser_errposition(sql.parser, exprLocation(pg::as_node(column->expr))));
    }
}

// `text` is nullptr for a stored query.
TimedRows translate(Context &context, const Query *rewritten, const char *text) {
    const Place outer = context.place;
    context.place = {text != nullptr ? outer.with_queries : NIL, true, text == nullptr};
    Sql sql = {context, make_parsestate(nullptr), read_query(context, rewritten).time_type};
    sql.parser->p_sourcetext = text;
    if (!OidIsValid(sql.time_type))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("the query reads no table with a range column for the time"),
                errhint("Build one from start and end columns in a view, or in a subquery in FROM: "
                        "(SELECT ..., tstzrange(start_time, end_time) AS t FROM ...)"));
    check_outputs(sql, rewritten);
    const Selection rows = translate_select(sql, rewritten, {all_outputs(), false});
    context.place = outer;
    context.algebra.dissolved = lappend(context.algebra.dissolved, const_cast<Query *>(rewritten));

    const TimedRows result =
        distinct_rows(context, "tp_query", {{rows.bag, rows.outputs}, sql.time_type});
    const Operator *distinct = result.bag.only_operator();
    for (int i = 0; i < list_length(distinct->columns); i++)
        distinct->column(i).name = column_at(rewritten->targetList, i + 1)->resname;
    return result;
}

}  // namespace

TimedRows analyze_query(Context &context, const Call &call) {
    const char *text = string_of(castNode(Const, call.argument(0)));
    if (text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("query of tp_query is null"));
    // The parser takes only a constant or a symbol for a parameter.
    Symbols &symbols = context.algebra.symbols;
    List *values = NIL;
    List *arguments = NIL;
    for (int i = 1; i < call.argument_count(); i++) {
        Node *value = context.admit(call.argument(i));
        values = lappend(values, value);
        arguments = lappend(arguments,
                            IsA(value, Const) || IsA(value, Param) ? value : symbols.like(value));
    }

    InsideText inside;
    inside.begin("query of tp_query", text);
    const Query *parsed = substituted(parse_sql(context, text, arguments), arguments, values);
    const TimedRows rows = translate_text(context, parsed, text);
    inside.end();
    return rows;
}

TimedRows analyze_view(Context &context, const Call &call) {
    const auto *stored = static_cast<const Query *>(pointee(call.argument(0)));
    if (stored == nullptr)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tp_view is for the views of tp_create_view only"));
    return translate(context, stored, nullptr);
}

TimedRows translate_text(Context &context, const Query *parsed, const char *text) {
    const TimedRows rows = translate(
        context, rewrite(context, pg::copy_of(parsed), make_parser(context, text), "the query"),
        text);
    if (!context.is_trial && !context.place.in_view)
        raise_notices(context, parsed);
    return rows;
}

}  // namespace tpset::analyzer
