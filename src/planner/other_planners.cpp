#include "planner/other_planners.h"

#include "algebra/symbols.h"
#include "planner/citus/calls.h"
#include "planner/citus/catalog.h"
#include "planner/citus/placement.h"
#include "planner/fetch_paths.h"
#include "planner/lowering.h"
#include "planner/subqueries.h"
#include "rewrite/passes.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::planner {
namespace {

// The plan as text, without its estimates. Those follow the size of a table, and its indexes' ends.
char *plan_text(const PlannedStmt *plan) {
    char *text = nodeToString(pg::list_of({plan->planTree, plan->subplans, plan->rtable}));
    char *kept = text;
    for (const char *from = text; *from != '\0';) {
        for (const char *field :
             {":startup_cost ", ":total_cost ", ":per_call_cost ", ":plan_rows ", ":plan_width ",
              ":rows_total ", ":numGroups ", ":est_entries "}) {
            if (*from == ':' && strncmp(from, field, strlen(field)) == 0)
                from += strlen(field) + strcspn(from + strlen(field), " }");
        }
        *kept++ = *from++;
    }
    *kept = '\0';
    return text;
}

bool is_special(const Query *query) {
    // A parameter without a value hides nothing from the plan, as a constant might.
    const Query *open = pg::mutated(query, [](Node *node, int /*depth*/) {
        const int symbol = symbol_number(node);
        return symbol != 0 ? make_parameter(PG_UINT16_MAX + symbol, node) : nullptr;
    });
    const char *text = "operand of a tp_ call";
    const auto plan_by = [&](planner_hook_type planner) {
        return plan_text(planner(pg::copy_of(open), text, 0, nullptr));
    };
    // A table that grows can change a plan, too. But then it has not changed back.
    const char *before = plan_by(standard_planner);
    const char *hooked = plan_by(::planner);
    return strcmp(hooked, before) != 0 && strcmp(hooked, plan_by(standard_planner)) != 0;
}

class Router {
  public:
    // `algebra` learns of the calls that its queries turn out to have.
    Router(PlannerInfo *root, Lowered &algebra, bool citus_only)
        : root_(root), algebra_(algebra), citus_only_(citus_only) {}

    Sweep *route(const Sweep &given) {
        CHECK_FOR_INTERRUPTS();
        check_stack_depth();
        Sweep *sweep = pg::allocated(given);
        for (int i = 0; i < sweep->operand_count(); i++)
            sweep->operands[i] = route(*sweep->operands[i]);
        sweep->condition = within(citus::with_tables_in_sight(root_, sweep->condition));
        sweep->arguments = within(citus::with_tables_in_sight(root_, sweep->arguments));
        return sweep;
    }

    // A query with the same rows.
    Query *route(Query *query) {
        check_stack_depth();
        if (!is_self_contained(query) || query->commandType != CMD_SELECT)
            return route_parts(query);
        const bool has_calls = citus::first_call(query).has_value();
        if (has_calls || citus::has_table(query)) {
            // A statement's calls are analyzed with it, where their privileges are checked.
            Query *remote = has_calls && citus_only_
                                ? nullptr
                                : fetched_from_shards(citus::without_calls(root_, algebra_, query));
            return remote != nullptr ? remote : route_parts(query);
        }
        return !citus_only_ && is_special(query) ? fetch(query, false) : query;
    }

    // A statement that changes or locks rows keeps the whole row of each other item in its FROM,
    // which TPFetch cannot give.
    Query *route_statement(Query *statement) {
        pg::for_each_query(statement, [&](const Query *query, int /*depth*/) {
            keeps_rows_ |= query->rowMarks != NIL ||
                           (query->commandType != CMD_SELECT && query->commandType != CMD_INSERT);
        });
        return route_parts(statement);
    }

    bool fetches() const { return fetches_; }

    Query *route_parts(Query *query) {
        Query *parts = pg::allocated(*query);
        parts->rtable = NIL;
        parts = within_query(parts);
        for (int number = 1; number <= list_length(query->rtable); number++)
            parts->rtable = lappend(parts->rtable, route_entry(query, number));
        parts->hasSubLinks = checkExprHasSubLink(pg::as_node(parts));
        return parts;
    }

  private:
    Operand *route(const Operand &given) {
        Operand *operand = pg::allocated(given);
        Query *query = nullptr;
        if (given.nested != nullptr) {
            query = fetched_from_shards(citus::operand_query(root_, algebra_, given));
            operand->nested = query == nullptr ? route(*given.nested) : nullptr;
        } else {
            query = pg::allocated(*given.query);
            query->targetList = given.columns;
            query = route(citus::with_tables_in_sight(root_, query));
        }
        if (query != nullptr) {
            operand->columns = std::exchange(query->targetList, NIL);
            operand->query = query;
        }
        return operand;
    }

    Query *fetch(Query *query, bool is_remote) {
        fetches_ = true;
        Query *reader = fetching(algebra_.extension, query, is_remote);
        if (!keeps_rows_)
            return reader;
        // The barrier keeps the function out of the statement's FROM, and lets plain filters in.
        Query *outer = select_all(reader, "fetched");
        rt_fetch(1, outer->rtable)->security_barrier = true;
        return outer;
    }

