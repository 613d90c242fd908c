// What a query reads: which of its items are tables, to be read as they are, whether those have a
// time or a lineage, and whether a subquery builds its own. It works on a query as the parser
// leaves it and on one that is rewritten, and says the same of both.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// The WITH queries of one level, and of those around it.
struct WithScope {
    const List *queries;
    const WithScope *outer;
};

// Numbers of a subquery's columns, or 0.
struct RoleColumns {
    int time = 0;
    int lineage = 0;
    int probability = 0;
};

struct Reading {
    int times = 0;     // how many tables with a time meet in a row
    int lineages = 0;  // and how many uncertain ones
    Oid time_type = InvalidOid;
    bool reads_roles = false;      // of tables, whatever it builds
    bool only_multiranges = true;  // no table has another role
    bool has_expected = false;     // which the server cannot run
    bool is_row_by_row = true;

    Bitmapset *role_columns = nullptr;  // those that are a table's own role passed on, or are built
    RoleColumns built = {};             // by it, or by any arm of its UNION ALL
    RoleColumns unbuilt = {};  // computed under the name of a role, but without that effect

    bool is_table = false;  // for an item in FROM

    // Whether it is the same at all times and in all worlds, so that the server can run it as it
    // is.
    bool is_plain() const { return !reads_roles && !has_expected; }
};

// `named` are the columns that have the names and types of roles, if the query stands in FROM.
Reading read_query(Context &context, const Query *query, const RoleColumns &named = {},
                   const WithScope *outer = nullptr);

// `scope` is that of the level that has the entry, and `pins` are those of that level.
Reading read_entry(Context &context, const RangeTblEntry *entry, int number, const List *pins,
                   const WithScope *scope = nullptr);

// A subquery or a WITH query in FROM.
struct Subquery {
    const Query *query;  // nullptr if the entry is none
    const WithScope *scope;
    const List *names;  // of its columns
};

Subquery subquery_of(const Context &context, const RangeTblEntry *entry, const WithScope *scope);
RoleColumns named_roles(const Context &context, const Subquery &subquery);

// The roles of an entry that is a table. Without a label, it refuses nothing and finds no facts.
Roles table_roles(const Context &context, const RangeTblEntry *entry, int number,
                  const List *columns, const List *pins, const char *label);

// The argument if the node is a call of expected(), else nullptr.
Node *inside_expected(const Context &context, const Node *node);

// Marks SELECT * FROM a recursive WITH query, which is as much a table as the WITH query was.
constexpr QuerySource kRecursiveTable = QSRC_NON_INSTEAD_RULE;

}  // namespace tpset::analyzer
