#include "planner/costs.h"

#include <algorithm>

#include "core/sort/exchange.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"
}

namespace tpset::planner {
namespace {

// A Row's header and its two sort entries, less the range that they replace.
constexpr double kSortOverhead = 32;

// Of the pairs of a join without keys, the share that is valid together.
constexpr double kOverlapSelectivity = 0.005;

// How many rows' work a process does in a parallel plan, as in get_parallel_divisor().
double parallel_divisor(int workers) {
    return workers + (parallel_leader_participation ? std::max(0.0, 1 - 0.3 * workers) : 0);
}

// Assumes that about half of the rows overlap one of the other side and are cut by it.
double result_rows(const Sweep *sweep, double left, double right) {
    const double overlaps = std::min(left, right);
    double pairs = std::max(left, right);
    if (sweep->operands[kLeft]->keys == NIL)
        pairs = std::max(pairs, left * right * kOverlapSelectivity);
    if (sweep->condition != NIL)
        pairs *= DEFAULT_INEQ_SEL;

    switch (sweep->operation()) {
        case Operation::Distinct:
        case Operation::Episodes:
        case Operation::Sometime:
        case Operation::Never:
        case Operation::Throughout:
            return left;
        case Operation::Union:
        case Operation::Windows:
            return left + right + overlaps;
        case Operation::Intersect:
        case Operation::SemiJoin:
            return overlaps;
        case Operation::Except:
        case Operation::AntiJoin:
            return left + overlaps;
        case Operation::InnerJoin:
            return pairs;
        case Operation::LeftJoin:
            return pairs + left;
        case Operation::RightJoin:
            return pairs + right;
        case Operation::FullJoin:
            return pairs + left + right;
    }
    pg_unreachable();
}

double sort_bytes(const Estimate &input) {
    return input.rows * (input.width + kSortOverhead);
}

Cost file_cost(const Estimate &input) {
    return seq_page_cost * sort_bytes(input) / BLCKSZ;
}

// In a parallel plan, all rows of a key go to one process.
double key_count(const SweepPath &path) {
    double most = 1;
    for (size_t i = 0; i < path.all_inputs().size(); i++) {
        const InputPath &input = path.inputs[i];
        const List *keys = path.sweep->operands[i]->keys;
        double count = keys == NIL ? 1 : input.estimate.rows;
        if (input.sorting == Sorting::None) {
            count = input.estimate.keys;
        } else if (input.leaf != nullptr && input.workers() > 0) {
            PlannerInfo *subroot = input.leaf->parent->subroot;
            List *values = NIL;
            for (const int key : pg::each<int>(keys))
                values = lappend(values, expression_at(subroot->parse->targetList, key));
            count = estimate_num_groups(subroot, values, count, nullptr, nullptr);
        }
        most = std::max(most, count);
    }
    return most;
}

// With few keys a partition outgrows work_mem, and with very few some processes do the work of
// the others. `work` is a fair share of what comes after the sorts, in the nodes above too.
Cost skew_cost(const SweepPath &path, double keys, double divisor, Cost work) {
    const double partitions = std::min<double>(keys, sort::kPartitions);
    Cost spilling = 0;
    for (const InputPath &input : path.all_inputs()) {
        if (input.sorting == Sorting::None)
            continue;
        work +=
            input.estimate.total_cost -
            (input.leaf != nullptr ? input.leaf->total_cost : input.nested->estimate.total_cost);
        if (sort_bytes(input.estimate) * divisor / partitions > work_mem * 1024.0)
            spilling += file_cost(input.estimate);
    }
    return spilling + (divisor / std::min(divisor, partitions) - 1) * (work + spilling);
}

// Kept in the call's RelOptInfo, in a field that only foreign tables use.
struct Statistics {
    const Result *result;
    const SweepPath *path;
};

get_relation_stats_hook_type next_hook = nullptr;

// Follows a fact down the tree to a leaf's column.
bool examine_fact(const SweepPath *path, int column, VariableStatData *data) {
    for (;;) {
        const Sweep *sweep = path->sweep;
        const int left_facts = list_length(sweep->operands[kLeft]->roles.facts);
        const Side side = column <= left_facts ? kLeft : kRight;
        const int own = list_nth_int(sweep->operands[side]->roles.facts,
                                     column - 1 - (side == kLeft ? 0 : left_facts));
        const InputPath &input = path->inputs[side];
        if (input.leaf != nullptr) {
            PlannerInfo *subroot = input.leaf->parent->subroot;
            VariableStatData found;
            examine_variable(subroot, expression_at(subroot->parse->targetList, own), 0, &found);
            data->statsTuple = found.statsTuple;
            data->freefunc = found.freefunc;
            data->acl_ok = found.acl_ok;
            return true;
        }
        Node *value = expression_at(sweep->operands[side]->columns, own);
        if (!IsA(value, Var))
            return false;
        column = castNode(Var, value)->varattno;
        path = input.nested;
    }
}

bool find_statistics(PlannerInfo *root, RangeTblEntry *entry, AttrNumber attribute,
                     VariableStatData *data) {
    for (int i = 1; entry->rtekind == RTE_FUNCTION && i < root->simple_rel_array_size; i++) {
        const RelOptInfo *rel = root->simple_rel_array[i];
        if (root->simple_rte_array[i] != entry || rel == nullptr || rel->fdw_private == nullptr ||
            !as_call(pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr))
            continue;
        const auto *known = static_cast<const Statistics *>(rel->fdw_private);
        const int column = known->result->fact_behind(known->path->sweep, attribute);
        if (column != 0 && examine_fact(known->path, column, data))
            return true;
    }
    return next_hook != nullptr && next_hook(root, entry, attribute, data);
}

}  // namespace

Estimate estimate_of(const Path *path) {
    return {path->rows,
            path->startup_cost,
            path->total_cost,
            path->pathtarget->width,
            pg::disabled_nodes(path),
            path->parallel_safe};
}

// Radix costs the same for each row however many there are. The figure is set so that an index
// wins if it is in step with its table, and loses if it has to jump about in it.
Estimate with_tuned_sort(Estimate input, bool parallel) {
    constexpr double kOperatorsPerRow = 21;
    input.total_cost += cpu_operator_cost * input.rows *
                        std::min(kOperatorsPerRow, 1.5 * std::log2(std::max(input.rows, 2.0)));
    if (parallel || sort_bytes(input) > work_mem * 1024.0)
        input.total_cost += file_cost(input);
    input.startup_cost = input.total_cost;
    return input;
}

Estimate with_stock_sort(PlannerInfo *root, Estimate input) {
    Path sort = {};
    cost_sort(&sort, root, NIL, input.disabled_nodes, input.total_cost, input.rows, input.width, 0,
              work_mem, -1);
    input.startup_cost = sort.startup_cost;
    input.total_cost = sort.total_cost;
    input.disabled_nodes = pg::disabled_nodes(&sort);
    return input;
}

Estimate sweep_estimate(PlannerInfo *root, const SweepPath &path) {
    const double divisor = path.workers > 0 ? parallel_divisor(path.workers) : 1;
    Estimate sum = {0, 0, 0, 0, 0, true};
    double rows[2] = {};

    for (size_t i = 0; i < path.all_inputs().size(); i++) {
        const InputPath &input = path.inputs[i];
        const int workers = !path.parallel ? 0 : input.workers();
        rows[i] = input.estimate.rows * (workers > 0 ? parallel_divisor(workers) : 1);
        sum.startup_cost += input.estimate.startup_cost;
        sum.total_cost += input.estimate.total_cost;
        sum.width = std::max(sum.width, input.estimate.width);
        sum.disabled_nodes += input.estimate.disabled_nodes;
        sum.parallel_safe &= input.estimate.parallel_safe;
    }

    QualCost condition = {};
    cost_qual_eval(&condition, path.sweep->condition, root);
    sum.rows = clamp_row_est(result_rows(path.sweep, rows[kLeft], rows[kRight]) / divisor);
    sum.startup_cost += condition.startup;
    const Cost sweeping = 2 * cpu_operator_cost * (rows[kLeft] + rows[kRight]) / divisor +
                          (cpu_tuple_cost + condition.per_tuple / DEFAULT_INEQ_SEL) * sum.rows;
    sum.total_cost += condition.startup + sweeping;

    if (path.parallel) {
        sum.keys = key_count(path);
        sum.total_cost += skew_cost(path, sum.keys, divisor, sweeping + cpu_tuple_cost * sum.rows);
    }
    return sum;
}

void expose_statistics(RelOptInfo *rel, const Result *result, const SweepPath *path) {
    rel->fdw_private = pg::allocated(Statistics{result, path});
}

void install_statistics_hook() {
    next_hook = get_relation_stats_hook;
    get_relation_stats_hook = find_statistics;
}

}  // namespace tpset::planner
