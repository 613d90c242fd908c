#include "planner/call_paths.h"

#include <algorithm>

#include "algebra/walk.h"
#include "analyzer/calls/row_types.h"
#include "planner/costs.h"
#include "planner/create_plan.h"
#include "planner/partitions.h"
#include "planner/period_path.h"
#include "planner/result_order.h"
#include "planner/variant.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/joininfo.h"
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

// Each parameterized path plans all leaves again.
constexpr int kMaxParameterizations = 4;

// A period for each outer row does not pay for more of those, and its planning doubles with each
// level of queries.
constexpr double kMostOuterRows = 100000;
constexpr Index kMostLevels = 4;

class CallPaths {
  public:
    CallPaths(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra)
        : root_(root),
          rel_(rel),
          algebra_(algebra),
          whole_(root, rel, algebra, rel->baserestrictinfo, rel->lateral_relids) {}

    void add_all() {
        const List *remaining = list_difference_ptr(rel_->baserestrictinfo, whole_.absorbed);
        rel_->pathlist = rel_->partial_pathlist = rel_->ppilist = NIL;
        if (whole_.call != nullptr)
            expose_statistics(rel_, whole_.call, whole_.choices.native);
        rel_->tuples = whole_.rows();
        selectivity_ =
            clauselist_selectivity(root_, const_cast<List *>(remaining), 0, JOIN_INNER, nullptr);
        set_row_estimate(root_, rel_, clamp_row_est(rel_->tuples * selectivity_));

        // A UNION ALL has decided against workers before it comes to the paths of its branches.
        rel_->consider_parallel = rel_->reloptkind == RELOPT_BASEREL &&
                                  root_->glob->parallelModeOK && rel_->lateral_relids == nullptr &&
                                  is_parallel_safe(root_, pg::as_node(rel_->baserestrictinfo)) &&
                                  is_parallel_safe(root_, pg::as_node(rel_->reltarget->exprs)) &&
                                  conversions_are_parallel_safe();
        if (Path *path = period_path(root_, rel_, algebra_, whole_, NIL, rel_->lateral_relids)) {
            rel_->consider_parallel = false;
            set_row_estimate(root_, rel_, path->rows);
            add_path(rel_, path);
        } else if (whole_.call != nullptr)
            add_sweeps();
        else
            add_path(rel_, sized(whole_.cheapest_path(), rel_->lateral_relids));

        if (is_volatile(algebra_.top))
            evaluate_once();
        else if (rel_->reloptkind == RELOPT_BASEREL)
            add_parameterized();
    }

  private:
    bool conversions_are_parallel_safe() const {
        for (const Output *output : pg::each<Output>(algebra_.outputs)) {
            if (output->value != output->source &&
                !is_parallel_safe(root_, pg::as_node(pg::list_of({output->value, output->check}))))
                return false;
        }
        return true;
    }

    void add_sweeps() {
        const Choices &choices = whole_.choices;
        own_order_ = own_order(root_, rel_, *whole_.call);
        wanted_order_ = order_for_query(root_, rel_, *whole_.call);
        if (const int partitions = common_partitions(root_, whole_.call->sweep); partitions > 0) {
            add_partitionwise(partitions);
            if (!sorts_an_operand(choices.native) || own_order_.pathkeys != NIL)
                add_path(rel_, custom_path(whole_, choices.native));
        } else {
            add_serial(whole_);
            if (rel_->consider_parallel && choices.parallel != nullptr &&
                choices.parallel->workers > 0)
                add_partial_path(rel_, custom_path(whole_, choices.parallel));
        }
        add_ordered(choices.tuned);
    }

    void add_serial(const Variant &variant) {
        for (const SweepPath *path : {variant.choices.tuned, variant.choices.native}) {
            if (path != nullptr)
                add_path(rel_, custom_path(variant, path));
        }
    }

    // The native path may read an index that is slow, and knows no other collation or direction.
    void add_ordered(const SweepPath *tuned) {
        if (tuned == nullptr || tuned->sweep != whole_.call->sweep || wanted_order_.pathkeys == NIL)
            return;
        if (wanted_order_.orderings != NIL || !keys_ascend(tuned))
            tuned = with_ascending_keys(root_, tuned, wanted_order_.orderings);
        add_path(rel_, custom_path(whole_, tuned));
    }

