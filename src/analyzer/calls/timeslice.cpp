#include "analyzer/calls/timeslice.h"

#include "analyzer/casts.h"
#include "analyzer/reference.h"
#include "pg/types.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_class.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_type.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace tpset::analyzer {
namespace {

using pg::comparison;
using pg::function_call;
using pg::or_null;

struct Slice {
    const Context &context;
    const TypeCacheEntry *range_type;
    Node *period;  // a range that is not NULL
};

// A parameter without a type is taken for text, which is not what a driver may want to send.
void hint_at_cast(void *point_type) {
    errhint("Give a value of type %1$s, or a range. Cast a parameter that has no type: $1::%1$s.",
            format_type_be(*static_cast<Oid *>(point_type)));
}

Node *parsed_time(const Const *constant, Oid range_type, Oid point_type) {
    char *text = string_of(constant);
    const char *first = text;
    while (text != nullptr && scanner_isspace(*first))
        first++;
    const bool is_range =
        text == nullptr || *first == '[' || *first == '(' || pg_strncasecmp(first, "empty", 5) == 0;
    ErrorContextCallback hint = {error_context_stack, hint_at_cast, &point_type};
    error_context_stack = &hint;
    Node *time = literal(text, is_range ? range_type : point_type);
    error_context_stack = hint.previous;
    return time;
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

// Partition pruning does not understand overlap, so spell out what follows from it for a key of
// lower(t), upper(t) or t.
List *pruning_tests(const Slice &slice, const pg::BuiltInRange &known, const Node *time) {
    const Oid point_type = known.point_type;
    const auto bound_or = [&](Oid bound, const char *otherwise) {
        return pg::coalesce(function_call(bound, point_type, {slice.period}),
                            literal(otherwise, point_type));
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

bool is_intersection(const Context &context, Oid function) {
    return function == F_RANGE_INTERSECT ||
           function ==
               context.extension().find_function("tp_common_time", {ANYRANGEOID, ANYRANGEOID});
}

// The tests that keep rows outside the period from being read. The time of joined rows is the
// intersection of their own, which each may have an index.
List *overlap_tests(const Slice &slice, const Query *query, Node *time) {
    if (IsA(time, FuncExpr) && is_intersection(slice.context, castNode(FuncExpr, time)->funcid)) {
        const List *parts = castNode(FuncExpr, time)->args;
        return list_concat(overlap_tests(slice, query, pg::nth<Node>(parts, 0)),
                           overlap_tests(slice, query, pg::nth<Node>(parts, 1)));
    }
    List *tests = pg::list_of({overlaps_or_is_null(query, time, slice.period)});
    for (const pg::BuiltInRange &known : pg::kBuiltInRanges) {
        if (known.type == slice.range_type->type_id && pg::any_node(query, reads_partitions))
            tests = list_concat(tests, pruning_tests(slice, known, time));
    }
    return tests;
}

void clip_query(const Slice &slice, Operand *operand) {
    TargetEntry *column = column_at(operand->columns, operand->roles.time);
    Node *time = pg::as_node(column->expr);
    pg::add_conditions(operand->query, overlap_tests(slice, operand->query, time));
    column->expr = pg::as_expr(
        function_call(F_RANGE_INTERSECT, slice.range_type->type_id, {time, slice.period}));
}

void clip_operands(const Slice &slice, const Sweep *sweep) {
    check_stack_depth();
    for (Operand *operand : sweep->all_operands()) {
        if (operand->nested != nullptr && !commutes_with_clipping(operand->nested))
            read_through_query(slice.context, *operand);
        if (operand->nested != nullptr)
            clip_operands(slice, operand->nested);
        else
            clip_query(slice, operand);
    }
}

}  // namespace

Expr *overlaps_or_is_null(const Query *query, const Node *time, const Node *other) {
    Expr *overlaps = comparison(OID_RANGE_OVERLAP_OP, time, other);
    return pg::is_never_null(query, time) ? overlaps : or_null(overlaps, time);
}

bool commutes_with_clipping(const Sweep *sweep) {
    return !looks_across_time(sweep->operation) &&
           (sweep->aggregation == nullptr || sweep->aggregation->grouped);
}

void clip(Context &context, Sweep *sweep, Node *at) {
    const Oid type = exprType(expression_at(sweep->columns, sweep->roles.time));
    const TypeCacheEntry *range_type = lookup_type_cache(type, TYPECACHE_RANGE_INFO);
    Node *period =
        function_call(context.extension().function("tp_period", {ANYRANGEOID, ANYOID}), type,
                      {makeNullConst(type, -1, InvalidOid),
                       typed_time(at, type, range_type->rngelemtype->type_id)});
    clip_operands({context, range_type, period}, sweep);
}

}  // namespace tpset::analyzer
