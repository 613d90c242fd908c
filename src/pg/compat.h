// All differences between PostgreSQL 15 to 18, in the newest version's spelling.
#pragma once

extern "C" {
#include "pg_config.h"
}

#if PG_VERSION_NUM < 150000
#error "tpset needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM < 160000
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

#define typeof __typeof__

// The headers of the functions that are renamed below come first, to declare them as they are.
extern "C" {
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "commands/explain.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "parser/parse_relation.h"
#include "utils/acl.h"
#include "utils/rangetypes.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif
}

static_assert(sizeof(Datum) == 8, "tpset needs a 64-bit platform");

#if PG_VERSION_NUM < 160000
#define errsave(context, ...)        \
    do {                             \
        (void)(context);             \
        ereport(ERROR, __VA_ARGS__); \
    } while (0)
#define range_serialize(type, lower, upper, empty, soft_errors) \
    range_serialize(type, lower, upper, empty)
#define make_range(type, lower, upper, empty, soft_errors) make_range(type, lower, upper, empty)
#define object_aclcheck(catalog, function, role, mode) pg_proc_aclcheck(function, role, mode)
#define create_subqueryscan_path(root, rel, subpath, trivial_target, pathkeys, required_outer) \
    create_subqueryscan_path(root, rel, subpath, pathkeys, required_outer)
#define build_expression_pathkey(root, expression, sort_operator, relids, create) \
    build_expression_pathkey(root, expression, nullptr, sort_operator, relids, create)
#endif

#if PG_VERSION_NUM < 170000
#define INTERVAL_NOT_FINITE(interval) false
#define subquery_planner(glob, query, parent, has_recursion, tuple_fraction, set_operation) \
    subquery_planner(glob, query, parent, has_recursion, tuple_fraction)
#endif

#if PG_VERSION_NUM < 180000
#define ExecutorRun(query, direction, count) ExecutorRun(query, direction, count, true)
#define cost_sort(path, root, pathkeys, disabled_nodes, ...) \
    cost_sort(path, root, pathkeys, __VA_ARGS__)
#endif

namespace tpset::pg {

#if PG_VERSION_NUM < 160000
inline auto as_walker(bool (*walker)(Node *, void *)) {
    return reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(walker));
}

inline void take_range_table(Query *query, const ParseState *parser) {
    query->rtable = parser->p_rtable;
}

inline void waive_privileges(Query * /*query*/, RangeTblEntry *entry) {
    entry->requiredPerms = 0;
    entry->selectedCols = nullptr;
}
#else
inline auto as_walker(bool (*walker)(Node *, void *)) {
    return walker;
}

inline void take_range_table(Query *query, const ParseState *parser) {
    query->rtable = parser->p_rtable;
    query->rteperminfos = parser->p_rteperminfos;
}

inline void waive_privileges(Query *query, RangeTblEntry *entry) {
    entry->perminfoindex = 0;
    addRTEPermissionInfo(&query->rteperminfos, entry);
}
#endif

// Before version 18 a disabled node is part of the cost.
#if PG_VERSION_NUM < 180000
inline int disabled_nodes(const Path * /*path*/) {
    return 0;
}
inline void set_disabled_nodes(Path * /*path*/, int /*count*/) {}
#else
inline int disabled_nodes(const Path *path) {
    return path->disabled_nodes;
}
inline void set_disabled_nodes(Path *path, int count) {
    path->disabled_nodes = count;
}
#endif

}  // namespace tpset::pg
