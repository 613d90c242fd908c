#include "analyzer/calls/join_condition.h"

#include "analyzer/casts.h"
#include "analyzer/strings.h"
#include "pg/types.h"

extern "C" {
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
}

namespace tpset::analyzer {
namespace {

// In the parsed condition, r's facts are the columns of relation 1 and s's those of relation 2.
Index relation_of(Side side) {
    return side + 1;
}

// The grammar of PL/pgSQL expressions is that of a SELECT without the keyword.
Node *parse_expression(const char *text) {
    const auto *select =
        castNode(SelectStmt, pg::nth<RawStmt>(raw_parser(text, RAW_PARSE_PLPGSQL_EXPR), 0)->stmt);
    const ResTarget *target =
        select->targetList == NIL ? nullptr : pg::nth<ResTarget>(select->targetList, 0);

    SelectStmt *bare = makeNode(SelectStmt);
    bare->targetList = select->targetList;
    bare->limitOption = select->limitOption;
    if (list_length(select->targetList) != 1 || target->name != nullptr || !equal(select, bare)) {
        const void *extra = list_length(select->targetList) > 1 ? lsecond(select->targetList)
                            : select->fromClause != NIL         ? pg::as_node(select->fromClause)
                            : select->whereClause != nullptr    ? select->whereClause
                                                                : static_cast<const void *>(target);
        ParseState *parser = make_parsestate(nullptr);
        parser->p_sourcetext = text;
        ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR),
                errmsg("join condition must be a single expression"),
                errhint("Write it as after ON: r.city = s.city AND r.size <= s.size."),
                parser_errposition(parser, exprLocation(pg::as_node(extra))));
    }
    return target->val;
}

void expose_facts(ParseState *parser, const Operand &operand, const char *alias) {
    Query *facts = pg::select_from(NIL);
    for (const int fact : pg::each<int>(operand.roles.facts)) {
        const Node *value = expression_at(operand.columns, fact);
        add_column(facts->targetList,
                   makeNullConst(exprType(value), exprTypmod(value), exprCollation(value)),
                   column_at(operand.columns, fact)->resname);
    }
    addNSItemToQuery(
        parser, addRangeTableEntryForSubquery(parser, facts, makeAlias(alias, NIL), false, true),
        true, true, true);
}

Node *refuse_role(ParseState *parser, ColumnRef *reference, Node *found) {
    const Node *last = pg::as_node(llast(reference->fields));
    if (found != nullptr || !IsA(last, String))
        return nullptr;
    const auto *sweep = static_cast<const Sweep *>(parser->p_ref_hook_state);
    for (const Operand *operand : sweep->all_operands()) {
        for (const TargetEntry *column : pg::each<TargetEntry>(operand->columns)) {
            if (!list_member_int(operand->roles.facts, column->resno) &&
                strcmp(column->resname, strVal(last)) == 0)
                ereport(
                    ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                    errmsg("column \"%s\" of %s is not a fact", column->resname, operand->label),
                    errhint("Rows match only while their times overlap. To test the stored time or "
                            "probability, "
                            "select it under another name in the operand, or write the join in "
                            "tp_query."),
                    parser_errposition(parser, reference->location));
        }
    }
    return nullptr;
}

Node *parse_condition(Context &context, Sweep *sweep) {
    const char *text = sweep->condition_text;
    InsideText inside;
    inside.begin(psprintf("condition of %s, over the fact columns of r and s", sweep->name), text);
    ParseState *parser = make_parser(context, text);
    parser->p_post_columnref_hook = refuse_role;
    parser->p_ref_hook_state = sweep;
    expose_facts(parser, *sweep->operands[kLeft], "r");
    expose_facts(parser, *sweep->operands[kRight], "s");

    Node *condition = parse_expression(text);
    check_table_names(context, condition);
    condition =
        coerce_to_boolean(parser, transformExpr(parser, condition, EXPR_KIND_JOIN_ON), sweep->name);
    assign_expr_collations(parser, condition);
    inside.end();

    Query *query = pg::select_from(parser->p_rtable);
    pg::take_range_table(query, parser);
    query->jointree->quals = condition;
    query->hasSubLinks = parser->p_hasSubLinks;
    return rewrite(context, query, parser, "a subquery in a join's condition")->jointree->quals;
}

// `condition` with one side's facts replaced by the sweep's columns.
Node *over_columns(const Sweep *sweep, Side side, const Node *condition) {
    const Operand &operand = *sweep->operands[side];
    const int first = sweep->first_fact_of(side);
    return pg::as_node(pg::replace_vars(condition, relation_of(side), [&](const Var *var) {
        if (var->varattno != 0)
            return expression_at(sweep->columns, first + var->varattno - 1);
        RowExpr *row = pg::make_row(RECORDOID, COERCE_IMPLICIT_CAST);
        for (const int fact : pg::each<int>(operand.roles.facts)) {
            row->args =
                lappend(row->args, expression_at(sweep->columns, first + list_length(row->args)));
            row->colnames =
                lappend(row->colnames, makeString(column_at(operand.columns, fact)->resname));
        }
        return pg::as_node(row);
    }));
}

}  // namespace

void analyze_condition(Context &context, Sweep *sweep, const Const *text) {
    sweep->condition_text = string_of(text);
    if (sweep->condition_text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("condition of %s is null", sweep->name),
                errhint("To match every pair of rows, give 'true'."));
    const Node *condition = parse_condition(context, sweep);
    sweep->condition =
        pg::list_of({over_columns(sweep, kLeft, over_columns(sweep, kRight, condition))});
}

bool reads_spelling(const List *condition) {
    const auto is_opaque_fact = [](Node *node) {
        return IsA(node, Var) && static_cast<Index>(castNode(Var, node)->varno) == kUnbound &&
               pg::likeness_of(exprType(node), exprCollation(node)) == pg::Likeness::Opaque;
    };
    return pg::any_node(condition, [&](Node *node) {
        const bool converts =
            IsA(node, CoerceViaIO) || IsA(node, CollateExpr) || IsA(node, RelabelType) ||
            (IsA(node, FuncExpr) && castNode(FuncExpr, node)->funcid != F_TEXT_BPCHAR);
        return converts && is_string_type(exprType(node)) && without_faithful_casts(node) == node &&
               pg::any_node(node, is_opaque_fact);
    });
}

}  // namespace tpset::analyzer
