#include "analyzer/timeslice.h"

#include "pg/types.h"

extern "C" {
#include "access/htup_details.h"
#include "access/stratnum.h"
#include "catalog/pg_class.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_type.h"
#include "parser/parsetree.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

struct Slice {
    const TypeCacheEntry *range_type;
    Node *period;  // a range that is not NULL
};

Node *literal(const char *text, Oid type) {
    Const *untyped =
        makeConst(UNKNOWNOID, -1, InvalidOid, -2, CStringGetDatum(text), text == nullptr, false);
    return converted(pg::as_node(untyped), type, -1, COERCION_IMPLICIT);
}

Node *parsed_time(const Const *constant, Oid range_type, Oid point_type) {
    char *text = string_of(constant);
    const char *first = text;
    while (text != nullptr && scanner_isspace(*first))
        first++;
    const bool is_range =
        text == nullptr || *first == '[' || *first == '(' || pg_strncasecmp(first, "empty", 5) == 0;
    return literal(text, is_range ? range_type : point_type);
}

// A point or a range of the operand's time.
Node *typed_time(Node *at, Oid range_type, Oid point_type) {
    const Oid type = getBaseType(exprType(at));
    if (is_string_type(type))
        return parsed_time(castNode(Const, at), range_type, point_type);

    const bool would_round = pg::is_integer_type(point_type) && !pg::is_integer_type(type);
    Node *typed =
        would_round && type != range_type
            ? nullptr
            : converted(at, type == range_type ? range_type : point_type, -1, COERCION_ASSIGNMENT);
    if (typed == nullptr)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("tp_timeslice cannot slice time of type %s at a value of type %s",
                       format_type_be(range_type), format_type_be(type)),
                errhint("Give a value of type %s or %s.", format_type_be(point_type),
                        format_type_be(range_type)));
    return typed;
}

Node *function_call(Oid function, Oid type, std::initializer_list<const void *> arguments) {
    return pg::as_node(makeFuncExpr(function, type, pg::copy_of(pg::list_of(arguments)), InvalidOid,
                                    InvalidOid, COERCE_EXPLICIT_CALL));
}

Expr *comparison(Oid op, const Node *left, const Node *right) {
    return make_opclause(op, BOOLOID, false, pg::as_expr(pg::copy_of(left)),
                         pg::as_expr(pg::copy_of(right)), InvalidOid, InvalidOid);
}

Expr *or_null(Expr *test, const Node *value) {
    NullTest *is_null = makeNode(NullTest);
    is_null->arg = pg::as_expr(pg::copy_of(value));
    is_null->nulltesttype = IS_NULL;
    is_null->location = -1;
    return make_orclause(pg::list_of({test, is_null}));
}

// Partition pruning does not understand overlap, so spell out what follows from it for a key of
// lower(t), upper(t) or t.
List *pruning_tests(const Slice &slice, const pg::BuiltInRange &known, const Node *time) {
    const Oid point_type = known.point_type;
    const auto bound_or = [&](Oid bound, const char *otherwise) {
        CoalesceExpr *either = makeNode(CoalesceExpr);
        either->coalescetype = point_type;
        either->args = pg::list_of(
            {function_call(bound, point_type, {slice.period}), literal(otherwise, point_type)});
        either->location = -1;
        return pg::as_node(either);
    };
    const auto test_bound = [&](Oid bound, int16 strategy, const Node *limit) {
        const Oid family = lookup_type_cache(point_type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
        const Node *own = function_call(bound, point_type, {time});
        return or_null(
            comparison(get_opfamily_member(family, point_type, point_type, strategy), own, limit),
            own);
    };

    const Node *start = bound_or(F_LOWER_ANYRANGE, known.least);
    const Node *end = bound_or(F_UPPER_ANYRANGE, known.greatest);
    List *tests = pg::list_of({test_bound(F_LOWER_ANYRANGE, BTLessEqualStrategyNumber, end),
                               test_bound(F_UPPER_ANYRANGE, BTGreaterEqualStrategyNumber, start)});

    // Ranges sort by their start, so none that overlaps the period sorts after [its end,). One
    // that starts after the greatest point holds nothing.
    const Node *last =
        function_call(known.constructor, known.type, {end, literal(nullptr, point_type)});
    return lappend(tests, or_null(comparison(OID_RANGE_LESS_EQUAL_OP, time, last), time));
}

bool reads_partitions(Node *node) {
    if (!IsA(node, Query))
        return false;
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(castNode(Query, node)->rtable)) {
        if (entry->rtekind == RTE_RELATION && entry->relkind == RELKIND_PARTITIONED_TABLE)
            return true;
    }
    return false;
}

bool is_never_null(const Query *query, Node *time) {
    const RangeTblEntry *source = rt_fetch(1, query->rtable);
    if (!IsA(time, Var) || source->rtekind != RTE_RELATION)
        return false;
    HeapTuple column = SearchSysCacheAttNum(source->relid, castNode(Var, time)->varattno);
    const bool not_null = reinterpret_cast<Form_pg_attribute>(GETSTRUCT(column))->attnotnull;
    ReleaseSysCache(column);
    return not_null;
}

void clip_leaf(const Slice &slice, Operand *leaf) {
    TargetEntry *column = column_at(leaf->columns, leaf->roles.time);
    Node *time = pg::as_node(column->expr);

    // A NULL time must get through, to be reported.
    Expr *overlaps = comparison(OID_RANGE_OVERLAP_OP, time, slice.period);
    List *tests =
        pg::list_of({is_never_null(leaf->query, time) ? overlaps : or_null(overlaps, time)});
    for (const pg::BuiltInRange &known : pg::kBuiltInRanges) {
        if (known.type == slice.range_type->type_id && pg::any_node(leaf->query, reads_partitions))
            tests = list_concat(tests, pruning_tests(slice, known, time));
    }

    FromExpr *from = leaf->query->jointree;
    from->quals = make_and_qual(from->quals, pg::as_node(make_ands_explicit(tests)));
    column->expr = pg::as_expr(
        function_call(F_RANGE_INTERSECT, slice.range_type->type_id, {time, slice.period}));
}

void clip_leaves(const Slice &slice, const Sweep *sweep) {
    check_stack_depth();
    for (Operand *operand : sweep->all_operands()) {
        if (operand->nested != nullptr)
            clip_leaves(slice, operand->nested);
        else
            clip_leaf(slice, operand);
    }
}

}  // namespace

bool can_move_down(const Node *at) {
    if (is_string_type(exprType(at)))
        return IsA(at, Const);
    return !contain_volatile_functions(pg::as_node(at)) && !contain_subplans(pg::as_node(at)) &&
           !pg::any_node(at, [](Node *node) { return IsA(node, PlaceHolderVar); });
}

void clip(PlannerInfo *root, const Call &call, Sweep *sweep) {
    const Oid type = exprType(expression_at(sweep->columns, sweep->roles.time));
    const TypeCacheEntry *range_type = lookup_type_cache(type, TYPECACHE_RANGE_INFO);
    Node *at = typed_time(pg::copy_of(call.argument(1)), type, range_type->rngelemtype->type_id);

    Node *period = eval_const_expressions(
        root, function_call(sibling_function(call, "tp_period", {ANYRANGEOID, ANYOID}), type,
                            {makeNullConst(type, -1, InvalidOid), at}));
    // Columns of a LATERAL call's neighbours are one level further out for the leaves.
    IncrementVarSublevelsUp(period, 1, 0);
    clip_leaves({range_type, period}, sweep);
}

}  // namespace tpset::planner
