#include "planner/overlap_join.h"

#include <cmath>

#include "algebra/equalities.h"
#include "planner/costs.h"
#include "planner/create_plan.h"
#include "planner/join_keys.h"
#include "planner/overlap.h"
#include "planner/period_path.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "nodes/supportnodes.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"

PGDLLEXPORT Datum tp_overlaps_support(PG_FUNCTION_ARGS);
}

namespace tpset::planner {
namespace {

// Rows with equal keys are about one thing, and so overlap more often than any two.
constexpr Selectivity kLeastWithKeys = 0.1;
constexpr double kWeightOfOthers = 0.1;

// In a hash join, each test first has to fetch and unpack a row that lies far off in memory.
constexpr double kOperatorsPerTest = 6;

set_join_pathlist_hook_type next_hook = nullptr;

// TPSort is costed to compete with an index. Measured against a hash join, it takes half of that.
void discount_sorts(Path *path, const SweepPath *sweep) {
    for (const InputPath &input : sweep->all_inputs()) {
        const Cost saved = input.sorting == Sorting::Tuned
                               ? (input.estimate.total_cost - input.leaf->total_cost) / 2
                               : 0;
        path->startup_cost -= saved;
        path->total_cost -= saved;
    }
}

class OverlapJoin {
  public:
    OverlapJoin(PlannerInfo *root, RelOptInfo *joined, RelOptInfo *left, RelOptInfo *right)
        : root_(root), joined_(joined), rels_{left, right} {}

    void add_paths(const List *clauses) {
        const RestrictInfo *overlap = nullptr;
        Node *times[2] = {};
        for (const RestrictInfo *clause : pg::each<RestrictInfo>(clauses)) {
            if (clause->pseudoconstant)
                return;
            if (overlap == nullptr && is_overlap(clause->clause) &&
                split(castNode(FuncExpr, clause->clause)->args, times))
                overlap = clause;
        }
        if (overlap == nullptr || !can_win() || !can_read(kLeft) || !can_read(kRight))
            return;

        Sweep *sweep = make_sweep(times);
        List *rest = NIL;
        for (RestrictInfo *clause : pg::each<RestrictInfo>(clauses)) {
            if (clause != overlap && !take_as_key(sweep, clause))
                rest = lappend(rest, clause);
        }

        const Choices choices =
            plan_sweep_over(root_, sweep, leaf_paths(sweep, kLeft), leaf_paths(sweep, kRight));
        Path *serial =
            make_custom_path(root_, joined_, {choices.cheapest(), nullptr, NIL, rest}, rest);
        serial->rows = joined_->rows;
        discount_sorts(serial, choices.cheapest());
        add_path(joined_, serial);
        if (joined_->consider_parallel && choices.parallel != nullptr &&
            choices.parallel->workers > 0) {
            Path *partial =
                make_custom_path(root_, joined_, {choices.parallel, nullptr, NIL, rest}, rest);
            partial->rows = clamp_row_est(joined_->rows * choices.parallel->estimate.rows /
                                          choices.cheapest()->estimate.rows);
            discount_sorts(partial, choices.parallel);
            if (partial->parallel_safe)
                add_partial_path(joined_, partial);
        }
    }

  private:
    static bool is_overlap(const Expr *clause) {
        return IsA(clause, FuncExpr) &&
               pg::has_support(reinterpret_cast<const FuncExpr *>(clause)->funcid,
                               tp_overlaps_support);
    }

    // Sorts two arguments by the side that each reads, if that is one.
    bool split(const List *arguments, Node **by_side) const {
        const auto reads = [&](int argument, Side side) {
            Node *value = pg::nth<Node>(arguments, argument);
            Relids read = pull_varnos(root_, value);
            return !bms_is_empty(read) && bms_is_subset(read, rels_[side]->relids) &&
                   !contain_volatile_functions(value) && !contain_subplans(value);
        };
        const int left_at = reads(0, kLeft) ? 0 : 1;
        by_side[kLeft] = pg::nth<Node>(arguments, left_at);
        by_side[kRight] = pg::nth<Node>(arguments, 1 - left_at);
        return reads(left_at, kLeft) && reads(1 - left_at, kRight);
    }

    // Whether the sorts alone cost less than the best join so far. That spares much planning.
    bool can_win() const {
        Cost least = 0;
        for (const RelOptInfo *rel : rels_)
            least += (rel->cheapest_total_path->total_cost +
                      with_tuned_sort(estimate_of(rel->cheapest_total_path), false).total_cost) /
                     2;
        for (const Path *path : pg::each<Path>(joined_->pathlist)) {
            if (path->param_info == nullptr && pg::disabled_nodes(path) == 0 &&
                path->total_cost < least)
                return false;
        }
        return true;
    }

    bool can_read(Side side) const {
        for (const Node *column : pg::each<Node>(rels_[side]->reltarget->exprs)) {
            if (!IsA(column, Var) || get_typlen(exprType(column)) < -1)
                return false;
        }
        return rels_[side]->cheapest_total_path->param_info == nullptr;
    }

