#include "planner/fetch_paths.h"

#include "executor/nodes/fetch_spec.h"
#include "planner/call_paths.h"
#include "planner/citus/shipping.h"
#include "planner/plan_marks.h"
#include "planner/reference.h"
#include "planner/subqueries.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
}

namespace tpset::planner {
namespace {

// Nothing is known about the rows, and a plan for too many does less harm than one for too few.
constexpr double kRows = 100000;
constexpr Cost kStartupCost = 1000;
constexpr Cost kRowCost = 0.1;

bool is_outer_value(Node *node) {
    return IsA(node, Param) && (castNode(Param, node)->paramkind == PARAM_EXTERN ||
                                castNode(Param, node)->paramkind == PARAM_EXEC);
}

bool is_planned_here(Node *node) {
    return IsA(node, PlaceHolderVar) || IsA(node, SubPlan) || IsA(node, AlternativeSubPlan);
}

// Gathers what the node sends: a query, and the values of its parameters.
class Request {
  public:
    Request(const RelOptInfo *rel, const Fetched &fetched, List *values)
        : rel_(rel), fetched_(fetched), given_(values) {
        query_ = pg::only_scans(fetched.query) ? pg::copy_of(fetched.query)
                                               : select_all(pg::copy_of(fetched.query), "operand");
        query_ = pg::mutated(query_, [&](Node *node, int /*depth*/) {
            return is_outer_value(node) ? parameter_for(node) : nullptr;
        });
        offered_ = std::exchange(query_->targetList, NIL);
    }

    // False if the condition has to stay with the node.
    bool add_condition(const Expr *clause) {
        if (pg::any_node(clause, is_planned_here) ||
            contain_volatile_functions(pg::as_node(clause)))
            return false;
        const int known_values = list_length(values);
        Node *condition = with_parameters(pg::as_node(clause));
        if (fetched_.is_remote && !citus::can_ship(condition)) {
            values = list_truncate(values, known_values);
            return false;
        }
        pg::add_conditions(query_, pg::list_of({over_query(condition)}));
        return true;
    }

    void add_columns(const List *expressions) {
        for (Var *var :
             pg::each<Var>(pull_var_clause(pg::as_node(expressions), PVC_RECURSE_PLACEHOLDERS))) {
            if (static_cast<Index>(var->varno) != rel_->relid)
                continue;
            if (var->varattno < 1 || var->varattno > list_length(offered_))
                elog(ERROR, "TPFetch has no column %d", var->varattno);
            if (tlist_member(pg::as_expr(var), scan_columns) == nullptr)
                add(pg::copy_of(var), over_query(var), column_at(offered_, var->varattno)->resname);
        }
    }

    Query *finish() {
        // Citus cannot send rows without columns.
        if (scan_columns == NIL)
            add(makeBoolConst(false, true), makeBoolConst(false, true), "nothing");
        query_->hasSubLinks = checkExprHasSubLink(pg::as_node(query_));
        if (!fetched_.is_remote)
            return query_;
        // Citus's shortcut for a plain scan finds no rows if the distribution column is of a
        // domain.
        return citus::for_deparsing(select_all(query_, "fetched"));
    }

    List *values = NIL;
    List *scan_columns = NIL;

  private:
    void add(const void *scanned, const void *selected, const char *name) {
        add_column(scan_columns, scanned, name);
        add_named_column(query_->targetList, selected, name);
    }

    Node *over_query(const void *expression) const {
        return pg::as_node(pg::replace_vars(expression, rel_->relid, [&](const Var *var) {
            return expression_at(offered_, var->varattno);
        }));
    }

    // The operands of a comparison that read no column are evaluated here, once, as for an index.
    Node *with_parameters(Node *clause) {
        const List *operands = IsA(clause, OpExpr) ? castNode(OpExpr, clause)->args
                               : IsA(clause, ScalarArrayOpExpr)
                                   ? castNode(ScalarArrayOpExpr, clause)->args
                                   : NIL;
        return pg::mutated(clause, [&](Node *node, int /*depth*/) {
            const bool is_value =
                is_outer_value(node) ||
                (list_member_ptr(operands, node) && !IsA(node, Const) && !contain_var_clause(node));
            return is_value ? parameter_for(node) : nullptr;
        });
    }

    Node *parameter_for(Node *value) {
        for (int i = 0; i < list_length(fetched_.symbols); i++) {
            if (symbol_number(list_nth(fetched_.symbols, i)) == symbol_number(value))
                return parameter_for_value(pg::nth<Node>(given_, i));
        }
        return parameter_for_value(value);
    }

    Node *parameter_for_value(Node *value) {
        values = lappend(values, pg::copy_of(value));
        return make_parameter(list_length(values), value);
    }

