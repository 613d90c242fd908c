#include "analyzer/sql/windows.h"

#include "analyzer/sql/order.h"
#include "analyzer/sql/subqueries.h"
#include "pg/expressions.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

// Those of this level, from left to right and each once.
List *calls_in(const void *tree) {
    List *calls = NIL;
    pg::at_own_level(tree, [&](Node *node) {
        if (IsA(node, WindowFunc))
            calls = list_append_unique(calls, node);
    });
    return calls;
}

bool is_one_of(const WindowFunc *call, std::initializer_list<Oid> functions) {
    return std::count(functions.begin(), functions.end(), call->winfnoid) > 0;
}

// Whether the order of peers can make a difference to one of these calls.
bool parts_peers(const List *calls) {
    for (const WindowFunc *call : pg::each<WindowFunc>(calls)) {
        if (!is_one_of(call, {F_RANK_, F_DENSE_RANK_, F_PERCENT_RANK_, F_CUME_DIST_}))
            return true;
    }
    return false;
}

[[noreturn]] void refuse_across_time(const Sql &sql, const char *what, const void *where) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s is not supported within a query over time-bound rows", what),
            errdetail("It would see only the rows that hold at one instant."),
            errhint("Apply it to the result of tp_query, or compare a row with earlier ones by a "
                    "join with tp_shift."),
            parser_errposition(sql.parser, exprLocation(pg::as_node(where))));
    pg_unreachable();
}

// Whether it is there to look at the rows before or after a row.
bool looks_along(const WindowFunc *call, const WindowClause *window) {
    const int options = window->frameOptions;
    const bool is_whole = ((options & FRAMEOPTION_START_UNBOUNDED_PRECEDING) != 0 &&
                           (options & FRAMEOPTION_END_UNBOUNDED_FOLLOWING) != 0) ||
                          (window->orderClause == NIL && (options & FRAMEOPTION_ROWS) == 0);
    return (call->winagg && !is_whole) ||
           is_one_of(call, {F_LAG_ANYELEMENT, F_LAG_ANYELEMENT_INT4,
                            F_LAG_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE, F_LEAD_ANYELEMENT,
                            F_LEAD_ANYELEMENT_INT4, F_LEAD_ANYCOMPATIBLE_INT4_ANYCOMPATIBLE});
}

// The calls of one operator or more. The rows' outputs go on with the values that break ties, so
// that each operator hands those on to the next.
class Windows {
  public:
    Windows(Sql &sql, const Query *query, const Selection &rows, const List *inherited)
        : sql_(sql),
          query_(query),
          inherited_(inherited),
          rows_(rows),
          width_(list_length(rows.outputs)) {
        const List *shown =
            list_truncate(list_copy(rows.outputs), ExecCleanTargetListLength(query->targetList));
        List *ties = NIL;
        for (Node *value : pg::each<Node>(shown)) {
            if (value != nullptr && calls_in(value) == NIL && !expression_returns_set(value))
                ties = lappend(ties, value);
        }
        for (const WindowFunc *call : pg::each<WindowFunc>(calls_in(rows.outputs)))
            ties = list_concat(ties, arguments_of(call));
        rows_.outputs = list_concat_copy(rows.outputs, ties);
    }

    Selection run(const Bitmapset *wanted) {
        for (int i = 0; i < width_; i++) {
            if (!bms_is_member(i + 1, wanted) && calls_in(list_nth(rows_.outputs, i)) != NIL)
                lfirst(list_nth_cell(rows_.outputs, i)) = nullptr;
        }
        for (const WindowFunc *call : pg::each<WindowFunc>(calls_in(rows_.outputs)))
            check(call);
        while (List *windows = next_windows())
            rows_ = make_window(sql_.algebra(), sql_.time_type, rows_, windows);
        return {rows_.bag, list_truncate(rows_.outputs, width_)};
    }

  private:
    const WindowClause *window_of(const WindowFunc *call) const {
        return pg::nth<WindowClause>(query_->windowClause, static_cast<int>(call->winref) - 1);
    }

    List *keys_of(const List *clauses) const { return sort_keys(clauses, query_, rows_.outputs); }