    Query *fetched_from_shards(Query *query) {
        return query != nullptr && citus::has_table(query) && citus::can_fetch(query)
                   ? fetch(query, true)
                   : nullptr;
    }

    // With each subquery and WITH query routed.
    template <typename T>
    T *within(const T *expression) {
        return pg::mutated(expression, [&](Node *node, int /*depth*/) {
            return IsA(node, Query) ? pg::as_node(route(castNode(Query, node))) : nullptr;
        });
    }

    Query *within_query(const Query *query) {
        return pg::mutated(query, [&](Node *node, int depth) {
            return IsA(node, Query) && depth > 0 ? pg::as_node(route(castNode(Query, node)))
                                                 : nullptr;
        });
    }

    RangeTblEntry *route_entry(const Query *query, int number) {
        RangeTblEntry *entry = pg::allocated(*rt_fetch(number, query->rtable));
        const bool is_remote = citus::table_of(entry).has_value();
        if (is_remote ||
            (entry->rtekind == RTE_RELATION && entry->relkind != RELKIND_VIEW && !citus_only_)) {
            Query *table = query_over_entry(query, number);
            if (is_remote || is_special(table)) {
                check_movable(query, number, table);
                return entry_instead_of(entry, fetch(table, is_remote));
            }
        }
        if (entry->rtekind == RTE_SUBQUERY)
            entry->subquery = route(entry->subquery);
        if (entry->rtekind == RTE_VALUES)
            entry->values_lists = within(entry->values_lists);
        entry->functions = within(entry->functions);
        entry->securityQuals = within(entry->securityQuals);
        entry->tablefunc = within(entry->tablefunc);
        entry->tablesample = within(entry->tablesample);
        return entry;
    }

    static void check_movable(const Query *query, int number, const Query *table) {
        bool reads_system_column = false;
        for (const Var *var : pg::each<Var>(vars_of_entry(query, number)))
            reads_system_column |= var->varattno < 0;
        if (reads_system_column || !is_self_contained(table))
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("cannot read table \"%s\" in this way with a tp_ call",
                           get_rel_name(rt_fetch(number, query->rtable)->relid)),
                    errdetail("Another extension plans the table, which leaves it without system "
                              "columns, and without outer values for TABLESAMPLE."));
    }

    PlannerInfo *root_;
    Lowered &algebra_;
    bool citus_only_;
    bool keeps_rows_ = false;
    bool fetches_ = false;
};

// A cached plan must lock the tables that it no longer names, to learn that they have changed.
void lock_tables(PlannerInfo *root, const List *queries) {
    Query *holder = pg::select_from(NIL);
    holder->rtable = entries_to_lock(entries_in(queries));
    check_tables(root, pg::list_of({holder}));
}

// Whether the statement reads the call's columns one by one, and with the types that they have.
bool reads_columns(const RelOptInfo *rel, const Query *query) {
    List *read = list_copy(rel->reltarget->exprs);
    for (const RestrictInfo *clause : pg::each<RestrictInfo>(rel->baserestrictinfo))
        read = lappend(read, clause->clause);
    return fits_columns(pull_var_clause(pg::as_node(read), PVC_RECURSE_PLACEHOLDERS), rel->relid,
                        query);
}

}  // namespace

Lowered with_other_planners(PlannerInfo *root, const Lowered &algebra) {
    if (planner_hook == nullptr)
        return algebra;
    Lowered routed = algebra;
    Router router(root, routed, false);
    routed.sweep = router.route(*algebra.sweep);
    if (router.fetches())
        lock_tables(root, routed.queries);
    return routed;
}

Query *with_other_planners(PlannerInfo *root, Lowered &algebra, Query *query) {
    if (planner_hook == nullptr)
        return query;
    Router router(root, algebra, false);
    query = router.route_parts(citus::with_tables_in_sight(root, query));
    if (router.fetches())
        lock_tables(root, algebra.queries);
    return query;
}

bool set_shardwise_paths(PlannerInfo *root, RelOptInfo *rel, const Algebra &given) {
    const Lowered algebra = citus::is_in_use() ? lower(rewrite::restricted(given)) : Lowered{};
    if (algebra.sweep == nullptr)
        return false;
    Lowered whole = algebra;
    Query *query = citus::result_query(root, whole, algebra);
    if (query == nullptr || !citus::has_table(query) || !citus::can_fetch(query) ||
        !reads_columns(rel, query))
        return false;
    note_dependencies(root, whole);
    check_tables(root, whole.dissolved);
    lock_tables(root, whole.queries);
    set_fetch_paths(root, rel, {query, algebra.symbols, whole.functions, true}, algebra.values);
    return true;
}

Query *without_citus_tables(PlannerInfo *root, Lowered &host, Query *statement) {
    return Router(root, host, true).route_statement(statement);
}

}  // namespace tpset::planner
