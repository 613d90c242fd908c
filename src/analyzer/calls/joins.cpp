#include "analyzer/calls/joins.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "analyzer/calls/operand.h"
#include "analyzer/calls/set_operations.h"
#include "analyzer/strings.h"

extern "C" {
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
#include "utils/fmgroids.h"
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

void expose_facts(ParseState *parser, const Input &input, const char *alias) {
    Query *facts = pg::select_from(NIL);
    for (Node *fact : pg::each<Node>(input.facts))
        add_column(facts->targetList, pg::null_like(as_base_type(fact)), input.bag.name_of(fact));
    addNSItemToQuery(
        parser, addRangeTableEntryForSubquery(parser, facts, makeAlias(alias, NIL), false, true),
        true, true, true);
}

bool has_role_named(const Bag &bag, const char *name) {
    List *roles = list_copy(bag.times);
    for (const LineagePart *part : pg::each<LineagePart>(bag.lineages))
        roles = lappend(lappend(roles, part->lineage), part->probability);
    for (const Node *role : pg::each<Node>(roles)) {
        if (role != nullptr && strcmp(bag.name_of(role), name) == 0)
            return true;
    }
    return false;
}

Node *refuse_role(ParseState *parser, ColumnRef *reference, Node *found) {
    const Node *last = pg::as_node(llast(reference->fields));
    if (found != nullptr || !IsA(last, String))
        return nullptr;
    const auto *join = static_cast<const Operator *>(parser->p_ref_hook_state);
    for (const Input *input : pg::each<Input>(join->inputs)) {
        if (has_role_named(input->bag, strVal(last)))
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                    errmsg("column \"%s\" of %s is not a fact", strVal(last), input->label),
                    errhint("Rows match only while their times overlap. To test the stored time "
                            "or probability of such rows, select it under another name in the "
                            "operand. For rows that lie apart, use tp_widen or tp_nearest."),
                    parser_errposition(parser, reference->location));
    }
    return nullptr;
}

Node *parse_condition(Context &context, Operator *join) {
    const char *text = join->condition_text;
    InsideText inside;
    inside.begin(psprintf("condition of %s, over the fact columns of r and s", join->name), text);
    ParseState *parser = make_parser(context, text);
    parser->p_post_columnref_hook = refuse_role;
    parser->p_ref_hook_state = join;
    expose_facts(parser, join->input(kLeft), "r");
    expose_facts(parser, join->input(kRight), "s");

    Node *condition = parse_expression(text);
    check_table_names(context, condition);
    condition =
        coerce_to_boolean(parser, transformExpr(parser, condition, EXPR_KIND_JOIN_ON), join->name);
    assign_expr_collations(parser, condition);
    inside.end();

    Query *query = pg::select_from(parser->p_rtable);
    pg::take_range_table(query, parser);
    query->jointree->quals = condition;
    query->hasSubLinks = parser->p_hasSubLinks;
    return rewrite(context, query, parser, "a subquery in a join's condition")->jointree->quals;
}

// `condition` with one side's facts replaced by the join's columns.
Node *over_columns(const Operator &join, Side side, const Node *condition) {
    const Input &input = join.input(side);
    const int first = join.first_fact_of(side);
    return pg::as_node(pg::replace_vars(condition, relation_of(side), [&](const Var *var) {
        if (var->varattno != 0)
            return join.column(first + var->varattno - 1).symbol;
        RowExpr *row = pg::make_row(RECORDOID, COERCE_IMPLICIT_CAST);
        for (const Node *fact : pg::each<Node>(input.facts)) {
            row->args = lappend(row->args, join.column(first + list_length(row->args)).symbol);
            row->colnames = lappend(row->colnames, makeString(pstrdup(input.bag.name_of(fact))));
        }
        return pg::as_node(row);
    }));
}

// Whether its condition makes text of a fact whose equal values may be spelt differently.
bool reads_spelling(const Operator &join) {
    const List *facts = join.symbols();
    const auto is_opaque_fact = [&](Node *node) {
        return symbol_number(node) != 0 && list_member(facts, node) && has_spellings(node);
    };
    return pg::any_node(join.conditions, [&](Node *node) {
        const bool converts =
            IsA(node, CoerceViaIO) || IsA(node, CollateExpr) || IsA(node, RelabelType) ||
            (IsA(node, FuncExpr) && castNode(FuncExpr, node)->funcid != F_TEXT_BPCHAR);
        return converts && is_string_type(exprType(node)) && without_faithful_casts(node) == node &&
               pg::any_node(node, is_opaque_fact);
    });
}

}  // namespace

Operator *join_operands(Context &context, const Call &call, const Kind &kind) {
    Operator *join = operate(context, call, kind);
    join->condition_text = string_of(castNode(Const, call.argument(2)));
    if (join->condition_text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("condition of %s is null", call.name),
                errhint("To match every pair of rows, give 'true'."));
    const Node *condition = parse_condition(context, join);
    join->conditions =
        conjuncts_of(over_columns(*join, kLeft, over_columns(*join, kRight, condition)));
    return join;
}

TimedRows analyze_join(Context &context, const Call &call) {
    Operator *join = join_operands(context, call, kJoin);
    // Each row must then meet the condition by itself, before those of one fact are merged.
    join->keeps_duplicates = reads_spelling(*join);
    const TimedRows rows = timed_rows_of(join);
    return join->keeps_duplicates ? distinct_rows(context, call.name, rows) : rows;
}

}  // namespace tpset::analyzer
