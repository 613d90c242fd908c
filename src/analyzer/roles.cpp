#include "analyzer/roles.h"

#include "pg/types.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::analyzer {
namespace {

const char *range_constructor_for(Oid type) {
    for (const pg::BuiltInRange &range : pg::kBuiltInRanges) {
        if (range.point_type == type)
            return get_func_name(range.constructor);
    }
    return nullptr;
}

// Guesses at the start and the end: the last two neighbours of one suitable type, dates first.
const char *range_example(const List *columns) {
    const char *example = "tstzrange(start_time, end_time)";
    bool is_temporal = false;
    for (int i = 1; i < list_length(columns); i++) {
        const TargetEntry *start = column_at(columns, i);
        const TargetEntry *end = column_at(columns, i + 1);
        const Oid type = base_type_of(start);
        const char *constructor = range_constructor_for(type);
        const bool temporal = type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID;
        if (constructor != nullptr && type == base_type_of(end) && (temporal || !is_temporal)) {
            example = psprintf("%s(%s, %s)", constructor, quote_identifier(start->resname),
                               quote_identifier(end->resname));
            is_temporal = temporal;
        }
    }
    return example;
}

const char *time_hint(const List *columns) {
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (type_is_multirange(base_type_of(column)))
            return psprintf(
                "Give each range of the multirange its own row, in a view or query: "
                "SELECT ..., unnest(%s) AS t FROM ...",
                quote_identifier(column->resname));
    }
    return psprintf(
        "Build one from start and end columns in a view or query: SELECT ..., %s AS t FROM ...",
        range_example(columns));
}

[[noreturn]] void refuse_timeless(const List *columns, const char *owner) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
            errmsg("%s has no range column for the time", owner),
            errhint("%s", time_hint(columns)));
    pg_unreachable();
}

}  // namespace

Oid base_type_of(const TargetEntry *column) {
    return getBaseType(exprType(pg::as_node(column->expr)));
}

bool is_probability_type(Oid type) {
    return type == FLOAT8OID || type == FLOAT4OID || type == NUMERICOID;
}

bool is_probability(const TargetEntry *column) {
    return is_probability_type(base_type_of(column)) &&
           (strcmp(column->resname, "p") == 0 || strcmp(column->resname, "probability") == 0);
}

int find_time(const List *columns, const char *owner) {
    int ranges = 0;
    int named = 0;
    int time = 0;
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (!type_is_range(base_type_of(column)))
            continue;
        const bool is_named = strcmp(column->resname, "t") == 0;
        ranges++;
        named += is_named ? 1 : 0;
        if (is_named || time == 0)
            time = column->resno;
    }
    if (ranges > 1 && named != 1 && owner != nullptr)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                errmsg("%s has more than one range column", owner),
                errhint("Name the one that is the time \"t\"."));
    return time;
}

int find_multirange_time(const List *columns) {
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (strcmp(column->resname, "t") == 0 && type_is_multirange(base_type_of(column)))
            return column->resno;
    }
    return 0;
}

Roles find_roles(const List *columns, Oid lineage_type, const char *owner, RoleRules rules) {
    Roles roles = {};
    roles.time = find_time(columns, owner);
    if (roles.time == 0 && rules.takes_multirange)
        roles.time = find_multirange_time(columns);
    if (roles.time == 0 && rules.needs_time)
        refuse_timeless(columns, owner);
    int lineages = 0;
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (base_type_of(column) == lineage_type) {
            if (++lineages > rules.max_lineages)
                ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                        errmsg("%s has too many lineage columns", owner),
                        errhint("Leave \"%s\" out, or combine the columns with & or |.",
                                column->resname));
            (lineages == 1 ? roles.lineage : roles.right_lineage) = column->resno;
        } else if (is_probability(column) && !(rules.prefers_p && has_column(columns, "p") &&
                                               strcmp(column->resname, "p") != 0)) {
            if (roles.probability != 0)
                ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
                        errmsg("%s has more than one probability column", owner),
                        errhint("Rename the one that is a fact, or leave it out."));
            roles.probability = column->resno;
        } else if (column->resno != roles.time) {
            roles.facts = lappend_int(roles.facts, column->resno);
        }
    }
    return roles;
}

}  // namespace tpset::analyzer
