#include "analyzer/join_condition.h"

#include "analyzer/operand.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_type.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/subselect.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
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
    Query *facts = makeNode(Query);
    facts->commandType = CMD_SELECT;
    facts->jointree = makeFromExpr(NIL, nullptr);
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

// As a list of conjuncts.
List *parse_condition(PlannerInfo *root, const Sweep *sweep) {
    InsideText inside;
    inside.begin(psprintf("condition of %s, over the fact columns of r and s", sweep->call.name),
                 sweep->condition_text);
    ParseState *parser = make_parsestate(nullptr);
    parser->p_sourcetext = sweep->condition_text;
    expose_facts(parser, *sweep->operands[kLeft], "r");
    expose_facts(parser, *sweep->operands[kRight], "s");

    Node *condition =
        transformExpr(parser, parse_expression(sweep->condition_text), EXPR_KIND_JOIN_ON);
    condition = coerce_to_boolean(parser, condition, sweep->call.name);
    assign_expr_collations(parser, condition);
    if (pg::any_node(condition, locks_rows))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("join condition must not lock rows"));
    inside.end();

    Query *query = makeNode(Query);
    query->jointree = makeFromExpr(parser->p_joinlist, condition);
    condition = eval_const_expressions(root, rewrite(root, query, parser)->jointree->quals);
    return make_ands_implicit(canonicalize_qual(pg::as_expr(condition), false));
}

// `expression` with one side's facts replaced by fact(i), counting from 0.
template <typename Fact>
Node *over_facts(const Node *expression, Side side, const Operand &operand, Fact fact) {
    return pg::as_node(pg::replace_vars(expression, relation_of(side), [&](const Var *var) {
        if (var->varattno != 0)
            return fact(var->varattno - 1);
        RowExpr *row = pg::make_row(RECORDOID, COERCE_IMPLICIT_CAST);
        for (int i = 0; i < list_length(operand.roles.facts); i++) {
            row->args = lappend(row->args, fact(i));
            row->colnames = lappend(
                row->colnames,
                makeString(
                    column_at(operand.columns, list_nth_int(operand.roles.facts, i))->resname));
        }
        return pg::as_node(row);
    }));
}

bool reads_only(const Node *expression, Side side) {
    const auto reads = [&](Side which) {
        return pg::any_node(expression, [&](Node *node) {
            return IsA(node, Var) &&
                   static_cast<Index>(castNode(Var, node)->varno) == relation_of(which);
        });
    };
    return reads(side) && !reads(other(side));
}

// The type in whose default order the operator is the equality, if there is one.
Oid key_type(const OpExpr *equality) {
    const Oid left = getBaseType(exprType(pg::nth<Node>(equality->args, 0)));
    const Oid right = getBaseType(exprType(pg::nth<Node>(equality->args, 1)));
    for (const auto &[narrow, wide] : {std::pair(left, right), std::pair(right, left)}) {
        const bool exact = narrow == wide || (narrow == INT2OID && wide == INT4OID) ||
                           ((narrow == INT2OID || narrow == INT4OID) && wide == INT8OID) ||
                           (narrow == FLOAT4OID && wide == FLOAT8OID) ||
                           (narrow == NAMEOID && wide == TEXTOID);
        const TypeCacheEntry *type =
            lookup_type_cache(wide, TYPECACHE_BTREE_OPFAMILY | TYPECACHE_LT_OPR);
        if (exact && OidIsValid(type->lt_opr) &&
            get_op_opfamily_strategy(equality->opno, type->btree_opf) == BTEqualStrategyNumber)
            return wide;
    }
    return InvalidOid;
}

void add_key(Operand *operand, Side side, const Node *expression, Oid type, Oid collation,
             bool strict) {
    Node *value = over_facts(expression, side, *operand, [&](int i) {
        return expression_at(operand->columns, list_nth_int(operand->roles.facts, i));
    });
    TargetEntry key = {};
    key.expr = pg::as_expr(value);
    retype_column(&key, type, collation);

    int number = 0;
    const char *name = "expression";
    for (const int fact : pg::each<int>(operand->roles.facts)) {
        const TargetEntry *column = column_at(operand->columns, fact);
        if (equal(column->expr, key.expr))
            number = fact;
        if (equal(strip_implicit_coercions(pg::as_node(column->expr)),
                  strip_implicit_coercions(value)))
            name = column->resname;
    }
    if (number == 0)
        number = add_column(operand->columns, key.expr, name);
    operand->keys = lappend_int(operand->keys, number);
    if (strict)
        operand->strict_keys = lappend_int(operand->strict_keys, number);
}

// Takes `r.a = s.b` and `r.a IS NOT DISTINCT FROM s.b`, either way round.
bool take_as_key(const Sweep *sweep, Node *conjunct) {
    const bool strict = !is_notclause(conjunct);
    Node *test = strict ? conjunct : pg::as_node(get_notclausearg(conjunct));
    if (!(strict ? IsA(test, OpExpr) : IsA(test, DistinctExpr)) || contain_subplans(test) ||
        contain_volatile_functions(test))
        return false;
    const auto *equality = reinterpret_cast<const OpExpr *>(test);
    if (list_length(equality->args) != 2)
        return false;

    const int left_at = reads_only(pg::nth<Node>(equality->args, 0), kLeft) ? 0 : 1;
    Node *sides[] = {pg::nth<Node>(equality->args, left_at),
                     pg::nth<Node>(equality->args, 1 - left_at)};
    if (!reads_only(sides[kLeft], kLeft) || !reads_only(sides[kRight], kRight))
        return false;
    const Oid type = key_type(equality);
    if (!OidIsValid(type) || (type_is_collatable(type) && !OidIsValid(equality->inputcollid)))
        return false;

    // A full join must find both sides' all-NULL facts in one group, since they pad alike.
    const auto is_whole_row = [](Node *node) {
        return IsA(node, Var) && castNode(Var, node)->varattno == 0;
    };
    if (sweep->operation() == Operation::FullJoin &&
        (contain_nonstrict_functions(pg::as_node(equality->args)) ||
         pg::any_node(test, is_whole_row)))
        return false;

    for (const Side side : sweep::kSides)
        add_key(sweep->operands[side], side, sides[side], type,
                type_is_collatable(type) ? equality->inputcollid : InvalidOid, strict);
    return true;
}

// s goes first: the sweep's own relation may have the number 2, but never 1.
Node *over_sweep_columns(const Sweep *sweep, Node *conjunct) {
    for (const Side side : {kRight, kLeft}) {
        const int first = side == kLeft ? 1 : 1 + list_length(sweep->operands[kLeft]->roles.facts);
        conjunct = over_facts(conjunct, side, *sweep->operands[side],
                              [&](int i) { return expression_at(sweep->columns, first + i); });
    }
    return conjunct;
}

}  // namespace

void analyze_condition(PlannerInfo *root, Sweep *sweep) {
    sweep->condition_text = string_of(castNode(Const, sweep->call.argument(2)));
    if (sweep->condition_text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("condition of %s is null", sweep->call.name),
                errhint("To match every pair of rows, give 'true'."));

    for (Node *conjunct : pg::each<Node>(parse_condition(root, sweep))) {
        if (!take_as_key(sweep, conjunct))
            sweep->condition =
                lappend(sweep->condition,
                        SS_process_sublinks(root, over_sweep_columns(sweep, conjunct), true));
    }
}

}  // namespace tpset::planner
