#include "planner/citus/calls.h"

#include "algebra/casts.h"
#include "analyzer/analyze.h"
#include "analyzer/sql/view.h"
#include "pg/settings.h"
#include "planner/citus/catalog.h"
#include "planner/citus/shard_format.h"
#include "planner/citus/write_sweep.h"
#include "planner/lowering.h"
#include "planner/reference.h"
#include "planner/scope.h"
#include "planner/subqueries.h"
#include "rewrite/passes.h"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
}

namespace tpset::planner::citus {
namespace {

using analyzer::Call;

// Citus's planning time grows fast with the depth of a query. Above this, sweeps run here.
constexpr int kMaxDepth = 12;

// No tree in a catalog starts like this, and SQL has no other way to a pg_node_tree.
constexpr const char *kPackedView = "tp_view ";

Node *relabelled(Node *value, Oid type, int32 typmod, Oid collation) {
    return applyRelabelType(value, type,
                            typmod < 0 && exprType(value) == type ? exprTypmod(value) : typmod,
                            collation, COERCE_IMPLICIT_CAST, -1, false);
}

class Translator {
  public:
    Translator(PlannerInfo *root, Lowered &host) : root_(root), host_(host) {}

    Query *result(const Lowered &algebra, int depth) {
        const Result &result = algebra.result;
        const Sweep *sweep = algebra.sweep;
        if (sweep == nullptr)
            return nullptr;
        List *columns = NIL;
        for (int i = 0; i < result.tuple->natts; i++) {
            const ResultColumn &column = result.columns[i];
            if (column.check != nullptr && !IsA(without_faithful_casts(column.value), Var))
                return nullptr;
            if (column.source == 0) {
                add_column(columns, makeNullConst(INT4OID, -1, InvalidOid),
                           psprintf("dropped %d", i + 1));
                continue;
            }
            Node *source = expression_at(sweep->columns, column.source);
            add_column(columns, column.value != nullptr ? column.value : source, column.name);
        }

        Query *query = over_sweep(sweep, columns, depth);
        for (TargetEntry *column :
             pg::each<TargetEntry>(query != nullptr ? query->targetList : NIL)) {
            const FormData_pg_attribute *wanted = TupleDescAttr(result.tuple, column->resno - 1);
            if (!wanted->attisdropped)
                column->expr = pg::as_expr(relabelled(pg::as_node(column->expr), wanted->atttypid,
                                                      wanted->atttypmod, wanted->attcollation));
        }
        return query;
    }

    Query *operand(const Operand &operand, int depth) {
        if (operand.nested != nullptr)
            return over_sweep(operand.nested, operand.columns, depth);
        Query *query = pg::allocated(*operand.query);
        query->targetList = operand.columns;
        query = with_tables_in_sight(root_, query);
        return replace_calls(query, depth) ? query : nullptr;
    }

    bool replace_calls(Query *whole, int depth) {
        bool replaced = true;
        List *queries = NIL;
        pg::for_each_query(whole, [&](Query *query, int /*level*/) {
            queries = lappend(queries, query);
            // A string might name it.
            replaced &= query->cteList == NIL;
        });
        for (Query *query : pg::each<Query>(queries)) {
            for (int number = 1; replaced && number <= list_length(query->rtable); number++) {
                if (first_call(rt_fetch(number, query->rtable)))
                    replaced = replace_call(query, number, depth);
            }
        }
        return replaced;
    }

  private:
    // SELECT columns FROM the sweep.
    Query *over_sweep(const Sweep *sweep, const List *columns, int depth) {
        CHECK_FOR_INTERRUPTS();
        if (depth >= kMaxDepth || !settings::enable_shardwise)
            return nullptr;
        Query *operands[2] = {};
        for (int i = 0; i < sweep->operand_count(); i++) {
            operands[i] = operand(*sweep->operands[i], depth + 1);
            if (operands[i] == nullptr)
                return nullptr;
        }
        Query *written = write_sweep(host_.extension, sweep, operands);
        // Only the lack of Citus's tables tells a worker that the sweep is its own to run.
        if (written == nullptr || !has_table(written))
            return nullptr;

        Query *query = select_all(written, sweep->name);
        const List *offered = query->targetList;
        const List *shown = shown_columns(sweep);
        query->targetList =
            reinterpret_cast<List *>(pg::replace_vars(columns, kUnbound, [&](const Var *var) {
                int position = 0;
                while (list_nth_int(shown, position) != var->varattno)
                    position++;
                return relabelled(expression_at(offered, position + 1), var->vartype,
                                  var->vartypmod, var->varcollid);
            }));
        return query;
    }

    std::optional<Lowered> algebra_of(const RangeTblEntry *entry) {
        RangeTblFunction *function = pg::copy_of(pg::nth<RangeTblFunction>(entry->functions, 0));
        if (list_length(entry->functions) > 1 || entry->funcordinality)
            return std::nullopt;
        function->funcexpr = eval_const_expressions(root_, function->funcexpr);
        const std::optional<Call> call = analyzer::as_call(function->funcexpr);
        if (const std::optional<Algebra> known = referred_to(*call))
            return lower(rewrite::restricted(*known));
        if (!analyzer::can_analyze(*call) || may_name_transition_table(*call))
            return std::nullopt;
        const Lowered algebra =
            lower(rewrite::restricted(rewrite::simplified(analyzer::analyze(*call, function, {}))));
        host_.queries = list_concat_copy(host_.queries, algebra.queries);
        host_.dissolved = list_concat_copy(host_.dissolved, algebra.dissolved);
        host_.functions = list_concat_unique_oid(list_copy(host_.functions), algebra.functions);
        return algebra;
    }

