#include "planner/overlap_tests.h"

#include "algebra/casts.h"
#include "pg/expressions.h"
#include "pg/types.h"
#include "planner/subqueries.h"

extern "C" {
#include "access/stratnum.h"
#include "catalog/pg_operator.h"
}

namespace tpset::planner {
namespace {

using pg::comparison;
using pg::function_call;
using pg::or_null;

// Partition pruning does not understand overlap, so spell out what follows from it for a key of
// lower(t), upper(t) or t.
List *pruning_tests(const pg::BuiltInRange &known, const Node *time, const Node *period) {
    const Oid point_type = known.point_type;
    const auto bound_or = [&](Oid bound, const char *otherwise) {
        return pg::coalesce(function_call(bound, point_type, {period}),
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

bool reads_kind(const Query *query, char kind) {
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(entries_in(query))) {
        if (entry->rtekind == RTE_RELATION && entry->relkind == kind)
            return true;
    }
    return false;
}

}  // namespace

Expr *overlap_test(const Extension &extension, const Query *query, const Node *time,
                   const Node *other) {
    const Oid overlaps = extension.find_function("tp_overlaps", {ANYRANGEOID, ANYRANGEOID});
    // A foreign server knows only &&.
    if (OidIsValid(overlaps) && !reads_kind(query, RELKIND_FOREIGN_TABLE))
        return pg::as_expr(function_call(overlaps, BOOLOID, {time, other}));
    return or_null(comparison(OID_RANGE_OVERLAP_OP, time, other), time);
}

List *period_tests(const Extension &extension, const Query *query, const Node *time,
                   const Node *period) {
    List *tests = pg::list_of({overlap_test(extension, query, time, period)});
    for (const pg::BuiltInRange &known : pg::kBuiltInRanges) {
        if (known.type == exprType(time) && reads_kind(query, RELKIND_PARTITIONED_TABLE))
            tests = list_concat(tests, pruning_tests(known, time, period));
    }
    return tests;
}

}  // namespace tpset::planner
