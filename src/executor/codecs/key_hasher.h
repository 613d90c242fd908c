// Gives Rows their codes where that takes the types' own hash functions, which are then called
// about once for each spelling of a key.
#pragma once

#include "core/sort/hash_memo.h"
#include "executor/codecs/column_comparer.h"

namespace tpset::executor {

// Calls visit(Row &) for rows that lie end to end.
template <typename Visit>
void for_each_row(char *rows, size_t size, Visit visit) {
    for (const char *end = rows + size; rows != end; rows += reinterpret_cast<Row *>(rows)->size())
        visit(*reinterpret_cast<Row *>(rows));
}

class KeyHasher {
  public:
    // Its memory will belong to the current context.
    KeyHasher(const ColumnCodec *keys, size_t memory)
        : keys_(keys),
          memory_(memory),
          context_(AllocSetContextCreate(CurrentMemoryContext, "key hashes",
                                         ALLOCSET_START_SMALL_SIZES)),
          scratch_(
              AllocSetContextCreate(CurrentMemoryContext, "key hashing", ALLOCSET_SMALL_SIZES)) {}

    // The rows lie end to end. Several at once wait less for memory.
    void set_codes(char *rows, size_t size) {
        in_core_within(context_, [&] {
            if (memo_ == nullptr)
                memo_ = new sort::HashMemo(memory_);
            for_each_row(rows, size, [&](Row &row) {
                row.code = sort::HashMemo::tag_of(row.key());
                memo_->prefetch_slot(row.code);
            });
            for_each_row(rows, size, [&](const Row &row) { memo_->prefetch_entry(row.code); });
            for_each_row(rows, size, [&](Row &row) {
                row.code = memo_->recall(row.key(), row.code, [&] {
                    return ask_server(scratch_, [&] { return keys_->hash(row.key()); });
                });
            });
        });
    }

    void release() {
        MemoryContextReset(context_);
        memo_ = nullptr;
    }

  private:
    const ColumnCodec *keys_;
    size_t memory_;
    MemoryContext context_;
    MemoryContext scratch_;
    sort::HashMemo *memo_ = nullptr;
};

}  // namespace tpset::executor
