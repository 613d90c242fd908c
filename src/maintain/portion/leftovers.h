// What is left of the rows that a portion has cut: gathered while the statement runs, so that no
// constraint sees it beside the uncut row, and inserted afterwards.
#pragma once

#include "maintain/portion/target.h"
#include "maintain/statement.h"

namespace tpset::maintain {

// The INSERT of the leftovers of one table.
CachedPlanSource *prepare_insertion(Oid table);

// Fails unless the user may run that, so that the need does not depend on the rows.
void check_insert_privilege(Oid table);

class Leftovers {
  public:
    Leftovers(const Target &target, Datum period)
        : target_(target), period_(period), memory_(CurrentMemoryContext) {}

    // `row` is a deformed row of the target, or of one of its children.
    void add(Oid table, TupleTableSlot *row);

    // `own_insertion` is that of the target. The triggers are left in the queue.
    void insert(CachedPlanSource *own_insertion) const;

  private:
    struct OfTable {
        Oid table;
        AttrNumber time;
        Tuplestorestate *rows;
    };

    const OfTable &of_table(Oid table);
    void add_part(const OfTable &to, TupleTableSlot *row, Datum time);

    const Target &target_;
    Datum period_;
    MemoryContext memory_;
    List *tables_ = NIL;
    void *domain_cache_ = nullptr;
};

}  // namespace tpset::maintain