    // Lineages are carried like facts, and combined above all joins.
    Sweep *make_sweep(Node *const *times) const {
        Sweep *sweep = pg::allocated(Sweep{});
        sweep->name = "join";
        sweep->operation = Operation::InnerJoin;
        sweep->keeps_duplicates = true;
        for (const Side side : sweep::kSides) {
            Operand *operand = sweep->operands[side] = pg::allocated(Operand{});
            operand->label = pstrdup("a table of the query");
            for (const Var *var : pg::each<Var>(rels_[side]->reltarget->exprs)) {
                const char *name =
                    get_rte_attribute_name(root_->simple_rte_array[var->varno], var->varattno);
                operand->roles.facts =
                    lappend_int(operand->roles.facts, add_column(operand->columns, var, name));
                sweep->roles.facts =
                    lappend_int(sweep->roles.facts, add_column(sweep->columns, var, name));
            }
            operand->roles.time = add_column(operand->columns, times[side], "t");
        }
        return sweep;
    }

    bool take_as_key(const Sweep *sweep, const RestrictInfo *clause) const {
        const Equality *equality = as_equality(pg::as_node(clause->clause));
        Node *keys[2] = {};
        if (equality == nullptr || !split(pg::list_of({equality->key(0), equality->key(1)}), keys))
            return false;
        for (const Side side : sweep::kSides)
            add_key(sweep->operands[side], keys[side], equality->strict);
        return true;
    }

    LeafPaths leaf_paths(const Sweep *sweep, Side side) const {
        RelOptInfo *rel = rels_[side];
        PathTarget *target = create_pathtarget(root_, sweep->operands[side]->columns);
        LeafPaths paths = {};
        paths.cheapest =
            &create_projection_path(root_, rel, rel->cheapest_total_path, target)->path;
        if (rel->partial_pathlist != NIL && paths.cheapest->parallel_safe)
            paths.partial =
                &create_projection_path(root_, rel, pg::nth<Path>(rel->partial_pathlist, 0), target)
                     ->path;
        return paths;
    }

    PlannerInfo *root_;
    RelOptInfo *joined_;
    RelOptInfo *rels_[2];
};

void set_join_paths(PlannerInfo *root, RelOptInfo *joined, RelOptInfo *outer, RelOptInfo *inner,
                    JoinType type, JoinPathExtraData *extra) {
    // The server offers each pair both ways round, which is the same to a sweep.
    if (type == JOIN_INNER && joined->lateral_relids == nullptr &&
        bms_compare(outer->relids, inner->relids) < 0)
        OverlapJoin(root, joined, outer, inner).add_paths(extra->restrictlist);
    if (next_hook != nullptr)
        next_hook(root, joined, outer, inner, type, extra);
}

// An index finds the rows by &&. It passes over a NULL time, as any filter may over a bad row.
List *index_condition(SupportRequestIndexCondition *asked) {
    const List *times = castNode(FuncExpr, asked->node)->args;
    Node *other = pg::nth<Node>(times, 1 - asked->indexarg);
    if (!op_in_opfamily(OID_RANGE_OVERLAP_OP, asked->opfamily) ||
        !is_pseudo_constant_for_index(asked->root, other, asked->index))
        return NIL;
    asked->lossy = false;
    return pg::list_of(
        {pg::comparison(OID_RANGE_OVERLAP_OP, pg::nth<Node>(times, asked->indexarg), other)});
}

// The tables that are joined on one key with both of these; or nullptr.
Relids joined_on_a_key(PlannerInfo *root, Relids both) {
    for (const EquivalenceClass *equal : pg::each<EquivalenceClass>(root->eq_classes)) {
        if (bms_is_subset(both, equal->ec_relids))
            return equal->ec_relids;
    }
    return nullptr;
}

// Rows that each overlap the next are likely to overlap each other as well. So of the tests among
// the tables of one key, only those between neighbours count in full.
Selectivity with_keys(PlannerInfo *root, const List *times, Selectivity selectivity) {
    Relids both = pull_varnos(root, pg::as_node(times));
    Relids all = joined_on_a_key(root, both);
    if (all == nullptr)
        return selectivity;
    const bool are_neighbours =
        bms_is_member(bms_next_member(all, bms_next_member(both, -1)), both);
    return std::pow(Max(selectivity, kLeastWithKeys), are_neighbours ? 1 : kWeightOfOthers);
}

}  // namespace

void install_join_hook() {
    next_hook = set_join_pathlist_hook;
    set_join_pathlist_hook = set_join_paths;
}

Node *support_overlaps(Node *request) {
    if (IsA(request, SupportRequestIndexCondition))
        return pg::as_node(index_condition(castNode(SupportRequestIndexCondition, request)));
    if (IsA(request, SupportRequestCost)) {
        castNode(SupportRequestCost, request)->startup = 0;
        castNode(SupportRequestCost, request)->per_tuple = kOperatorsPerTest * cpu_operator_cost;
        return request;
    }
    if (!IsA(request, SupportRequestSelectivity))
        return nullptr;
    auto *asked = castNode(SupportRequestSelectivity, request);
    if (!asked->is_join && IsA(lsecond(asked->args), Param)) {
        asked->selectivity = kPeriodShare;
        return request;
    }
    if (!asked->is_join) {
        asked->selectivity = restriction_selectivity(asked->root, OID_RANGE_OVERLAP_OP, asked->args,
                                                     InvalidOid, asked->varRelid);
        return request;
    }
    asked->selectivity = overlap_selectivity({asked->root, pg::nth<Node>(asked->args, 0)},
                                             {asked->root, pg::nth<Node>(asked->args, 1)});
    asked->selectivity = with_keys(asked->root, asked->args, asked->selectivity);
    return request;
}

}  // namespace tpset::planner
