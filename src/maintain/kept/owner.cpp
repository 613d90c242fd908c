#include "maintain/kept/owner.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::maintain {
namespace {

// What the functions that survey.cpp allows depend on, and how strings are parsed.
constexpr const char *kSettings[] = {
    "TimeZone",
    "DateStyle",
    "IntervalStyle",
    "timezone_abbreviations",
    "extra_float_digits",
    "bytea_output",
    "xmlbinary",
    "xmloption",
    "lc_monetary",
    "lc_numeric",
    "lc_time",
    "default_text_search_config",
    "array_nulls",
    "standard_conforming_strings",
    "transform_null_equals",
    "quote_all_identifiers",
    "tpset.lineage_output",
};

// These would change the result, or show a writer the plans with the values in them.
constexpr std::pair<const char *, const char *> kFixedSettings[] = {
    {"row_security", "on"},           {"gin_fuzzy_search_limit", "0"}, {"debug_print_parse", "off"},
    {"debug_print_rewritten", "off"}, {"debug_print_plan", "off"},     {"exit_on_error", "off"},
};

// With "$user" spelt out, and temporary tables last.
char *current_search_path() {
    StringInfoData path;
    initStringInfo(&path);
    for (const Oid schema : pg::each<Oid>(fetch_search_path(false))) {
        if (!isAnyTempNamespace(schema))
            appendStringInfo(&path, "%s, ", quote_identifier(get_namespace_name(schema)));
    }
    appendStringInfoString(&path, "pg_temp");
    return path.data;
}

void apply_settings(const List *settings) {
    for (const String *setting : pg::each<String>(settings)) {
        if (const char *equals = strchr(setting->sval, '='))
            set_locally(pnstrdup(setting->sval, equals - setting->sval), equals + 1);
    }
    for (const auto &[name, value] : kFixedSettings)
        set_locally(name, value);
}

bool may_quote_rows(int sqlstate) {
    switch (ERRCODE_TO_CATEGORY(sqlstate)) {
        case ERRCODE_FEATURE_NOT_SUPPORTED:
        case ERRCODE_INVALID_TRANSACTION_STATE:
        case ERRCODE_TRANSACTION_ROLLBACK:
        case ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION:
        case ERRCODE_INSUFFICIENT_RESOURCES:
        case ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE:
        case ERRCODE_OPERATOR_INTERVENTION:
            return false;
        default:
            return true;
    }
}

void run_discreetly(const char *table, void (*work)(void *), void *argument) {
    MemoryContext memory = CurrentMemoryContext;
    PG_TRY();
    { work(argument); }
    PG_CATCH();
    {
        MemoryContextSwitchTo(memory);
        const ErrorData *error = CopyErrorData();
        if (!may_quote_rows(error->sqlerrcode))
            PG_RE_THROW();
        FlushErrorState();
        ereport(
            ERROR, errcode(error->sqlerrcode),
            errmsg("could not bring materialized table \"%s\" up to date", table),
            errdetail("The cause may quote rows that you cannot read, and is in the server log."),
            errdetail_log("%s", error->message));
    }
    PG_END_TRY();
}

void name_table(void *name) {
    errcontext("maintenance of materialized table \"%s\"", static_cast<char *>(name));
}

}  // namespace

List *current_settings() {
    List *settings = pg::list_of({makeString(psprintf("search_path=%s", current_search_path()))});
    for (const char *name : kSettings)
        settings = lappend(
            settings, makeString(psprintf("%s=%s", name, GetConfigOption(name, false, false))));
    return settings;
}

Oid owner_of(Oid relation) {
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));
    if (tuple == nullptr)
        elog(ERROR, "cache lookup failed for relation %u", relation);
    const Oid owner = reinterpret_cast<Form_pg_class>(GETSTRUCT(tuple))->relowner;
    ReleaseSysCache(tuple);
    return owner;
}

void run_as_owner(const Record &record, void (*work)(void *), void *argument) {
    const Oid owner = owner_of(record.table);
    char *name = get_rel_name(record.table);
    Oid user = InvalidOid;
    int context = 0;
    GetUserIdAndSecContext(&user, &context);
    SetUserIdAndSecContext(owner,
                           (context & ~SECURITY_NOFORCE_RLS) | SECURITY_RESTRICTED_OPERATION);
    const int level = NewGUCNestLevel();
    ErrorContextCallback callback = {error_context_stack, name_table, name};
    error_context_stack = &callback;

    apply_settings(record.settings);
    if (has_privs_of_role(user, owner))
        work(argument);
    else
        run_discreetly(name, work, argument);

    error_context_stack = callback.previous;
    AtEOXact_GUC(false, level);
    SetUserIdAndSecContext(user, context);
}

void set_locally(const char *name, const char *value) {
    if (strcmp(GetConfigOption(name, false, false), value) != 0)
        set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

}  // namespace tpset::maintain