    void add_partitionwise(int partitions) {
        List *parts = NIL;
        bool parallel_safe = true;
        int workers = 0;
        for (int partition = 0; partition < partitions; partition++) {
            const Choices choices =
                plan_sweep(root_, whole_.call->sweep, {rel_->lateral_relids, partition});
            Path *part = custom_path(whole_, choices.cheapest());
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

    // For the inner side of a nested loop: a join clause on a fact or the time reaches the leaves.
    void add_parameterized() {
        int added = 0;
        for (int i = 1; i < root_->simple_rel_array_size && added < kMaxParameterizations; i++) {
            RelOptInfo *other = root_->simple_rel_array[i];
            if (other == nullptr || other == rel_ || other->reloptkind != RELOPT_BASEREL ||
                bms_is_member(i, rel_->lateral_referencers) ||
                !have_relevant_joinclause(root_, rel_, other))
                continue;
            Relids outer = bms_union(other->relids, rel_->lateral_relids);
            const List *joining = get_baserel_parampathinfo(root_, rel_, outer)->ppi_clauses;
            Path *in_period = other->rows <= kMostOuterRows && root_->query_level <= kMostLevels
                                  ? period_path(root_, rel_, algebra_, whole_, joining, outer)
                                  : nullptr;
            if (in_period != nullptr) {
                add_path(rel_, in_period);
                added++;
            } else if (whole_.choices.has_index && has_filter_on_facts(rel_, algebra_, joining)) {
                add_serial(Variant(root_, rel_, algebra_,
                                   list_concat_copy(rel_->baserestrictinfo, joining), outer));
                added++;
            }
        }
    }

    // As for a function in FROM, a join that reads the rows again gets the same ones.
    void evaluate_once() const {
        if (bms_membership(root_->all_baserels) != BMS_MULTIPLE || rel_->lateral_relids != nullptr)
            return;
        for (Path *path : pg::each<Path>(std::exchange(rel_->pathlist, NIL)))
            add_path(rel_, &create_material_path(rel_, path)->path);
    }

    Path *sized(Path *path, Relids outer) const {
        path->param_info = get_baserel_parampathinfo(root_, rel_, outer);
        path->rows = clamp_row_est(path->rows * selectivity_);
        if (path->param_info != nullptr)
            path->rows = std::min(path->rows, path->param_info->ppi_rows);
        return path;
    }

    Path *custom_path(const Variant &variant, const SweepPath *chosen) const {
        Path *path = sized(variant.path_of(chosen), variant.outer);
        // A join by way of pairs is another sweep, with other keys.
        if (chosen->sweep == variant.call->sweep && !chosen->parallel && keys_ascend(chosen))
            path->pathkeys =
                chosen->orderings == NIL ? own_order_.pathkeys : wanted_order_.pathkeys;
        return path;
    }

    static bool keys_ascend(const SweepPath *path) {
        return path->order == KeyOrder::Native || path->order == KeyOrder::Integer ||
               path->sweep->operands[kLeft]->keys == NIL;
    }

    PlannerInfo *root_;
    RelOptInfo *rel_;
    const Algebra &algebra_;
    Variant whole_;
    ResultOrder own_order_ = {};
    ResultOrder wanted_order_ = {};
    Selectivity selectivity_ = 1;
};

// The statement's Vars have the types that the first operand had when it was parsed.
void check_parsed_columns(const RelOptInfo *rel, const Algebra &algebra) {
    for (const Var *var : pg::each<Var>(columns_read(rel))) {
        const int index = var->varattno - 1;
        if (index >= 0 && (index >= algebra.tuple->natts ||
                           pg::nth<Output>(algebra.outputs, index)->source == nullptr ||
                           TupleDescAttr(algebra.tuple, index)->atttypid != var->vartype ||
                           TupleDescAttr(algebra.tuple, index)->attcollation != var->varcollid))
            analyzer::refuse_stale_statement(psprintf(
                "Column %d of an operand has been dropped, or has another type.", var->varattno));
    }
}

}  // namespace

void set_call_paths(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra) {
    check_parsed_columns(rel, algebra);
    CallPaths(root, rel, algebra).add_all();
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
