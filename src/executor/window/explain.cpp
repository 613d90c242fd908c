#include "executor/window/explain.h"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
}

namespace tpset::executor {
namespace {

const char *name_of(const WindowSpec &window, int rank) {
    constexpr const char *kNames[] = {"row_number", "rank", "dense_rank"};
    return kNames[static_cast<int>(unpack<RankSpec>(pg::nth<List>(window.ranks, rank)).numbering)];
}

bool is_descending(const FactKey &key) {
    bool reverse = false;
    return OidIsValid(key.less) &&
           OidIsValid(get_equality_op_for_ordering_op(key.less, &reverse)) && reverse;
}

char *text_of(const WindowSpec &window, const Layout &layout) {
    StringInfoData text;
    initStringInfo(&text);
    for (int rank = 0; rank < list_length(window.ranks); rank++)
        appendStringInfo(&text, "%s%s()", text.len > 0 ? ", " : "", name_of(window, rank));
    for (const WindowFunc *function : pg::each<WindowFunc>(window.functions))
        appendStringInfo(&text, "%s%s()", text.len > 0 ? ", " : "",
                         get_func_name(function->winfnoid));

    for (int i = 0; i < list_length(window.keys); i++) {
        const auto key = unpack<FactKey>(pg::nth<List>(window.keys, i));
        const char *lead = i == window.partition_keys + window.order_keys ? " ties by "
                           : i == window.partition_keys                   ? " ORDER BY "
                           : i == 0                                       ? " PARTITION BY "
                                                                          : ", ";
        const bool descending = is_descending(key);
        appendStringInfo(
            &text, "%s%s%s%s", lead,
            strVal(list_nth(layout.column_names, list_nth_int(layout.facts, key.fact) - 1)),
            descending ? " DESC" : "",
            key.nulls_first == descending ? ""
            : descending                  ? " NULLS LAST"
                                          : " NULLS FIRST");
    }
    return text.data;
}

}  // namespace

void explain_windows(const CustomScan *plan, const WindowsSpec &spec, const Layout &layout,
                     List *ancestors, ExplainState *out) {
    List *windows = NIL;
    for (const List *window : pg::each<List>(spec.windows))
        windows = lappend(windows, text_of(unpack<WindowSpec>(window), layout));
    ExplainPropertyList("Window", windows, out);

    // By WindowArgument::Use.
    constexpr const char *kTests[] = {"OFFSET", "LIMIT", "<", "<=", "=", ">=", ">"};
    List *context =
        set_deparse_context_plan(out->deparse_cxt, const_cast<Plan *>(&plan->scan.plan), ancestors);
    const List *values = pg::nth<List>(plan->custom_exprs, kArguments);
    List *tests = NIL;
    List *demands = NIL;
    for (int i = 0; i < list_length(values); i++) {
        const auto argument = unpack<WindowArgument>(pg::nth<List>(spec.arguments, i));
        const auto window = unpack<WindowSpec>(pg::nth<List>(spec.windows, argument.window));
        const char *value = deparse_expression(pg::nth<Node>(values, i), context, true, false);
        if (argument.use == WindowArgument::Probability)
            demands = lappend(demands, psprintf("p >= %s", value));
        else if (argument.use == WindowArgument::Likeliest)
            demands = lappend(demands, psprintf("ORDER BY p DESC LIMIT %s", value));
        else if (argument.use <= WindowArgument::Limit)
            tests = lappend(tests, psprintf("%s %s", kTests[argument.use], value));
        else if (argument.use <= WindowArgument::Above)
            tests = lappend(tests, psprintf("%s %s %s", name_of(window, argument.rank),
                                            kTests[argument.use], value));
    }
    if (tests != NIL)
        ExplainPropertyList("Keep", tests, out);
    if (demands != NIL)
        ExplainPropertyList("Pruned By", demands, out);
}

}  // namespace tpset::executor