    const RelOptInfo *rel_;
    const Fetched &fetched_;
    List *given_;
    Query *query_;
    List *offered_;  // the query's columns
};

struct Details {
    Fetched fetched;
    List *values;
};

Plan *make_plan(PlannerInfo * /*root*/, RelOptInfo *rel, CustomPath *path, List *target_list,
                List *clauses, List * /*children*/) {
    const auto *details = pg::nth<Details>(path->custom_private, 0);
    Request request(rel, details->fetched, details->values);
    List *quals = NIL;
    for (RestrictInfo *clause : pg::each<RestrictInfo>(clauses)) {
        if (!clause->pseudoconstant && (!list_member_ptr(rel->baserestrictinfo, clause) ||
                                        !request.add_condition(clause->clause)))
            quals = lappend(quals, clause->clause);
    }
    // A projection above may leave the target list empty for now, and fill it in later.
    request.add_columns(pg::list_of({target_list, path->path.pathtarget->exprs, quals}));

    CustomScan *node = makeNode(CustomScan);
    node->methods = &executor::kFetchMethods;
    node->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    node->scan.plan.targetlist = target_list;
    node->scan.plan.qual = quals;
    node->custom_private = executor::pack(executor::FetchSpec{
        pg::list_of({request.finish()}), details->fetched.functions, details->fetched.is_remote});
    node->custom_scan_tlist = request.scan_columns;
    node->custom_exprs = request.values;
    return &node->scan.plan;
}

const CustomPathMethods kPathMethods = {"TPFetch", make_plan, nullptr};

// The function is tp_deferred(), which every version has, and which the server never simplifies.
// Its own three arguments are the pointer and two NULLs. The symbols follow.
constexpr int kOwnArguments = 3;

}  // namespace

Query *fetching(const Extension &extension, Query *query, bool is_remote) {
    List *symbols = NIL;
    pg::any_node(query, [&](Node *node) {
        if (symbol_number(node) != 0)
            symbols = list_append_unique(symbols, pg::copy_of(node));
        return false;
    });
    const Fetched *fetched = pg::allocated(Fetched{query, symbols, NIL, is_remote});

    RangeTblFunction *function = makeNode(RangeTblFunction);
    function->funcexpr = pg::function_call(
        extension.function("tp_deferred", {ANYELEMENTOID, OIDARRAYOID, RECORDOID}), RECORDOID,
        {make_pointer(fetched), makeNullConst(OIDARRAYOID, -1, InvalidOid),
         makeNullConst(RECORDOID, -1, InvalidOid)});
    FuncExpr *call = castNode(FuncExpr, function->funcexpr);
    call->args = list_concat(call->args, pg::copy_of(symbols));
    pg::set_column_list(function, ExecCleanTypeFromTL(query->targetList));

    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = pg::list_of({function});
    entry->eref =
        makeAlias(query->rtable == NIL ? "operand" : rt_fetch(1, query->rtable)->eref->aliasname,
                  function->funccolnames);
    Query *reader = pg::select_from(pg::list_of({entry}));
    reader->targetList = columns_of(query, 1);
    return reader;
}

bool set_fetch_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry) {
    const Node *function = pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr;
    const List *arguments =
        IsA(function, FuncExpr) ? reinterpret_cast<const FuncExpr *>(function)->args : NIL;
    const void *target = arguments == NIL ? nullptr : pointee(pg::nth<Node>(arguments, 0));
    if (target == nullptr || analyzer::as_call(function))
        return false;
    set_fetch_paths(root, rel, *static_cast<const Fetched *>(target),
                    list_copy_tail(arguments, kOwnArguments));
    return true;
}

void set_fetch_paths(PlannerInfo *root, RelOptInfo *rel, const Fetched &fetched, List *values) {
    // Another planner's statement may do what parallel mode forbids.
    forbid_parallel_mode(root);
    rel->consider_parallel = false;
    rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
    rel->tuples = kRows;
    set_row_estimate(root, rel,
                     clamp_row_est(kRows * clauselist_selectivity(root, rel->baserestrictinfo, 0,
                                                                  JOIN_INNER, nullptr)));

    CustomPath *custom = makeNode(CustomPath);
    custom->methods = &kPathMethods;
    custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
    custom->custom_private = pg::list_of({pg::allocated(Details{fetched, values})});
    Path *path = &custom->path;
    path->pathtype = T_CustomScan;
    path->parent = rel;
    path->pathtarget = rel->reltarget;
    path->param_info = get_baserel_parampathinfo(root, rel, rel->lateral_relids);
    path->rows = path->param_info != nullptr ? path->param_info->ppi_rows : rel->rows;
    path->startup_cost = kStartupCost + kRowCost * rel->rows;
    path->total_cost = path->startup_cost + cpu_tuple_cost * rel->rows;
    add_path(rel, path);
}

}  // namespace tpset::planner
