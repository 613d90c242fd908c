// One way to restrict a call: with some of the statement's conditions moved into its tree, which is
// then lowered and planned.
#pragma once

#include "planner/sweep_paths.h"

namespace tpset::planner {

class Variant {
  public:
    // `clauses` are RestrictInfos, and `outer` the other relations that they or the call read.
    Variant(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra, const List *clauses,
            Relids outer);

    // Before the conditions that are not absorbed.
    double rows() const;

    // With so many rows, and without an order or parameters.
    Path *cheapest_path() const;
    Path *path_of(const SweepPath *chosen) const;

    // For a node above that checks the conditions: with none of those, and with columns_read().
    Path *fed_path() const;

    Relids outer;
    int first_entry;       // of those that it adds to the range table
    List *absorbed = NIL;  // the clauses that the result needs no second look for
    List *notes = NIL;     // for EXPLAIN: label, text, ...

    // If the rows are those of one sweep.
    const BoundCall *call = nullptr;
    Choices choices = {};

  private:
    PlannerInfo *root_;
    RelOptInfo *rel_;
    Path *query_ = nullptr;  // otherwise
    List *query_spec_ = NIL;
};

// Whether one of these RestrictInfos might move into the tree.
bool has_filter_on_facts(const RelOptInfo *rel, const Algebra &algebra, const List *clauses);

// The Vars of the relation that the statement reads, each once.
List *columns_read(const RelOptInfo *rel);

}  // namespace tpset::planner
