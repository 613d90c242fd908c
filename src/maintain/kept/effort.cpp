#include "maintain/kept/effort.h"

extern "C" {
#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "executor/instrument.h"
#include "storage/bufmgr.h"
}

namespace tpset::maintain {
namespace {

// To work out a page's rows costs about this many times as much as to pass over them.
constexpr int kPagesPerSweptPage = 8;
constexpr int kFewPages = 200;

int64 pages_read() {
    return pgBufferUsage.shared_blks_hit + pgBufferUsage.shared_blks_read +
           pgBufferUsage.local_blks_hit + pgBufferUsage.local_blks_read;
}

int64 pages_in(const List *relations) {
    int64 pages = 0;
    for (const Oid parent : pg::each<Oid>(relations)) {
        for (const Oid table :
             pg::each<Oid>(find_all_inheritors(parent, AccessShareLock, nullptr))) {
            Relation relation = relation_open(table, AccessShareLock);
            if (RELKIND_HAS_STORAGE(relation->rd_rel->relkind))
                pages += RelationGetNumberOfBlocks(relation);
            relation_close(relation, NoLock);
        }
    }
    return pages;
}

}  // namespace

Effort::Effort(const Record &record) : record_(record), pages_read_before_(pages_read()) {}

bool Effort::one_pass_is_cheaper(int regions_done, int regions_left) {
    const int64 pages_to_come = (pages_read() - pages_read_before_) * regions_left / regions_done;
    if (pages_in_tables_ < 0)
        pages_in_tables_ =
            pages_in(lappend_oid(list_copy(record_.reading.relations), record_.table));
    return pages_to_come > Max(kPagesPerSweptPage * pages_in_tables_, kFewPages);
}

}  // namespace tpset::maintain
