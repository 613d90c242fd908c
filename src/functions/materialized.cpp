// tp_materialize(), tp_refresh(), and what stands behind their triggers and their view.
#include "maintain/kept/apply.h"
#include "maintain/kept/ddl.h"
#include "maintain/kept/follow.h"
#include "maintain/kept/materialize.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/pending.h"
#include "maintain/kept/refresh.h"

extern "C" {
#include "catalog/namespace.h"
#include "commands/event_trigger.h"
#include "funcapi.h"
#include "tcop/utility.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"
}

using namespace tpset;

namespace {

maintain::Extension extension_of(FunctionCallInfo fcinfo) {
    return {fcinfo->flinfo->fn_oid};
}

void refuse_nulls(FunctionCallInfo fcinfo, const char *function) {
    for (int i = 0; i < PG_NARGS(); i++) {
        if (PG_ARGISNULL(i))
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("arguments of %s must not be null", function));
    }
}

[[noreturn]] void refuse_call(FunctionCallInfo fcinfo) {
    ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
            errmsg("%s is only for the triggers that tpset makes",
                   get_func_name(fcinfo->flinfo->fn_oid)));
    pg_unreachable();
}

const TriggerData &trigger_of(FunctionCallInfo fcinfo) {
    if (!CALLED_AS_TRIGGER(fcinfo))
        refuse_call(fcinfo);
    return *reinterpret_cast<TriggerData *>(fcinfo->context);
}

}  // namespace

TPSET_FUNCTION(tp_materialize) {
    refuse_nulls(fcinfo, "tp_materialize");
    PG_RETURN_OID(maintain::materialize(extension_of(fcinfo), PG_GETARG_OID(0),
                                        textToQualifiedNameList(PG_GETARG_TEXT_PP(1)),
                                        PG_GETARG_BOOL(2)));
}

TPSET_FUNCTION(tp_refresh) {
    refuse_nulls(fcinfo, "tp_refresh");
    const Oid table = PG_GETARG_OID(0);
    if (get_rel_name(table) == nullptr)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", table));
    if (!has_privs_of_role(GetUserId(), maintain::owner_of(table)))
        aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, get_rel_name(table));
    PreventCommandIfReadOnly("tp_refresh()");
    PreventCommandIfParallelMode("tp_refresh()");
    PG_RETURN_INT64(maintain::refresh(extension_of(fcinfo), table, PG_GETARG_BOOL(1)));
}

TPSET_FUNCTION(tp_materialized_tables) {
    InitMaterializedSRF(fcinfo, 0);
    const auto *set = reinterpret_cast<ReturnSetInfo *>(fcinfo->resultinfo);
    for (const maintain::Record *record :
         pg::each<maintain::Record>(maintain::all_records(extension_of(fcinfo)))) {
        if (isOtherTempNamespace(get_rel_namespace(record->table)))
            continue;
        Datum values[] = {ObjectIdGetDatum(record->table), ObjectIdGetDatum(record->view),
                          BoolGetDatum(record->deferred),
                          BoolGetDatum(maintain::is_pending(extension_of(fcinfo), *record))};
        bool nulls[std::size(values)] = {};
        tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
    }
    return 0;
}

TPSET_FUNCTION(tp_follow) {
    const TriggerData &trigger = trigger_of(fcinfo);
    if (!TRIGGER_FIRED_AFTER(trigger.tg_event))
        refuse_call(fcinfo);
    maintain::follow(extension_of(fcinfo), trigger);
    return PointerGetDatum(nullptr);
}

TPSET_FUNCTION(tp_guard) {
    const TriggerData &trigger = trigger_of(fcinfo);
    if (TRIGGER_FIRED_FOR_STATEMENT(trigger.tg_event) || maintain::stands_in_for_statement(trigger))
        maintain::guard(trigger);
    return PointerGetDatum(nullptr);
}

// Only its arguments matter.
TPSET_FUNCTION(tp_keeps) {
    PG_RETURN_BOOL(true);
}

TPSET_FUNCTION(tp_follow_ddl) {
    if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
        refuse_call(fcinfo);
    const auto *event = reinterpret_cast<EventTriggerData *>(fcinfo->context);
    if (strcmp(event->event, "ddl_command_start") == 0)
        maintain::before_ddl(extension_of(fcinfo));
    else
        maintain::after_ddl(extension_of(fcinfo), event->parsetree);
    PG_RETURN_VOID();
}
