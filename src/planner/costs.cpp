#include "planner/costs.h"

#include <algorithm>

#include "analyzer/call.h"
#include "core/sort/exchange.h"
#include "planner/overlap.h"
#include "planner/pair_join.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
}

namespace tpset::planner {
namespace {

// A Row's header and its two sort entries, less the range that they replace.
constexpr double kSortOverhead = 32;

// What it takes to get the facts of two rows ready for a join's condition.
constexpr double kOperatorsPerPair = 8;

// How many rows' work a process does in a parallel plan, as in get_parallel_divisor().
double parallel_divisor(int workers) {
    return workers + (parallel_leader_participation ? std::max(0.0, 1 - 0.3 * workers) : 0);
}

// How many different keys an input has, as far as can be told.
double key_count(PlannerInfo *root, const Operand &operand, const InputPath &input, double rows) {
    if (operand.keys == NIL)
        return 1;
    if (input.leaf == nullptr)
        return rows;
    List *values = NIL;
    Origin origin = {};
    for (const int key : pg::each<int>(operand.keys)) {
        origin = origin_of(root, operand, input.leaf, key);
        values = lappend(values, origin.value);
    }
    return estimate_num_groups(origin.root, values, rows, nullptr, nullptr);
}

// Of a join: the pairs of rows that have the same key and are valid together.
double valid_pairs(PlannerInfo *root, const SweepPath &path, const double *rows) {
    if (path.sweep->is_paired)
        return rows[other(outer_side(*path.sweep))];
    Origin times[2] = {};
    double keys = 1;
    for (const Side side : sweep::kSides) {
        const Operand &operand = *path.sweep->operands[side];
        const InputPath &input = path.inputs[side];
        keys = std::max(keys, key_count(root, operand, input, rows[side]));
        if (input.leaf != nullptr)
            times[side] = origin_of(root, operand, input.leaf, operand.roles.time);
    }
    return rows[kLeft] * rows[kRight] / keys * overlap_selectivity(times[kLeft], times[kRight]);
}

// Assumes that about half of the rows overlap one of the other side and are cut by it.
double result_rows(const Sweep *sweep, double left, double right, double valid_pairs) {
    const double overlaps = std::min(left, right);
    const double pairs =
        std::max(overlaps, valid_pairs) * (sweep->condition != NIL ? DEFAULT_INEQ_SEL : 1);
    switch (sweep->operation) {
        case Operation::Union:
        case Operation::Windows:
            return left + right + overlaps;
        case Operation::Intersect:
        case Operation::SemiJoin:
        case Operation::Sometime:
        case Operation::Throughout:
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
        default:
            return left;
    }
}

double sort_bytes(const Estimate &input) {
    return input.rows * (input.width + kSortOverhead);
}

Cost file_cost(const Estimate &input) {
    return seq_page_cost * sort_bytes(input) / BLCKSZ;
}

// In a parallel plan, all rows of a key go to one process.
double shared_keys(PlannerInfo *root, const SweepPath &path) {
    double most = 1;
    for (int i = 0; i < path.sweep->operand_count(); i++) {
        const InputPath &input = path.inputs[i];
        most = std::max(
            most, input.sorting == Sorting::None
                      ? input.estimate.keys
                      : key_count(root, *path.sweep->operands[i], input, input.estimate.rows));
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
    const BoundCall *call;
    const SweepPath *path;
};

get_relation_stats_hook_type next_hook = nullptr;

// Follows a fact down the tree to a leaf's column.
bool examine_fact(PlannerInfo *root, const SweepPath *path, int column, VariableStatData *data) {
    for (;;) {
        const Sweep *sweep = path->sweep;
        const Side side = sweep->operand_column(kLeft, column) != 0 || !is_join(sweep->operation)
                              ? kLeft
                              : kRight;
        const int own = sweep->operand_column(side, column);
        if (own == 0)
            return false;
        const InputPath &input = path->inputs[side];
        if (input.leaf != nullptr) {
            const Origin origin = origin_of(root, *sweep->operands[side], input.leaf, own);
            VariableStatData found;
            examine_variable(origin.root, origin.value, 0, &found);
            // The statistics of a relabelled column hold values of its own type.
            if (getBaseType(found.atttype) != getBaseType(found.vartype)) {
                ReleaseVariableStats(found);
                return false;
            }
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
            !analyzer::as_call(pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr))
            continue;
        const auto *known = static_cast<const Statistics *>(rel->fdw_private);
        const int column = fact_behind(known->call->result, attribute);
        if (column != 0 && examine_fact(root, known->path, column, data))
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

// In memory each key is compared about once. Merging runs compares for every row.
Estimate with_key_sort(Estimate tuned) {
    constexpr double kOperatorsPerRow = 6;
    const double runs = std::max(sort_bytes(tuned) / (work_mem * 1024.0), 1.0);
    tuned.total_cost +=
        cpu_operator_cost * tuned.rows *
        (std::min(kOperatorsPerRow, std::log2(std::max(tuned.rows, 2.0)) / 2) + std::log2(runs));
    tuned.startup_cost = tuned.total_cost;
    return tuned;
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
    const double pairs = is_join(path.sweep->operation) ? valid_pairs(root, path, rows) : 0;
    sum.rows = clamp_row_est(result_rows(path.sweep, rows[kLeft], rows[kRight], pairs) / divisor);
    // A join with a node of its own keeps the valid rows in order, and tests each about once.
    const double tested = path.sweep->node != nullptr ? rows[kLeft] + rows[kRight] : pairs;
    const double tests = path.sweep->condition == NIL ? 0 : std::max(tested / divisor, sum.rows);
    sum.startup_cost += condition.startup;
    const Cost sweeping = 2 * cpu_operator_cost * (rows[kLeft] + rows[kRight]) / divisor +
                          (kOperatorsPerPair * cpu_operator_cost + condition.per_tuple) * tests +
                          cpu_tuple_cost * sum.rows;
    sum.total_cost += condition.startup + sweeping;

    if (path.parallel) {
        sum.keys = shared_keys(root, path);
        sum.total_cost += skew_cost(path, sum.keys, divisor, sweeping + cpu_tuple_cost * sum.rows);
    }
    return sum;
}

void expose_statistics(RelOptInfo *rel, const BoundCall *call, const SweepPath *path) {
    rel->fdw_private = pg::allocated(Statistics{call, path});
}

void install_statistics_hook() {
    next_hook = get_relation_stats_hook;
    get_relation_stats_hook = find_statistics;
}

}  // namespace tpset::planner
