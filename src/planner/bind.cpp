#include "planner/bind.h"

#include "algebra/symbols.h"
#include "analyzer/calls/result_columns.h"
#include "planner/join_keys.h"
#include "planner/pair_join.h"
#include "planner/plan_marks.h"
#include "planner/subqueries.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/subselect.h"
}

namespace tpset::planner {
namespace {

RelOptInfo *add_relation(PlannerInfo *root, RangeTblEntry *entry) {
    root->parse->rtable = lappend(root->parse->rtable, entry);
    const int number = list_length(root->parse->rtable);
    if (number >= root->simple_rel_array_size)
        expand_planner_arrays(root, number + 1 - root->simple_rel_array_size);
    root->simple_rte_array[number] = entry;
    RelOptInfo *rel = build_simple_rel(root, number, nullptr);
    rel->reloptkind = RELOPT_OTHER_MEMBER_REL;  // which the planner does not visit by itself
    return rel;
}

// A relation that only gives the sweep's columns a name. The server looks it up to estimate what
// an expression over them costs.
Index name_columns(PlannerInfo *root, const Sweep &sweep) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_RESULT;
    entry->eref = makeAlias(sweep.name, NIL);
    for (const TargetEntry *column : pg::each<TargetEntry>(sweep.columns))
        entry->eref->colnames = lappend(entry->eref->colnames, makeString(column->resname));
    return add_relation(root, entry)->relid;
}

void depend_on(PlannerInfo *root, Query *query) {
    List *relations = NIL;
    List *other_objects = NIL;
    bool has_row_security = false;
    extract_query_dependencies(pg::as_node(query), &relations, &other_objects, &has_row_security);
    PlannerGlobal *global = root->glob;
    global->relationOids = list_concat(global->relationOids, relations);
    global->invalItems = list_concat(global->invalItems, other_objects);
    // Policies depend on the role, and so does the right to use a schema.
    global->dependsOnRole = true;
    if (has_row_security)
        require_row_security(root, query);
}

void check_parallel_hazard(PlannerInfo *root, const void *tree) {
    if (!root->glob->parallelModeOK)
        return;
    Query *holder = pg::select_from(NIL);
    holder->jointree->quals = pg::as_node(tree);
    if (max_parallel_hazard(holder) == PROPARALLEL_UNSAFE)
        forbid_parallel_mode(root);
}

// Tells each entry for a Shared how far up its WITH query is. The tree's queries are planned below
// `root`, and `root` or a level above it has that WITH query, unless the tree itself has.
// None has it if the entry is in a WITH query that nothing reads, which the server never plans.
void find_shared(const PlannerInfo *root, Node *tree) {
    Query *holder = pg::select_from(NIL);
    holder->jointree->quals = tree;
    pg::for_each_query(holder, [&](Query *level, int depth) {
        for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable)) {
            if (!reads_shared(entry))
                continue;
            const auto has_it = [&](const Query *query) {
                for (const CommonTableExpr *with : pg::each<CommonTableExpr>(query->cteList)) {
                    if (strcmp(with->ctename, entry->ctename) == 0)
                        return true;
                }
                return false;
            };
            entry->ctelevelsup = depth - 1;
            if (IsA(tree, Query) && has_it(castNode(Query, tree)))
                continue;
            const PlannerInfo *above = root;
            for (entry->ctelevelsup++; above != nullptr && !has_it(above->parse);
                 entry->ctelevelsup++)
                above = above->parent_root;
        }
    });
}

class Binder {
  public:
    Binder(PlannerInfo *root, const Lowered &algebra) : root_(root), algebra_(algebra) {}

    Sweep *bind(const Sweep &unbound) {
        CHECK_FOR_INTERRUPTS();
        check_stack_depth();
        Sweep *sweep = pg::allocated(unbound);
        bind_operands(sweep);
        sweep->relation = name_columns(root_, *sweep);
        sweep->columns = over(sweep, sweep->columns);
        sweep->arguments = with_subplans(over(sweep, sweep->arguments), false);

        Expr *condition = over(sweep, make_ands_explicit(sweep->condition));
        sweep->condition = make_ands_implicit(canonicalize_qual(condition, false));
        if (is_join(sweep->operation)) {
            take_join_keys(sweep);
            if (can_pair(unbound, algebra_.extension))
                sweep->paired = bind_paired(unbound, *sweep);
        }
        sweep->condition = with_subplans(sweep->condition, true);
        return sweep;
    }

