#include "maintain/kept/stability.h"

#include "algebra/casts.h"
#include "analyzer/call.h"
#include "planner/citus/catalog.h"

extern "C" {
#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/pg_aggregate.h"
#include "parser/parse_coerce.h"
#include "utils/fmgroids.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"
}

namespace tpset::maintain {
namespace {

// The beginnings of the names of the server's stable functions that depend on nothing but the
// settings in owner.cpp and the definitions of types.
constexpr const char *kBoundBySettings[] = {
    "anytextcat",  "array_",      "cash_",           "concat",
    "convert",     "date",        "domain_",         "enum_",
    "extract",     "format",      "generate_series", "in_range",
    "interval",    "json",        "length",          "make_timestamptz",
    "money",       "multirange_", "numeric",         "overlaps",
    "quote_",      "range_",      "record_",         "row_to_json",
    "textanycat",  "time",        "to_char",         "to_date",
    "to_json",     "to_number",   "to_timestamp",    "to_tsquery",
    "to_tsvector", "ts_",         "phraseto_",       "plainto_",
    "websearch_",  "xml",
};

bool is_bound_by_settings(Oid function) {
    if (function == F_AGE_TIMESTAMP || function == F_AGE_TIMESTAMPTZ || function == F_FORMAT_TYPE)
        return false;
    const char *name = get_func_name(function);
    for (const char *start : kBoundBySettings) {
        if (strncmp(name, start, strlen(start)) == 0)
            return true;
    }
    return false;
}

bool belongs_to(const Extension &extension, Oid function) {
    return getExtensionOfObject(ProcedureRelationId, function) ==
           getExtensionOfObject(ProcedureRelationId, extension.any_function);
}

struct Functions {
    const Extension &extension;
    List *&of_users;
};

void check_function(Oid function, const Functions &found);

// An aggregate is always marked immutable.
void check_aggregate(Oid aggregate, const Functions &found) {
    HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate));
    if (tuple == nullptr)
        return;
    const auto *form = reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(tuple));
    const Oid steps[] = {form->aggtransfn,  form->aggfinalfn,     form->aggcombinefn,
                         form->aggmtransfn, form->aggminvtransfn, form->aggmfinalfn};
    ReleaseSysCache(tuple);
    for (const Oid step : steps) {
        if (OidIsValid(step))
            check_function(step, found);
    }
}

void check_function(Oid function, const Functions &found) {
    const bool is_servers = function < FirstNormalObjectId;
    const bool is_ours = !is_servers && belongs_to(found.extension, function);
    const char volatility = func_volatile(function);
    if (volatility == PROVOLATILE_VOLATILE || (volatility == PROVOLATILE_STABLE && !is_ours &&
                                               !(is_servers && is_bound_by_settings(function))))
        refuse_view(
            psprintf("Function %s is not immutable, so the rows could change by themselves.",
                     format_procedure(function)),
            "Leave it out of the view, and use it where you read the table.");
    if (!is_servers && !is_ours) {
        found.of_users = list_append_unique_oid(found.of_users, function);
        check_aggregate(function, found);
    }
}

// The work is always done as the owner.
bool is_current_user(const SQLValueFunction *value) {
    return value->op == SVFOP_CURRENT_USER || value->op == SVFOP_CURRENT_ROLE ||
           value->op == SVFOP_USER;
}

[[noreturn]] void refuse_clock() {
    refuse_view("It reads the clock or the session, so the rows could change by themselves.",
                "Leave that out of the view, and use it where you read the table.");
}

bool holds_dates(Oid type) {
    for (const Oid part :
         {get_element_type(type), get_multirange_range(type), get_range_subtype(type)}) {
        if (OidIsValid(part))
            return holds_dates(getBaseType(part));
    }
    return TypeCategory(type) == TYPCATEGORY_DATETIME;
}

const char *obstacle_in(Oid relation, Oid kept) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->relid = relation;
    const char kind = get_rel_relkind(relation);
    if (relation == kept)
        return "is the materialized table itself";
    if (relation < FirstNormalObjectId)
        return "belongs to the server";
    if (kind == RELKIND_FOREIGN_TABLE)
        return "is a foreign table";
    if (kind == RELKIND_MATVIEW)
        return "is a materialized view";
    if (kind == RELKIND_SEQUENCE)
        return "is a sequence";
    if (planner::citus::table_of(entry))
        return "is a table of Citus";
    const bool is_temporary = get_rel_persistence(relation) == RELPERSISTENCE_TEMP;
    if (is_temporary == (get_rel_persistence(kept) == RELPERSISTENCE_TEMP))
        return nullptr;
    return is_temporary           ? "is temporary"
           : kind == RELKIND_VIEW ? nullptr
                                  : "is open to other sessions, but the new table is temporary";
}

}  // namespace

void check_stable(const Extension &extension, Node *node, List *&functions) {
    if (IsA(node, SQLValueFunction) && !is_current_user(castNode(SQLValueFunction, node)))
        refuse_clock();
    if (IsA(node, TableSampleClause))
        refuse_view("It has a TABLESAMPLE.", nullptr);
    if (IsA(node, Var) && castNode(Var, node)->varattno < 0 &&
        castNode(Var, node)->varattno != TableOidAttributeNumber)
        refuse_view("It reads a system column, which can change by itself.", nullptr);

    Functions found = {extension, functions};
    check_functions_in_node(
        node,
        [](Oid function, void *context) {
            check_function(function, *static_cast<Functions *>(context));
            return false;
        },
        &found);
}

bool names_the_clock(const char *text) {
    const char *lowered = asc_tolower(text, strlen(text));
    for (const char *word : {"now", "today", "tomorrow", "yesterday"}) {
        if (strstr(lowered, word) != nullptr)
            return true;
    }
    return false;
}

void check_no_clock_word(const Node *node, const List *locations) {
    const std::optional<analyzer::Call> call = analyzer::as_call(node);
    const Node *slice =
        call && strcmp(call->name, "tp_timeslice") == 0 ? call->argument(1) : nullptr;
    if (slice != nullptr && IsA(slice, Const) && algebra::is_string_type(exprType(slice))) {
        if (const char *text = algebra::string_of(castNode(Const, slice));
            text != nullptr && names_the_clock(text))
            refuse_clock();
    }
    if (IsA(node, Const) && list_member_int(locations, castNode(Const, node)->location) &&
        holds_dates(exprType(node)))
        refuse_clock();
}

void check_followable(Oid relation, Oid kept) {
    if (const char *obstacle = obstacle_in(relation, kept))
        refuse_view(psprintf("Changes to \"%s\" cannot be followed: it %s.", get_rel_name(relation),
                             obstacle),
                    nullptr);
}

void refuse_view(const char *detail, const char *hint) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("a table cannot be kept equal to this view"), errdetail_internal("%s", detail),
            hint == nullptr ? 0 : errhint("%s", hint));
    pg_unreachable();
}

}  // namespace tpset::maintain
