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

#include "catalog/pg_class.h"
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

// With assertions, castNode() is a function, which takes no pointer to const.
#ifdef USE_ASSERT_CHECKING
inline Node *castNodeImpl(NodeTag type, const void *node) {
    return castNodeImpl(type, const_cast<void *>(node));
}
#endif

#if PG_VERSION_NUM < 160000
#define errsave(context, ...)        \
    do {                             \
        (void)(context);             \
        ereport(ERROR, __VA_ARGS__); \
    } while (0)
#define range_serialize(type, lower, upper, empty, soft_errors) \
    range_serialize(type, lower, upper, empty)
#define make_range(type, lower, upper, empty, soft_errors) make_range(type, lower, upper, empty)
#define object_aclcheck(catalog, object, role, mode)                                            \
    ((catalog) == ProcedureRelationId ? pg_proc_aclcheck : pg_namespace_aclcheck)(object, role, \
                                                                                  mode)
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

inline auto as_mutator(Node *(*mutator)(Node *, void *)) {
    return reinterpret_cast<Node *(*)()>(reinterpret_cast<void (*)()>(mutator));
}

inline void take_range_table(Query *query, const ParseState *parser) {
    query->rtable = parser->p_rtable;
}

// An expanded view keeps its own entry as the first of its query.
inline RangeTblEntry *view_behind(const RangeTblEntry *entry) {
    const List *inner = entry->rtekind == RTE_SUBQUERY ? entry->subquery->rtable : NIL;
    auto *first = inner == NIL ? nullptr : static_cast<RangeTblEntry *>(linitial(inner));
    return first != nullptr && first->rtekind == RTE_RELATION && first->relkind == RELKIND_VIEW &&
                   !first->inFromCl
               ? first
               : nullptr;
}

inline Bitmapset **selected_columns(const Query * /*query*/, RangeTblEntry *relation) {
    return &relation->selectedCols;
}

inline void copy_privileges(const Query * /*from*/, Query * /*to*/, RangeTblEntry * /*entry*/) {}

inline void waive_privileges(Query * /*query*/, RangeTblEntry *entry) {
    entry->requiredPerms = 0;
    entry->selectedCols = nullptr;
}
#else
inline auto as_walker(bool (*walker)(Node *, void *)) {
    return walker;
}

inline auto as_mutator(Node *(*mutator)(Node *, void *)) {
    return mutator;
}

// The entry that has an expanded view's OID and privileges, or nullptr for any other entry.
inline RangeTblEntry *view_behind(const RangeTblEntry *entry) {
    return entry->rtekind == RTE_SUBQUERY && OidIsValid(entry->relid)
               ? const_cast<RangeTblEntry *>(entry)
               : nullptr;
}

inline Bitmapset **selected_columns(const Query *query, RangeTblEntry *relation) {
    return &getRTEPermissionInfo(query->rteperminfos, relation)->selectedCols;
}

// For an entry that moves from one query to another.
inline void copy_privileges(const Query *from, Query *to, RangeTblEntry *entry) {
    if (entry->perminfoindex == 0)
        return;
    to->rteperminfos =
        lappend(to->rteperminfos, copyObjectImpl(getRTEPermissionInfo(from->rteperminfos, entry)));
    entry->perminfoindex = list_length(to->rteperminfos);
}

inline void take_range_table(Query *query, const ParseState *parser) {
    query->rtable = parser->p_rtable;
    query->rteperminfos = parser->p_rteperminfos;
}

inline void waive_privileges(Query *query, RangeTblEntry *entry) {
    const Oid user = list_nth_node(RTEPermissionInfo, query->rteperminfos, entry->perminfoindex - 1)
                         ->checkAsUser;
    entry->perminfoindex = 0;
    addRTEPermissionInfo(&query->rteperminfos, entry)->checkAsUser = user;
}
#endif

// From version 18, the keys of GROUP BY are the columns of an entry.
inline List *grouped_expressions([[maybe_unused]] const RangeTblEntry *entry) {
#if PG_VERSION_NUM >= 180000
    return entry->groupexprs;
#else
    return NIL;
#endif
}

// The expressions that the columns of such an entry, or of a join, stand for.
inline List *aliased_expressions(const RangeTblEntry *entry) {
    return entry->rtekind == RTE_JOIN ? entry->joinaliasvars : grouped_expressions(entry);
}

// From version 18, a NOT NULL can be NOT VALID.
inline bool has_valid_not_null(TupleDesc columns, AttrNumber number) {
#if PG_VERSION_NUM >= 180000
    return TupleDescCompactAttr(columns, number - 1)->attnullability == ATTNULLABLE_VALID;
#else
    return TupleDescAttr(columns, number - 1)->attnotnull;
#endif
}

// Takes over the entries of `from`, with their privileges.
inline void extend_range_table(PlannedStmt *plan, const Query *from) {
#if PG_VERSION_NUM >= 160000
    for (int i = 0; i < list_length(from->rtable); i++) {
        auto *entry = static_cast<RangeTblEntry *>(list_nth(from->rtable, i));
        if (entry->perminfoindex != 0)
            entry->perminfoindex += list_length(plan->permInfos);
    }
    plan->permInfos = list_concat(plan->permInfos, from->rteperminfos);
#endif
    plan->rtable = list_concat(plan->rtable, from->rtable);
}

inline bool has_own_columns(const RangeTblEntry *entry) {
    return entry->rtekind != RTE_JOIN && aliased_expressions(entry) == NIL;
}

// The names and Vars of an entry's columns, without dropped ones.
inline void expand_entry(const RangeTblEntry *entry, int number, List **names, List **vars) {
    auto *same = const_cast<RangeTblEntry *>(entry);
#if PG_VERSION_NUM < 180000
    expandRTE(same, number, 0, -1, false, names, vars);
#else
    expandRTE(same, number, 0, VAR_RETURNING_DEFAULT, -1, false, names, vars);
#endif
}

// The RETURNING list of an UPDATE or DELETE from the grammar.
template <typename Statement>
List *&returning_list(Statement *statement) {
#if PG_VERSION_NUM >= 180000
    if (statement->returningClause == nullptr)
        statement->returningClause = makeNode(ReturningClause);
    return statement->returningClause->exprs;
#else
    return statement->returningList;
#endif
}

// Whether a part of ALTER TABLE changes which columns there are, or what they hold.
inline bool changes_columns(AlterTableType command) {
#if PG_VERSION_NUM >= 170000
    if (command == AT_SetExpression)
        return true;
#endif
    return command == AT_AddColumn || command == AT_DropColumn || command == AT_AlterColumnType;
}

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
