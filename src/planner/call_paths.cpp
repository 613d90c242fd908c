#include "planner/call_paths.h"

#include <algorithm>

#include "planner/costs.h"
#include "planner/create_plan.h"
#include "planner/filters.h"
#include "planner/partitions.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/joininfo.h"
#include "optimizer/optimizer.h"
#include "utils/typcache.h"
}

namespace tpset::planner {
namespace {

// Each parameterized path plans all leaves again.
constexpr int kMaxParameterizations = 4;

class CallPaths {
  public:
    CallPaths(PlannerInfo *root, RelOptInfo *rel, const RangeTblFunction *function,
              const Call &call)
        : root_(root),
          rel_(rel),
          sweep_(analyze(root, call)),
          result_(match_result(root, sweep_, rel->relid, function)) {
        for (RestrictInfo *clause : pg::each<RestrictInfo>(rel->baserestrictinfo)) {
            Node *filter = filter_over_sweep(sweep_, *result_, clause);
            if (filter != nullptr)
                filters_ = lappend(filters_, filter);
            List *&clauses =
                filter != nullptr && is_absorbed(sweep_, filter) ? absorbed_ : remaining_;
            clauses = lappend(clauses, clause);
        }
    }

    void add_all() {
        const Choices whole = plan_sweep(root_, sweep_, filters_, {rel_->lateral_relids, -1});
        expose_statistics(rel_, result_, whole.native);
        rel_->tuples = whole.native->estimate.rows;
        selectivity_ = clauselist_selectivity(root_, remaining_, 0, JOIN_INNER, nullptr);
        set_row_estimate(root_, rel_, clamp_row_est(rel_->tuples * selectivity_));
        rel_->consider_parallel = root_->glob->parallelModeOK && rel_->lateral_relids == nullptr &&
                                  is_parallel_safe(root_, pg::as_node(rel_->baserestrictinfo)) &&
                                  is_parallel_safe(root_, pg::as_node(rel_->reltarget->exprs));
        rel_->pathlist = rel_->partial_pathlist = rel_->ppilist = NIL;

        if (const int partitions = common_partitions(root_, sweep_, filters_); partitions > 0) {
            add_partitionwise(partitions);
            if (!sorts_an_operand(whole.native))
                add_path(rel_, custom_path(whole.native, rel_->lateral_relids));
        } else {
            add_serial(whole, rel_->lateral_relids);
            if (rel_->consider_parallel && whole.parallel != nullptr && whole.parallel->workers > 0)
                add_partial_path(rel_, custom_path(whole.parallel, nullptr));
        }
        if (whole.has_index && rel_->reloptkind == RELOPT_BASEREL)
            add_parameterized();
    }

  private:
    void add_serial(const Choices &choices, Relids outer) {
        for (const SweepPath *path : {choices.tuned, choices.native}) {
            if (path != nullptr)
                add_path(rel_, custom_path(path, outer));
        }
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
                if (Node *filter = filter_over_sweep(sweep_, *result_, clause))
                    filters = lappend(filters, filter);
            }
            if (list_length(filters) > list_length(filters_)) {
                add_serial(plan_sweep(root_, sweep_, filters, {outer, -1}), outer);
                added++;
            }
        }
    }

    Path *custom_path(const SweepPath *chosen, Relids outer) const {
        CustomPath *custom = makeNode(CustomPath);
        custom->methods = &kPathMethods;
        custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
        custom->custom_paths = leaves_of(chosen);
        custom->custom_private =
            pg::list_of({pg::allocated(PathDetails{chosen, result_, absorbed_})});

        const Estimate &estimate = chosen->estimate;
        QualCost quals = {};
        cost_qual_eval(&quals, remaining_, root_);
        Path *path = &custom->path;
        path->pathtype = T_CustomScan;
        path->parent = rel_;
        path->pathtarget = rel_->reltarget;
        path->param_info = get_baserel_parampathinfo(root_, rel_, outer);
        path->parallel_aware = chosen->parallel;
        path->parallel_safe = rel_->consider_parallel && estimate.parallel_safe;
        path->parallel_workers = chosen->workers;
        path->rows = clamp_row_est(estimate.rows * selectivity_);
        if (path->param_info != nullptr)
            path->rows = std::min(path->rows, path->param_info->ppi_rows);
        path->startup_cost = estimate.startup_cost + quals.startup;
        path->total_cost = estimate.total_cost + quals.startup + quals.per_tuple * estimate.rows;
        pg::set_disabled_nodes(path, estimate.disabled_nodes);
        path->pathkeys = pathkeys_of(chosen);
        return path;
    }

    // The result's Var that is this column of the sweep, unconverted.
    Var *result_var(int source) const {
        for (int i = 0; i < result_->tuple->natts; i++) {
            const FormData_pg_attribute *attribute = TupleDescAttr(result_->tuple, i);
            const ResultColumn &column = result_->columns[i];
            if (column.source == source && column.value == nullptr &&
                attribute->attcollation == exprCollation(expression_at(sweep_->columns, source)))
                return makeVar(static_cast<int>(rel_->relid), attribute->attnum,
                               attribute->atttypid, attribute->atttypmod, attribute->attcollation,
                               0);
        }
        return nullptr;
    }

    List *pathkeys_of(const SweepPath *path) const {
        const bool in_true_order = path->order == KeyOrder::Native ||
                                   path->order == KeyOrder::Integer || sweep_->roles.facts == NIL;
        if (is_join(sweep_->operation()) || path->parallel || !in_true_order)
            return NIL;

        List *pathkeys = NIL;
        for (const int source :
             pg::each<int>(lappend_int(list_copy(sweep_->roles.facts), sweep_->roles.time))) {
            Var *var = result_var(source);
            const List *found = var == nullptr
                                    ? NIL
                                    : build_expression_pathkey(
                                          root_, pg::as_expr(var),
                                          lookup_type_cache(var->vartype, TYPECACHE_LT_OPR)->lt_opr,
                                          rel_->relids, false);
            if (found == NIL)
                break;
            auto *pathkey = pg::nth<PathKey>(found, 0);
            if (!EC_MUST_BE_REDUNDANT(pathkey->pk_eclass))
                pathkeys = list_append_unique_ptr(pathkeys, pathkey);
        }
        return truncate_useless_pathkeys(root_, rel_, pathkeys);
    }

    PlannerInfo *root_;
    RelOptInfo *rel_;
    const Sweep *sweep_;
    const Result *result_;
    List *filters_ = NIL;    // over the sweep's columns
    List *absorbed_ = NIL;   // RestrictInfos
    List *remaining_ = NIL;  // likewise
    Selectivity selectivity_ = 1;
};

}  // namespace

void set_call_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblFunction *function,
                    const Call &call) {
    CallPaths(root, rel, function, call).add_all();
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