    bool replace_call(Query *query, int number, int depth) {
        const RangeTblEntry *entry = rt_fetch(number, query->rtable);
        if (!settings::enable_shardwise || reads_outside(entry))
            return false;
        const std::optional<Lowered> algebra = algebra_of(entry);
        Query *shards = algebra ? result(*algebra, depth) : nullptr;
        if (shards == nullptr || !fits_columns(vars_of_entry(query, number), number, shards))
            return false;
        shards = replace_symbols(shards, 0, [&](int symbol) { return value_of(*algebra, symbol); });
        lfirst(list_nth_cell(query->rtable, number - 1)) = entry_instead_of(entry, shards);
        return true;
    }

    static bool reads_outside(const RangeTblEntry *entry) {
        return pg::any_node(entry->functions, [](Node *node) {
            return IsA(node, Var) || IsA(node, SubLink) || IsA(node, Aggref);
        });
    }

    PlannerInfo *root_;
    Lowered &host_;
};

std::optional<Call> view_call(const Node *node) {
    const std::optional<Call> call = analyzer::as_call(node);
    return call && call->form == analyzer::Form::View ? call : std::nullopt;
}

Node *with_argument(const Call &call, const void *argument) {
    FuncExpr *copy = pg::allocated(*call.expression);
    copy->args = pg::list_of({argument});
    return pg::as_node(copy);
}

void inline_functions(PlannerInfo *root, Query *query) {
    for (RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        if (entry->rtekind != RTE_FUNCTION ||
            !expression_returns_set(pg::nth<RangeTblFunction>(entry->functions, 0)->funcexpr))
            continue;
        RangeTblEntry simplified = *entry;
        simplified.functions =
            castNode(List, eval_const_expressions(root, pg::as_node(entry->functions)));
        if (const Query *body = inline_set_returning_function(root, &simplified)) {
            entry->rtekind = RTE_SUBQUERY;
            entry->subquery = castNode(Query, with_views_taken(pg::as_node(body)));
            entry->functions = NIL;
        }
    }
}

}  // namespace

Query *result_query(PlannerInfo *root, Lowered &host, const Lowered &algebra) {
    return is_in_use() ? Translator(root, host).result(algebra, 0) : nullptr;
}

Query *operand_query(PlannerInfo *root, Lowered &host, const Operand &operand) {
    return is_in_use() ? Translator(root, host).operand(operand, 0) : nullptr;
}

Query *without_calls(PlannerInfo *root, Lowered &host, const Query *query) {
    Query *copy = is_in_use() ? pg::copy_of(query) : nullptr;
    return copy != nullptr && Translator(root, host).replace_calls(copy, 0) ? copy : nullptr;
}

std::optional<Call> first_call(const RangeTblEntry *entry) {
    for (const RangeTblFunction *function :
         pg::each<RangeTblFunction>(entry->rtekind == RTE_FUNCTION ? entry->functions : NIL)) {
        if (const std::optional<Call> call = analyzer::as_call(function->funcexpr))
            return call;
    }
    return std::nullopt;
}

std::optional<Call> first_call(const void *tree) {
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(entries_in(tree))) {
        if (const std::optional<Call> call = first_call(entry))
            return call;
    }
    return std::nullopt;
}

Node *with_views_taken(const Node *tree) {
    return pg::mutated(tree, [](Node *node, int /*depth*/) -> Node * {
        const std::optional<Call> call = view_call(node);
        if (!call || !IsA(call->argument(0), Const))
            return call ? analyzer::take_stored_query(call->expression) : nullptr;
        const Const *packed = castNode(Const, call->argument(0));
        const char *text = packed->consttype == PG_NODE_TREEOID ? string_of(packed) : nullptr;
        if (text == nullptr || strncmp(text, kPackedView, strlen(kPackedView)) != 0)
            return nullptr;
        return with_argument(*call, make_pointer(stringToNode(text + strlen(kPackedView))));
    });
}

Query *with_tables_in_sight(PlannerInfo *root, const Query *query) {
    Query *copy = pg::copy_of(castNode(Query, with_views_taken(pg::as_node(query))));
    if (!is_in_use())
        return copy;
    pg::for_each_query(copy, [&](Query *level, int /*depth*/) {
        check_stack_depth();
        inline_functions(root, level);
    });
    return copy;
}

List *with_tables_in_sight(PlannerInfo *root, const List *expressions) {
    return pg::mutated(expressions, [&](Node *node, int /*depth*/) {
        return IsA(node, Query) ? pg::as_node(with_tables_in_sight(root, castNode(Query, node)))
                                : nullptr;
    });
}

Query *with_views_packed(const Query *query) {
    return pg::mutated(query, [](Node *node, int /*depth*/) -> Node * {
        const std::optional<Call> call = view_call(node);
        const void *stored = call ? pointee(call->argument(0)) : nullptr;
        if (stored == nullptr)
            return nullptr;
        const Datum text = CStringGetTextDatum(psprintf("%s%s", kPackedView, nodeToString(stored)));
        return with_argument(*call,
                             makeConst(PG_NODE_TREEOID, -1, InvalidOid, -1, text, false, false));
    });
}

}  // namespace tpset::planner::citus
