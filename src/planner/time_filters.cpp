#include "planner/time_filters.h"

#include "algebra/casts.h"
#include "pg/expressions.h"

extern "C" {
#include "access/stratnum.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace tpset::planner {
namespace {

using namespace algebra;
using namespace executor;

// What a function says of its first argument, against its second.
enum class Test { None, Overlaps, Contains, Within, Before, After };

Test test_of(Oid function) {
    switch (function) {
        case F_RANGE_OVERLAPS:
        case F_RANGE_OVERLAPS_MULTIRANGE:
        case F_MULTIRANGE_OVERLAPS_RANGE:
            return Test::Overlaps;
        case F_RANGE_CONTAINS:
        case F_RANGE_CONTAINS_ELEM:
        case F_RANGE_CONTAINS_MULTIRANGE:
        case F_MULTIRANGE_CONTAINS_RANGE:
            return Test::Contains;
        case F_RANGE_CONTAINED_BY:
        case F_ELEM_CONTAINED_BY_RANGE:
        case F_RANGE_CONTAINED_BY_MULTIRANGE:
        case F_MULTIRANGE_CONTAINED_BY_RANGE:
            return Test::Within;
        case F_RANGE_BEFORE:
        case F_RANGE_BEFORE_MULTIRANGE:
        case F_MULTIRANGE_BEFORE_RANGE:
            return Test::Before;
        case F_RANGE_AFTER:
        case F_RANGE_AFTER_MULTIRANGE:
        case F_MULTIRANGE_AFTER_RANGE:
            return Test::After;
        default:
            return Test::None;
    }
}

Test commuted(Test test) {
    return test == Test::Contains ? Test::Within
           : test == Test::Within ? Test::Contains
           : test == Test::Before ? Test::After
           : test == Test::After  ? Test::Before
                                  : test;
}

}  // namespace

bool TimeFilters::add(RestrictInfo *clause) {
    Node *test = pg::as_node(clause->clause);
    const List *arguments = is_opclause(test)     ? castNode(OpExpr, test)->args
                            : is_funcclause(test) ? castNode(FuncExpr, test)->args
                                                  : NIL;
    if (list_length(arguments) != 2 || contain_volatile_functions(test) || contain_subplans(test))
        return false;
    const auto reads_call = [&](const Node *value) {
        return pg::any_node(value, [&](Node *node) {
            return IsA(node, Var) && castNode(Var, node)->varno == time_->varno;
        });
    };
    const bool is_commuted = reads_call(pg::nth<Node>(arguments, 1));
    Node *own = pg::nth<Node>(arguments, is_commuted ? 1 : 0);
    Node *other = pg::nth<Node>(arguments, is_commuted ? 0 : 1);
    if (reads_call(other))
        return false;

    asks_only_overlap = asks_only_overlap && !reads_call(own);
    const bool is_taken =
        is_time(own)
            ? add_range_test(is_opclause(test) ? get_opcode(castNode(OpExpr, test)->opno)
                                               : castNode(FuncExpr, test)->funcid,
                             is_commuted, other)
            : is_opclause(test) && add_bound_test(castNode(OpExpr, test), is_commuted, own, other);
    clauses = is_taken ? lappend(clauses, clause) : clauses;
    return is_taken;
}

bool TimeFilters::add_range_test(Oid function, bool is_commuted, Node *other) {
    const bool is_ours =
        function == extension_.find_function("tp_overlaps", {ANYRANGEOID, ANYRANGEOID});
    const Test test = is_ours       ? Test::Overlaps
                      : is_commuted ? commuted(test_of(function))
                                    : test_of(function);
    if (test == Test::None)
        return false;
    asks_only_overlap = clauses == NIL && (test == Test::Overlaps || test == Test::Contains);

    const Oid type = getBaseType(exprType(other));
    if (type == axis_.point_type()) {
        add_point(other, kEndsAfter);
        add_point(other, kStartsBefore);
        return true;
    }
    Node *range = type_is_multirange(type) ? pg::function_call(F_RANGE_MERGE_ANYMULTIRANGE,
                                                               axis_.range_type()->type_id, {other})
                                           : other;
    // Every range contains the empty one, and tp_overlaps() has an error for NULL.
    Node *is_empty = pg::function_call(F_ISEMPTY_ANYRANGE, BOOLOID, {range});
    limits[kOnlyIf] = lappend(limits[kOnlyIf],
                              test == Test::Contains
                                  ? pg::null_test(range, IS_NOT_NULL)
                                  : pg::boolean_test(is_empty, is_ours ? IS_NOT_TRUE : IS_FALSE));
    if (test == Test::Before)
        add_range(range, kEndsBefore, kPeriodLimits);
    else if (test == Test::After)
        add_range(range, kPeriodLimits, kStartsAfter);
    else if (test == Test::Within)
        add_range(range, kStartsAfter, kEndsBefore);
    else
        add_range(range, kEndsAfter, kStartsBefore);
    return true;
}

// lower(t) >= x, and the like.
bool TimeFilters::add_bound_test(const OpExpr *test, bool is_commuted, Node *own, Node *other) {
    const auto *bound = reinterpret_cast<const FuncExpr *>(own);
    if (!IsA(own, FuncExpr) ||
        (bound->funcid != F_LOWER_ANYRANGE && bound->funcid != F_UPPER_ANYRANGE) ||
        !is_time(pg::nth<Node>(bound->args, 0)))
        return false;
    int strategy = get_op_opfamily_strategy(
        test->opno, lookup_type_cache(axis_.point_type(), TYPECACHE_BTREE_OPFAMILY)->btree_opf);
    Node *point = strategy != 0 ? as_point(other) : nullptr;
    if (point == nullptr)
        return false;
    strategy = is_commuted ? BTMaxStrategyNumber + 1 - strategy : strategy;
    const bool is_lower = bound->funcid == F_LOWER_ANYRANGE;
    if (strategy <= BTEqualStrategyNumber)
        add_point(point, is_lower ? kStartsBefore : kEndsBefore);
    if (strategy >= BTEqualStrategyNumber)
        add_point(point, is_lower ? kStartsAfter : kEndsAfter);
    return true;
}

void TimeFilters::add_range(Node *range, PeriodLimit by_lower, PeriodLimit by_upper) {
    for (const auto &[bound, limit] :
         {std::pair(F_LOWER_ANYRANGE, by_lower), std::pair(F_UPPER_ANYRANGE, by_upper)}) {
        if (limit != kPeriodLimits)
            limits[limit] =
                lappend(limits[limit], pg::function_call(bound, axis_.point_type(), {range}));
    }
}

void TimeFilters::add_point(Node *point, PeriodLimit limit) {
    limits[limit] = lappend(limits[limit], pg::copy_of(point));
    limits[kOnlyIf] =
        list_append_unique(limits[kOnlyIf], pg::null_test(pg::copy_of(point), IS_NOT_NULL));
}

// A comparison across types widens the narrower one. A date that is on one side of a timestamp is
// not on the other side of that timestamp's date.
Node *TimeFilters::as_point(Node *value) const {
    const Oid type = axis_.point_type();
    return converted(pg::copy_of(value), type, -1,
                     type == DATEOID ? COERCION_ASSIGNMENT : COERCION_IMPLICIT);
}

bool TimeFilters::is_time(Node *value) const {
    return equal(without_faithful_casts(value), time_);
}

}  // namespace tpset::planner
