#include "maintain/portion/locks.h"

extern "C" {
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

// Rows mostly come table by table.
class Locker {
  public:
    // False if another transaction has changed the row since the active snapshot was taken.
    bool lock(Oid table, ItemPointer position) {
        if (table_ == nullptr || RelationGetRelid(table_) != table) {
            close();
            table_ = table_open(table, RowShareLock);
            row_ = table_slot_create(table_, nullptr);
        }
        if (table_->rd_rel->relkind != RELKIND_RELATION)
            return true;
        TM_FailureData failure;
        const TM_Result result =
            table_tuple_lock(table_, position, GetActiveSnapshot(), row_, GetCurrentCommandId(true),
                             LockTupleNoKeyExclusive, LockWaitBlock, 0, &failure);
        return result != TM_Updated && result != TM_Deleted;
    }

    void close() {
        if (table_ != nullptr) {
            ExecDropSingleTupleTableSlot(row_);
            table_close(std::exchange(table_, nullptr), NoLock);
        }
    }

  private:
    Relation table_ = nullptr;
    TupleTableSlot *row_ = nullptr;
};

bool lock_rows(CachedPlanSource *search, ParamListInfo parameters) {
    Locker locker;
    bool are_current = true;
    for_each_row(search, {parameters}, [&](const TupleTableSlot *row) {
        are_current &=
            row->tts_isnull[1] ||
            locker.lock(DatumGetObjectId(row->tts_values[0]),
                        reinterpret_cast<ItemPointer>(DatumGetPointer(row->tts_values[1])));
    });
    locker.close();
    return are_current;
}

}  // namespace

CachedPlanSource *prepare_search(const RawStmt *change, const char *text, Narrowing &narrowing) {
    const char kind = get_rel_relkind(narrowing.target.relation);
    if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
        return nullptr;
    CachedPlanSource *search = prepare(narrowed_search(change), text, set_up_narrowing, &narrowing);
    auto *query = pg::nth<Query>(search->query_list, 0);
    return list_length(search->query_list) > 1 || query->hasModifyingCTE ||
                   contain_volatile_functions(pg::as_node(query))
               ? nullptr
               : search;
}

// Above READ COMMITTED, the statement itself fails on a row that has changed.
void push_snapshot_with_rows_locked(CachedPlanSource *search, ParamListInfo parameters) {
    for (;;) {
        PushCopiedSnapshot(GetTransactionSnapshot());
        advance_snapshot();
        if (search == nullptr || IsolationUsesXactSnapshot() || XactReadOnly ||
            lock_rows(search, parameters))
            return;
        PopActiveSnapshot();
    }
}

}  // namespace tpset::maintain
