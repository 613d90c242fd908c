#include "planner/call_paths.h"

#include <algorithm>

#include "analyzer/calls/row_types.h"
#include "planner/costs.h"
#include "planner/create_plan.h"
#include "planner/filters.h"
#include "planner/partitions.h"
#include "planner/result_order.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/joininfo.h"
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

// Each parameterized path plans all leaves again.
constexpr int kMaxParameterizations = 4;

class CallPaths {
  public:
    CallPaths(PlannerInfo *root, RelOptInfo *rel, const BoundCall *call)
        : root_(root),
          rel_(rel),
          call_(call),
          sweep_(call->sweep),
          own_order_(own_order(root, rel, *call)),
          wanted_order_(order_for_query(root, rel, *call)) {
        for (RestrictInfo *clause : pg::each<RestrictInfo>(rel->baserestrictinfo)) {
            Node *filter = filter_over_sweep(*call_, clause);
            if (filter != nullptr)
                filters_ = lappend(filters_, filter);
            List *&clauses =
                filter != nullptr && is_absorbed(sweep_, filter) ? absorbed_ : remaining_;
            clauses = lappend(clauses, clause);
        }
    }

    void add_all() {
        const Choices whole = plan_sweep(root_, sweep_, filters_, {rel_->lateral_relids, -1});
        expose_statistics(rel_, call_, whole.native);
        rel_->tuples = whole.native->estimate.rows;
        selectivity_ = clauselist_selectivity(root_, remaining_, 0, JOIN_INNER, nullptr);
        set_row_estimate(root_, rel_, clamp_row_est(rel_->tuples * selectivity_));
        // A UNION ALL has decided against workers before it comes to the paths of its branches.
        rel_->consider_parallel = rel_->reloptkind == RELOPT_BASEREL &&
                                  root_->glob->parallelModeOK && rel_->lateral_relids == nullptr &&
                                  is_parallel_safe(root_, pg::as_node(rel_->baserestrictinfo)) &&
                                  is_parallel_safe(root_, pg::as_node(rel_->reltarget->exprs)) &&
                                  conversions_are_parallel_safe();
        rel_->pathlist = rel_->partial_pathlist = rel_->ppilist = NIL;

        if (const int partitions = common_partitions(root_, sweep_, filters_); partitions > 0) {
            add_partitionwise(partitions);
            if (!sorts_an_operand(whole.native) || own_order_.pathkeys != NIL)
                add_path(rel_, custom_path(whole.native, rel_->lateral_relids));
        } else {
            add_serial(whole, rel_->lateral_relids);
            if (rel_->consider_parallel && whole.parallel != nullptr && whole.parallel->workers > 0)
                add_partial_path(rel_, custom_path(whole.parallel, nullptr));
        }
        add_ordered(whole.tuned);
        if (whole.has_index && rel_->reloptkind == RELOPT_BASEREL)
            add_parameterized();
    }

  private:
    bool conversions_are_parallel_safe() const {
        return std::all_of(call_->result.columns,
                           call_->result.columns + call_->result.tuple->natts,
                           [&](const analyzer::ResultColumn &column) {
                               return is_parallel_safe(root_, column.value) &&
                                      is_parallel_safe(root_, column.check);
                           });
    }

    void add_serial(const Choices &choices, Relids outer) {
        for (const SweepPath *path : {choices.tuned, choices.native}) {
            if (path != nullptr)
                add_path(rel_, custom_path(path, outer));
        }
    }

    // The native path may read an index that is slow, and knows no other collation or direction.
    void add_ordered(const SweepPath *tuned) {
        if (tuned == nullptr || tuned->sweep != sweep_ || wanted_order_.pathkeys == NIL)
            return;
        if (wanted_order_.orderings != NIL || !keys_ascend(tuned))
            tuned = with_ascending_keys(root_, tuned, wanted_order_.orderings);
        add_path(rel_, custom_path(tuned, rel_->lateral_relids));
    }

    void add_partitionwise(int partitions) {
        List *parts = NIL;
        bool parallel_safe = true;
        int workers = 0;
        for (int partition = 0; partition < partitions; partition++) {
            const Choices choices =
                plan_sweep(root_, sweep_, filters_, {rel_->lateral_relids, partition});
            Path *part = custom_path(choices.cheapest(), rel_->lateral_relids);
            parts = lappend(parts, part);
            parallel_safe &= part->parallel_safe;
            workers += choices.parallel != nullptr ? choices.parallel->workers : 0;
        }
        add_path(rel_, &create_append_path(root_, rel_, parts, NIL, NIL, rel_->lateral_relids, 0,
                                           false, -1)
                            ->path);

        workers = std::min({workers, partitions, max_parallel_workers_per_gather});
        if (parallel_safe && workers > 0 && enable_parallel_append)
            add_partial_path(rel_, &create_append_path(root_, rel_, list_copy(parts), NIL, NIL,
                                                       nullptr, workers, true, -1)
                                        ->path);
    }

