// The operator's input has the key as its facts, so that only filters on the key pass. The rest of
// a state are its `others`. Each row's time is [at,), which the sweep cuts short.
#include "analyzer/calls/states.h"

#include "algebra/casts.h"
#include "analyzer/calls/distances.h"
#include "analyzer/calls/operand.h"
#include "pg/types.h"

extern "C" {
#include "access/stratnum.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/varlena.h"
}

namespace tpset::analyzer {
namespace {

enum Argument { kLog, kAt, kKey, kAtMost };

const pg::BuiltInRange *range_over(const Node *point) {
    for (const pg::BuiltInRange &range : pg::kBuiltInRanges) {
        if (range.point_type == getBaseType(exprType(point)))
            return &range;
    }
    return nullptr;
}

// A row that was logged before the period must not be clipped, as that would move it. So the period
// becomes a filter on `at`, which a btree or a partition's bounds can serve.
Node *input_period(Algebra &algebra, const Operator &states, int /*input*/, Node *period) {
    Bag &bag = states.input(0).bag;
    const Node *at = pg::nth<Node>(pg::nth<FuncExpr>(bag.expanded(bag.times), 0)->args, 1);
    const pg::BuiltInRange &range = *range_over(at);
    const Oid point = range.point_type;
    const Oid family = lookup_type_cache(point, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
    const Node *source =
        source_period(algebra, period, pg::list_of({no_distance(), linitial(states.arguments)}));
    const auto limit = [&](int16 strategy, Oid bound, const char *otherwise) {
        Expr *test = pg::comparison(
            get_opfamily_member(family, point, point, strategy), at,
            pg::coalesce(pg::function_call(bound, point, {source}), literal(otherwise, point)));
        if (!list_member(bag.conditions, test))
            bag.filter(test);
    };
    limit(BTGreaterEqualStrategyNumber, F_LOWER_ANYRANGE, range.least);
    limit(BTLessEqualStrategyNumber, F_UPPER_ANYRANGE, range.greatest);
    return nullptr;
}

// Without an at_most, a state may have been logged any time ago.
const Kind kStates = {"States", Kind::RunsAs::Sweep, Kind::Facts::Keys};
const Kind kExpiringStates = {"States", Kind::RunsAs::Sweep, Kind::Facts::Keys,
                              Kind::Clipped::RightWithin, input_period};

List *names_in(const Call &call, Argument argument) {
    const char *what = argument == kAt ? "at" : "key";
    const char *text = string_of(castNode(Const, call.argument(argument)));
    if (text == nullptr)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s of %s is null", what, call.name),
                argument == kKey ? errhint("For a log without a key, give ''.") : 0);
    List *names = NIL;
    if (!SplitIdentifierString(pstrdup(text), ',', &names) ||
        (argument == kAt && list_length(names) != 1))
        ereport(
            ERROR, errcode(ERRCODE_INVALID_NAME),
            argument == kAt
                ? errmsg("at of %s must be the name of one column, not \"%s\"", call.name, text)
                : errmsg("key of %s must be a list of column names, not \"%s\"", call.name, text),
            errhint("Quote names as in SQL. To compute a value, use a query as the operand."));
    return names;
}

Node *fact_named(const Input &log, const char *name) {
    Node *found = nullptr;
    const char *choice = "";
    for (Node *fact : pg::each<Node>(log.facts)) {
        choice = psprintf("%s%s%s", choice, *choice == '\0' ? "" : ", ",
                          quote_identifier(log.bag.name_of(fact)));
        if (strcmp(log.bag.name_of(fact), name) != 0)
            continue;
        if (std::exchange(found, fact) != nullptr)
            ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                    errmsg("%s has more than one column \"%s\"", log.label, name));
    }
    if (found == nullptr)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("%s has no fact \"%s\"", log.label, name),
                errdetail("There is a choice of (%s).", choice));
    return found;
}

// Takes `at` from the log's facts, and makes its time of it.
void build_time(Context &context, const Call &call, TimedRows &log) {
    if (OidIsValid(log.time_type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("%s has a time, which a log of %s must not have", log.label, call.name),
                errhint("Use a query that leaves the range out, and selects its lower() if the "
                        "rows are to start there."));
    const char *name = pg::nth<char>(names_in(call, kAt), 0);
    Node *at = fact_named(log, name);
    const pg::BuiltInRange *range = range_over(at);
    if (range == nullptr)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" of %s has type %s, which is no point of time", name,
                       log.label, format_type_be(exprType(at))),
                errhint("Use a query that casts it to int, bigint, numeric, date, timestamp or "
                        "timestamptz."));

    log.facts = list_delete_ptr(list_copy(log.facts), at);
    log.time_type = range->type;
    log.bag.times = pg::list_of({pg::function_call(
        context.extension().function("tp_time_from", {ANYRANGEOID, ANYOID, TEXTOID}), range->type,
        {makeNullConst(range->type, -1, InvalidOid), as_base_type(at),
         literal(psprintf("column \"%s\" of %s", name, log.label), TEXTOID)})});
}

}  // namespace

TimedRows analyze_states(Context &context, const Call &call) {
    TimedRows log = analyze_operand(context, call, kLeft, false);
    build_time(context, call, log);
    check_sortable(log);
    List *keys = NIL;
    for (const char *name : pg::each<char>(names_in(call, kKey)))
        keys = list_append_unique_ptr(keys, fact_named(log, name));

    Input *input = make_input(log.bag, keys, log.label);
    const bool expires = call.argument_count() > kAtMost;
    Operator *states =
        make_operator(context.algebra, expires ? kExpiringStates : kStates, call.name,
                      log.time_type, pg::list_of({input}), call.operation);
    states->is_result = true;
    if (expires)
        add_distance(context, call, kAtMost, "at_most", *states);

    // The result has the facts in the log's order.
    List *facts = NIL;
    for (Node *fact : pg::each<Node>(log.facts)) {
        int place = 0;
        while (place < list_length(keys) && list_nth(keys, place) != fact)
            place++;
        if (place < list_length(keys)) {
            facts = lappend(facts, states->column(place).symbol);
        } else {
            input->others = lappend(input->others, fact);
            facts = lappend(facts, add_column(context.algebra, *states, log.bag.name_of(fact),
                                              as_base_type(fact)));
        }
    }
    return {{bag_of(states), facts}, log.time_type};
}

}  // namespace tpset::analyzer
