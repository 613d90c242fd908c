// The SQL faces of the operations. The planner replaces their calls, so little is left to do here.
#include "analyzer/call.h"
#include "analyzer/calls/row_types.h"
#include "analyzer/sql/view.h"
#include "planner/deferred.h"

extern "C" {
#include "commands/event_trigger.h"
#include "nodes/supportnodes.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"
}

using namespace tpset;

namespace {

bool may_change_row_type(const Node *statement) {
    if (IsA(statement, ViewStmt))
        return reinterpret_cast<const ViewStmt *>(statement)->replace;
    if (!IsA(statement, AlterTableStmt))
        return IsA(statement, RenameStmt) || IsA(statement, AlterObjectSchemaStmt);
    for (const AlterTableCmd *command :
         pg::each<AlterTableCmd>(reinterpret_cast<const AlterTableStmt *>(statement)->cmds)) {
        if (command->subtype == AT_AddColumn || command->subtype == AT_DropColumn ||
            command->subtype == AT_AlterColumnType)
            return true;
    }
    return false;
}

}  // namespace

// A call that is actually run was not in FROM.
TPSET_FUNCTION(tp_operation) {
    const char *name = get_func_name(fcinfo->flinfo->fn_oid);
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s can only be called in FROM", name),
            errhint("Write SELECT * FROM %s(...).", name));
    pg_unreachable();
}

// Being called loads the library, in time for the planner's hook.
TPSET_FUNCTION(tp_support) {
    Node *request = pg::as_node(PG_GETARG_POINTER(0));
    const std::optional<analyzer::Call> call =
        IsA(request, SupportRequestSimplify)
            ? analyzer::as_call(pg::as_node(castNode(SupportRequestSimplify, request)->fcall))
            : std::nullopt;
    if (call && call->expression->funcvariadic)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("%s does not take its values from a VARIADIC array", call->name),
                errhint("Pass the array as one value, and write $1[1] or = ANY ($1)."));
    PG_RETURN_POINTER(call && call->form == analyzer::Form::View
                          ? analyzer::take_stored_query(call->expression)
                          : nullptr);
}

TPSET_FUNCTION(tp_row_types_changed) {
    if (CALLED_AS_EVENT_TRIGGER(fcinfo) &&
        may_change_row_type(reinterpret_cast<EventTriggerData *>(fcinfo->context)->parsetree))
        analyzer::invalidate_calls({fcinfo->flinfo->fn_oid});
    PG_RETURN_VOID();
}

TPSET_FUNCTION(tp_deferred) {
    planner::run_deferred(fcinfo);
    return 0;
}

TPSET_FUNCTION(tp_period) {
    if (PG_ARGISNULL(1))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("time of tp_timeslice is null"),
                errhint("For all of time, give the range '(,)'."));
    const Oid range_type = get_fn_expr_rettype(fcinfo->flinfo);
    const Oid given = get_fn_expr_argtype(fcinfo->flinfo, 1);
    if (given == range_type)
        return PG_GETARG_DATUM(1);

    TypeCacheEntry *type = range_get_typcache(fcinfo, range_type);
    if (given != type->rngelemtype->type_id)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("type %s is no point of type %s", format_type_be(given),
                       format_type_be(range_type)));
    RangeBound lower = {PG_GETARG_DATUM(1), false, true, true};
    RangeBound upper = {PG_GETARG_DATUM(1), false, true, false};
    PG_RETURN_RANGE_P(make_range(type, &lower, &upper, false, nullptr));
}
