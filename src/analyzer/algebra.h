// A call and the calls nested in it, analyzed: a tree of sweeps whose leaves are queries.
#pragma once

#include "analyzer/call.h"
#include "analyzer/roles.h"

extern "C" {
#include "nodes/pathnodes.h"
}

namespace tpset::planner {

using sweep::kLeft;
using sweep::kRight;
using sweep::Side;

constexpr int kMaxNesting = 2000;

struct Sweep;

// Either a query or a nested sweep. `columns` are what it hands to its own sweep: expressions over
// the query's first range table entry, or over the nested sweep's columns.
struct Operand {
    char *label;   // for messages: operand "a"
    Query *query;  // rewritten; its target list is replaced by `columns`
    Sweep *nested;
    List *columns;
    Roles roles;
    List *keys;         // the columns that group the sweep
    List *strict_keys;  // those in which NULL equals nothing
    bool uncertain;     // has lineage other than true
};

struct Sweep {
    Call call;
    List *functions;       // its own, and those of calls around it that needed no sweep
    Operand *operands[2];  // the second may be nullptr

    // A range table entry that only gives the columns a name. Each is a Var of it: the facts
    // (for a join r's, then s's), the time, the lineage, s's lineage, and the probability.
    Index relation;
    List *columns;
    Roles roles;  // its facts are those of the result

    char *condition_text;
    List *condition;  // what the keys leave of it, over `columns`

    Operation operation() const { return call.operation; }
    Span<Operand *> all_operands() const {
        return {operands, static_cast<size_t>(call.operand_count())};
    }
    bool uncertain() const {
        return operands[kLeft]->uncertain ||
               (operands[kRight] != nullptr && operands[kRight]->uncertain);
    }
};

// Whether the call's arguments are known well enough to plan it now.
bool is_plannable(const Call &call);

Sweep *analyze(PlannerInfo *root, const Call &call);

// Adds an entry to the range table while paths are being made.
Index add_range_table_entry(PlannerInfo *root, RangeTblEntry *entry, const char *alias,
                            const List *columns);

// `expression` as another type, or nullptr if no cast applies in this context.
Node *converted(Node *expression, Oid type, int32 typmod, CoercionContext context);

// Sets a column's type to one that it can be cast to implicitly.
void retype_column(TargetEntry *column, Oid type, Oid collation);

}  // namespace tpset::planner