    void check(const WindowFunc *call) const {
        const WindowClause *window = window_of(call);
        if (has_subquery(sql_, pg::list_of({window->startOffset, window->endOffset})))
            sql_.refuse("a frame whose offset is such a subquery",
                        "Join that subquery in FROM, and put the window in a LATERAL subquery that "
                        "reads its value.",
                        call);
        const List *order = keys_of(window->orderClause != NIL ? window->orderClause : inherited_);
        for (const SortKey *key :
             pg::each<SortKey>(list_concat(keys_of(window->partitionClause), order))) {
            if (expression_returns_set(key->value))
                sql_.refuse("a function that returns a set, in a window's definition,",
                            "Call it in FROM.", call);
        }
        for (const SortKey *key : pg::each<SortKey>(looks_along(call, window) ? order : NIL)) {
            if (reads_own_time(rows_.bag, key->value))
                refuse_across_time(sql_,
                                   psprintf("%s() in the order of the rows' own time",
                                            get_func_name(call->winfnoid)),
                                   call);
        }
    }

    // Ranks come last, where a filter on them can be part of their operator.
    List *next_windows() const {
        List *windows = NIL;
        for (const bool of_ranks : {false, true}) {
            for (const WindowClause *window : pg::each<WindowClause>(query_->windowClause)) {
                List *calls = NIL;
                for (WindowFunc *call : pg::each<WindowFunc>(calls_in(rows_.outputs))) {
                    if (window_of(call) == window && is_rank(call) == of_ranks)
                        calls = lappend(calls, call);
                }
                if (calls != NIL && (windows == NIL || rows_.bag.uncertain()))
                    windows = lappend(windows, with_calls(window, calls));
            }
        }
        return windows;
    }

    WindowCalls *with_calls(const WindowClause *window, List *calls) const {
        const bool needs_ties = parts_peers(calls);
        List *ties = needs_ties && window->orderClause == NIL ? keys_of(inherited_) : NIL;
        for (int i = width_; needs_ties && i < list_length(rows_.outputs); i++)
            ties = lappend(ties, default_sort_key(pg::nth<Node>(rows_.outputs, i)));
        return pg::allocated(WindowCalls{keys_of(window->partitionClause),
                                         keys_of(window->orderClause), ties, window, calls});
    }

    Sql &sql_;
    const Query *query_;
    const List *inherited_;
    Selection rows_;
    int width_;
};

}  // namespace

Bitmapset *read_by_windows(const Query *query, const Bitmapset *wanted) {
    List *calls = NIL;
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (query->hasWindowFuncs && bms_is_member(column->resno, wanted))
            calls = list_concat(calls, calls_in(column));
    }
    Bitmapset *read = nullptr;
    for (const TargetEntry *column :
         pg::each<TargetEntry>(calls != NIL ? query->targetList : NIL)) {
        if (column->ressortgroupref != 0 || parts_peers(calls))
            read = bms_add_member(read, column->resno);
    }
    return read;
}

void check_one_instant(const Sql &sql, const Query *query, const Selection &rows) {
    if (rows.bag.times == NIL || !(query->hasAggs || query->hasWindowFuncs))
        return;
    const Oid schema = sql.context.extension().schema();
    pg::at_own_level(pg::list_of({rows.outputs, query->havingQual}), [&](Node *node) {
        const Oid function = IsA(node, Aggref)       ? castNode(Aggref, node)->aggfnoid
                             : IsA(node, WindowFunc) ? castNode(WindowFunc, node)->winfnoid
                                                     : InvalidOid;
        const char *name = OidIsValid(function) ? get_func_name(function) : "";
        if ((strcmp(name, "tp_episode") == 0 || strcmp(name, "tp_time_avg") == 0) &&
            get_func_namespace(function) == schema)
            refuse_across_time(sql, psprintf("%s()", name), node);
    });
}

Selection with_windows(Sql &sql, const Query *query, const Selection &rows, const Bitmapset *wanted,
                       const List *inherited) {
    return Windows(sql, query, rows, inherited).run(wanted);
}

}  // namespace tpset::analyzer
