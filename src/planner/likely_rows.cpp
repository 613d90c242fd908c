#include "planner/likely_rows.h"

#include "algebra/casts.h"
#include "pg/expressions.h"
#include "pg/settings.h"
#include "rewrite/comparison.h"
#include "rewrite/prune_rankings.h"

extern "C" {
#include "optimizer/clauses.h"
#include "utils/fmgroids.h"
}

namespace tpset::planner {
namespace {

using namespace algebra;

class Result {
  public:
    Result(const RelOptInfo *rel, Algebra &algebra, const Operator &op)
        : rel_(rel), algebra_(algebra), op_(op) {}

    // Whether a value is the result's probability, as a float.
    bool is_probability(const Node *value) const {
        const auto *var = reinterpret_cast<const Var *>(value);
        if (!IsA(value, Var) || static_cast<Index>(var->varno) != rel_->relid ||
            var->varattno < 1 || (var->vartype != FLOAT8OID && var->vartype != FLOAT4OID))
            return false;
        const Node *source = pg::nth<Output>(algebra_.outputs, var->varattno - 1)->source;
        return symbol_number(algebra_.top.expanded(source)) == symbol_number(op_.probability);
    }

    // As a parameter; or nullptr unless it is known before the first row.
    Node *admitted(Node *value) const {
        const bool varies = pg::any_node(
            value, [](Node *node) { return IsA(node, Var) || IsA(node, PlaceHolderVar); });
        return varies || contain_volatile_functions(value) || contain_subplans(value)
                   ? nullptr
                   : algebra_.admit(converted(value, FLOAT8OID, -1, COERCION_IMPLICIT));
    }

    Node *threshold_of(const Node *filter) const {
        Node *least =
            rewrite::lower_bound(filter, [&](const Node *value) { return is_probability(value); });
        return least != nullptr ? admitted(least) : nullptr;
    }

    Node *count_of_likeliest(const PlannerInfo *root) const {
        const Query *query = root->parse;
        if (query->limitCount == nullptr || query->sortClause == NIL || !only_sorts(root))
            return nullptr;
        auto *first = pg::nth<SortGroupClause>(query->sortClause, 0);
        if ((first->sortop != greater(FLOAT8OID) && first->sortop != greater(FLOAT4OID)) ||
            !is_probability(get_sortgroupclause_expr(first, query->targetList)))
            return nullptr;
        Node *count = admitted(query->limitCount);
        Node *offset = query->limitOffset != nullptr ? admitted(query->limitOffset) : nullptr;
        if (count == nullptr || query->limitOffset == nullptr)
            return count;
        return offset != nullptr ? pg::function_call(F_FLOAT8PL, FLOAT8OID, {count, offset})
                                 : nullptr;
    }

  private:
    static Oid greater(Oid type) { return lookup_type_cache(type, TYPECACHE_GT_OPR)->gt_opr; }

    // Whether the statement's LIMIT counts the result's rows.
    bool only_sorts(const PlannerInfo *root) const {
        const Query *query = root->parse;
        return bms_equal(root->all_baserels, rel_->relids) && query->groupClause == NIL &&
               query->groupingSets == NIL && query->distinctClause == NIL && !query->hasAggs &&
               !query->hasWindowFuncs && !query->hasTargetSRFs && !root->hasHavingQual;
    }

    const RelOptInfo *rel_;
    Algebra &algebra_;
    const Operator &op_;
};

}  // namespace

void prune_unlikely_rows(const PlannerInfo *root, const RelOptInfo *rel, Algebra &algebra,
                         const List *filters) {
    const Operator *op = settings::enable_pushdown ? rewrite::prunable_result(algebra) : nullptr;
    if (op == nullptr)
        return;
    const Result result(rel, algebra, *op);
    rewrite::Likelihood likelihood;
    for (const RestrictInfo *filter : pg::each<RestrictInfo>(filters)) {
        if (Node *threshold = result.threshold_of(pg::as_node(filter->clause)))
            likelihood.thresholds = lappend(likelihood.thresholds, threshold);
    }
    if (list_length(likelihood.thresholds) == list_length(filters) && algebra.top.periods == NIL)
        likelihood.likeliest = result.count_of_likeliest(root);
    rewrite::prune_result(*op, likelihood);
}

}  // namespace tpset::planner