    // An expression that the node of a sweep evaluates, or the node above it.
    template <typename T>
    T *over(const Sweep *sweep, const T *expression) const {
        if (expression == nullptr)
            return nullptr;
        Node *tree = pg::copy_of(pg::as_node(expression));
        ChangeVarNodes(tree, kUnbound, static_cast<int>(sweep->relation), 0);
        tree = with_values(tree, 0);
        check_parallel_hazard(root_, tree);
        return reinterpret_cast<T *>(eval_const_expressions(root_, tree));
    }

    // `levels_up` is 1 for the columns of a query, apart from it.
    template <typename T>
    T *with_values(const T *tree, int levels_up) const {
        Node *bound = replace_symbols(pg::as_node(tree), levels_up,
                                      [&](int symbol) { return value_of(algebra_, symbol); });
        Query *level = pg::select_from(NIL);
        level->jointree->quals = bound;
        find_shared(root_, levels_up > 0 ? pg::as_node(level) : bound);
        return reinterpret_cast<T *>(bound);
    }

  private:
    List *with_subplans(List *expressions, bool is_condition) const {
        List *planned = NIL;
        for (Node *expression : pg::each<Node>(expressions))
            planned = lappend(planned, SS_process_sublinks(root_, expression, is_condition));
        return planned;
    }

    void bind_operands(Sweep *sweep) {
        for (int i = 0; i < sweep->operand_count(); i++) {
            Operand *operand = sweep->operands[i] = pg::allocated(*sweep->operands[i]);
            if (operand->nested != nullptr) {
                operand->nested = bind(*operand->nested);
                operand->columns = over(operand->nested, operand->columns);
            } else {
                operand->query = with_values(operand->query, 0);
                operand->columns = with_values(operand->columns, 1);
                check_parallel_hazard(root_, pg::list_of({operand->query, operand->columns}));
            }
        }
    }

    // The two ways to run a join have the same columns.
    const Sweep *bind_paired(const Sweep &unbound, const Sweep &plain) {
        Sweep *paired = pair_join(unbound, algebra_.extension);
        bind_operands(paired);
        paired->relation = plain.relation;
        paired->columns = plain.columns;
        return paired;
    }

    PlannerInfo *root_;
    const Lowered &algebra_;
};

}  // namespace

Node *value_of(const Lowered &algebra, int symbol) {
    for (int i = 0; i < list_length(algebra.symbols); i++) {
        if (symbol_number(list_nth(algebra.symbols, i)) == symbol)
            return pg::nth<Node>(algebra.values, i);
    }
    elog(ERROR, "symbol %d has no value", symbol);
}

void note_dependencies(PlannerInfo *root, const Lowered &algebra) {
    for (Query *query : pg::each<Query>(algebra.queries))
        depend_on(root, query);
}

// The server keeps the range table of a subquery that it has found to be empty. The statement's own
// entry for it names no table, since Citus refuses a statement that has gained one of its own.
void check_tables(PlannerInfo *root, const List *queries) {
    if (queries == NIL)
        return;
    Query *holder = tables_of(queries);
    holder->jointree->quals = makeBoolConst(false, false);
    RelOptInfo *rel = add_subquery(root, pg::select_from(NIL));
    rel->subroot = subquery_planner(root->glob, holder, root, false, 0, nullptr);
}

const BoundCall *bind(PlannerInfo *root, const RelOptInfo *rel, const Lowered &algebra) {
    note_dependencies(root, algebra);
    check_tables(root, algebra.dissolved);

    Binder binder(root, algebra);
    BoundCall call = {rel->relid, binder.bind(*algebra.sweep), algebra.result, algebra.functions};
    call.result.columns = palloc_array(ResultColumn, call.result.tuple->natts);
    for (int i = 0; i < call.result.tuple->natts; i++) {
        ResultColumn &column = call.result.columns[i] = algebra.result.columns[i];
        column.value = binder.over(call.sweep, column.value);
        column.check = binder.over(call.sweep, column.check);
    }
    return pg::allocated(call);
}

Query *bind(PlannerInfo *root, const Lowered &algebra, const Query *query) {
    note_dependencies(root, algebra);
    check_tables(root, algebra.dissolved);
    Query *bound = Binder(root, algebra).with_values(query, 0);
    check_parallel_hazard(root, bound);
    return bound;
}

RelOptInfo *add_subquery(PlannerInfo *root, Query *query) {
    const char *alias =
        query->rtable == NIL ? "operand" : rt_fetch(1, query->rtable)->eref->aliasname;
    return add_relation(root, pg::subquery_entry(pg::copy_of(query), alias));
}

}  // namespace tpset::planner
