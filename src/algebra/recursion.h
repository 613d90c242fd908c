// WITH RECURSIVE as an operator. Its first input has the rows to start from. The second is the
// step, which reads the last round's rows from a *work table*.
//
// The inputs' facts are the columns that the step hands on unchanged, so a filter on those gets
// inside. Their `others` are the remaining columns.
#pragma once

#include "algebra/operators.h"

namespace tpset::algebra {

// With keeps_duplicates, every round's rows. Without, a row that an earlier round had with the very
// same time and lineage is dropped.
extern const Kind kRecursion;

// For a step that takes each row of the work table by itself. The rounds only find out which fact
// follows from which, and so the work table is certain. The lineages come from that graph.
extern const Kind kReachability;

class WorkTable {
  public:
    // `models` have the types of its columns, which the time and the lineage follow.
    WorkTable(Algebra &algebra, const List *names, const List *models, Oid time_type,
              bool uncertain);

    // Another reader, with an output for each column.
    Selection read() const;

    // A range table entry, for a subquery that the server runs as it is.
    RangeTblEntry *entry() const;

    bool is_read_by(const Operator &op) const;

    // The operator. `order` has the numbers of the work table's columns, from 0, and begins with
    // the `unchanged` ones. The outputs of all Selections are in the work table's order.
    Selection close(const Kind &kind, bool keeps_duplicates, const Selection &start,
                    const Selection &step, const List *order, int unchanged) const;

  private:
    Algebra &algebra_;
    Node *mark_;
    Shared rows_;
};

// What lowering must know of such an operator.
struct Recursion {
    const char *work_name;

    // The symbol that each reader of the work table has as an argument, and that the operator
    // defines. It keeps what reads the work table from being taken out and worked out once.
    const Node *mark;

    const List *order;  // for each of the operator's columns, its place in the work table
};

Recursion recursion_of(const Operator &op);

}  // namespace tpset::algebra
