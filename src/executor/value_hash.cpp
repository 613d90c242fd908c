// A type's own hash function can take many times as long as all else that is done with a row, as
// citext's does. So the hashes of recent spellings are remembered.
#include "executor/value_hash.h"

#include <algorithm>
#include <utility>

#include "pg/types.h"

namespace tpset::executor {
namespace {

constexpr size_t kLeastMemo = size_t{4} << 10;

// A lookup that misses the processor's cache is worth its time only where a collation is at work.
constexpr size_t kMostMemo = size_t{1} << 20;
constexpr size_t kMostMemoWithCollation = size_t{1} << 30;

constexpr size_t kBytesPerSlot = 32;  // of the whole memo
constexpr size_t kLongestSpelling = 1024;
constexpr size_t kEntryHeader = sizeof(uint64) + sizeof(uint32);

Bytes spelling_at(const char *entry) {
    return {entry + kEntryHeader, load<uint32>(entry + sizeof(uint64))};
}

}  // namespace

ValueHash::ValueHash(Oid type, Oid collation) : collation_(collation), limit_(kLeastMemo) {
    type = getBaseType(type);
    if (type == FLOAT4OID || type == FLOAT8OID) {
        method_ = type == FLOAT4OID ? Method::Float4 : Method::Float8;
    } else if (type == NUMERICOID) {
        method_ = Method::Numeric;
    } else if (type == BPCHAROID && get_collation_isdeterministic(collation)) {
        method_ = Method::Padded;
    } else {
        const TypeCacheEntry *entry =
            lookup_type_cache(type, TYPECACHE_HASH_PROC | TYPECACHE_HASH_EXTENDED_PROC);
        is_extended_ = OidIsValid(entry->hash_extended_proc);
        fmgr_info(is_extended_ ? entry->hash_extended_proc : entry->hash_proc, &function_);
        method_ = entry->typlen == -1 ? Method::Remembered : Method::Called;
    }
}

size_t ValueHash::allow_memory(size_t bytes) {
    if (method_ != Method::Remembered)
        return 0;
    const size_t most =
        std::min(bytes, OidIsValid(collation_) ? kMostMemoWithCollation : kMostMemo);
    while (2 * limit_ <= most)
        limit_ *= 2;
    return std::min(bytes, limit_ + limit_ / 2);  // while it grows
}

void ValueHash::release() {
    if (size_ <= kLeastMemo)
        return;
    pfree(memo_);
    memo_ = nullptr;
    size_ = used_ = count_ = 0;
}

uint64 ValueHash::call(Datum value) {
    return hash_word(
        is_extended_
            ? DatumGetUInt64(FunctionCall2Coll(&function_, collation_, value, UInt64GetDatum(0)))
            : DatumGetUInt32(FunctionCall1Coll(&function_, collation_, value)));
}

uint64 ValueHash::recall(Datum value, Bytes bytes) {
    if (bytes.size() > kLongestSpelling)
        return call(value);
    if (used_ + kEntryHeader + bytes.size() > size_ || count_ >= size_ / kBytesPerSlot * 3 / 4)
        make_room();

    const auto tag = static_cast<uint32>(hash_of(bytes));
    Slot &slot = slot_for(bytes, tag);
    if (slot.offset == 0) {
        char *entry = store(memo_ + used_, call(value));
        copy_bytes(store(entry, static_cast<uint32>(bytes.size())), bytes);
        slot = {tag, static_cast<uint32>(used_)};
        used_ += kEntryHeader + bytes.size();
        count_++;
    }
    return load<uint64>(memo_ + slot.offset);
}

// The slot that has these bytes, or else the free one where they belong.
ValueHash::Slot &ValueHash::slot_for(Bytes bytes, uint32 tag) const {
    auto *slots = reinterpret_cast<Slot *>(memo_);
    const size_t mask = size_ / kBytesPerSlot - 1;
    for (size_t i = tag & mask;; i = (i + 1) & mask) {
        Slot &slot = slots[i];
        if (slot.offset == 0 ||
            (slot.tag == tag && same_bytes(spelling_at(memo_ + slot.offset), bytes)))
            return slot;
    }
}

// Doubles the memo, or at its limit forgets everything.
void ValueHash::make_room() {
    const auto slot_bytes = [](size_t size) { return size / kBytesPerSlot * sizeof(Slot); };
    if (size_ == limit_) {
        used_ = slot_bytes(size_);
        count_ = 0;
        memset(memo_, 0, used_);
        return;
    }

    const size_t size = std::max(2 * size_, kLeastMemo);
    char *old = std::exchange(memo_, static_cast<char *>(MemoryContextAllocHuge(context_, size)));
    const size_t old_start = slot_bytes(std::exchange(size_, size));
    const size_t old_end = std::exchange(used_, slot_bytes(size));
    memset(memo_, 0, used_);
    for (size_t at = old_start; at < old_end;) {
        CHECK_FOR_INTERRUPTS();
        const Bytes spelling = spelling_at(old + at);
        const auto tag = static_cast<uint32>(hash_of(spelling));
        slot_for(spelling, tag) = {tag, static_cast<uint32>(used_)};
        const Bytes entry(old + at, kEntryHeader + spelling.size());
        copy_bytes(memo_ + used_, entry);
        used_ += entry.size();
        at += entry.size();
    }
    if (old != nullptr)
        pfree(old);
}

}  // namespace tpset::executor