    // For the inner side of a nested loop: a join clause on a fact becomes a filter in the leaves.
    void add_parameterized() {
        int added = 0;
        for (int i = 1; i < root_->simple_rel_array_size && added < kMaxParameterizations; i++) {
            RelOptInfo *other = root_->simple_rel_array[i];
            if (other == nullptr || other == rel_ || other->reloptkind != RELOPT_BASEREL ||
                bms_is_member(i, rel_->lateral_referencers) ||
                !have_relevant_joinclause(root_, rel_, other))
                continue;

            Relids outer = bms_union(other->relids, rel_->lateral_relids);
            List *filters = list_copy(filters_);
            for (const RestrictInfo *clause : pg::each<RestrictInfo>(
                     get_baserel_parampathinfo(root_, rel_, outer)->ppi_clauses)) {
                if (Node *filter = filter_over_sweep(*call_, clause))
                    filters = lappend(filters, filter);
            }
            if (list_length(filters) > list_length(filters_)) {
                add_serial(plan_sweep(root_, sweep_, filters, {outer, -1}), outer);
                added++;
            }
        }
    }

    Path *custom_path(const SweepPath *chosen, Relids outer) const {
        const Estimate &estimate = chosen->estimate;
        Path *path = make_custom_path(root_, rel_, {chosen, call_, absorbed_}, remaining_);
        path->param_info = get_baserel_parampathinfo(root_, rel_, outer);
        path->rows = clamp_row_est(estimate.rows * selectivity_);
        if (path->param_info != nullptr)
            path->rows = std::min(path->rows, path->param_info->ppi_rows);
        path->pathkeys = pathkeys_of(chosen);
        return path;
    }

    // A join by way of pairs is another sweep, with other keys.
    List *pathkeys_of(const SweepPath *path) const {
        if (path->sweep != sweep_ || path->parallel || !keys_ascend(path))
            return NIL;
        return path->orderings == NIL ? own_order_.pathkeys : wanted_order_.pathkeys;
    }

    static bool keys_ascend(const SweepPath *path) {
        return path->order == KeyOrder::Native || path->order == KeyOrder::Integer ||
               path->sweep->operands[kLeft]->keys == NIL;
    }

    PlannerInfo *root_;
    RelOptInfo *rel_;
    const BoundCall *call_;
    const Sweep *sweep_;
    ResultOrder own_order_;
    ResultOrder wanted_order_;
    List *filters_ = NIL;    // over the sweep's columns
    List *absorbed_ = NIL;   // RestrictInfos
    List *remaining_ = NIL;  // likewise
    Selectivity selectivity_ = 1;
};

// The statement's Vars have the types that the first operand had when it was parsed.
void check_parsed_columns(const RelOptInfo *rel, const analyzer::Result &result) {
    List *read = list_copy(rel->reltarget->exprs);
    for (const RestrictInfo *clause : pg::each<RestrictInfo>(rel->baserestrictinfo))
        read = lappend(read, clause->clause);
    for (const Var *var :
         pg::each<Var>(pull_var_clause(pg::as_node(read), PVC_RECURSE_PLACEHOLDERS))) {
        const int index = var->varattno - 1;
        if (static_cast<Index>(var->varno) == rel->relid && index >= 0 &&
            (index >= result.tuple->natts || result.columns[index].source == 0 ||
             TupleDescAttr(result.tuple, index)->atttypid != var->vartype ||
             TupleDescAttr(result.tuple, index)->attcollation != var->varcollid))
            analyzer::refuse_stale_statement(psprintf(
                "Column %d of an operand has been dropped, or has another type.", var->varattno));
    }
}

}  // namespace

void set_call_paths(PlannerInfo *root, RelOptInfo *rel, const BoundCall *call) {
    check_parsed_columns(rel, call->result);
    CallPaths(root, rel, call).add_all();
}

void set_row_estimate(PlannerInfo *root, RelOptInfo *rel, double rows) {
    // A UNION ALL has summed up its branches already.
    const double more = rows - rel->rows;
    for (Index child = rel->relid;
         root->append_rel_array != nullptr && root->append_rel_array[child] != nullptr;) {
        child = root->append_rel_array[child]->parent_relid;
        root->simple_rel_array[child]->rows += more;
        root->simple_rel_array[child]->tuples += more;
    }
    rel->rows = rows;
}

}  // namespace tpset::planner
