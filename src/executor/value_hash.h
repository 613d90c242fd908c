// A hash that is the same for equal values of a type, however they are spelt.
#pragma once

#include "executor/number_codec.h"

extern "C" {
#include "fmgr.h"
}

namespace tpset::executor {

// char(n) ignores the spaces at its end.
inline Bytes without_padding(Bytes text) {
    while (text.size() >= 8 && load<uint64>(&text[text.size() - 8]) == 0x2020202020202020)
        text.remove_suffix(8);
    while (!text.empty() && text.back() == ' ')
        text.remove_suffix(1);
    return text;
}

class ValueHash {
  public:
    // The type must be pg::is_hashable(). Keeps its memory in the current context.
    ValueHash(Oid type, Oid collation);

    // `bytes` are the value's, detoasted and without a header, if it is passed by reference.
    // Leaves garbage in the current context.
    uint64 of(Datum value, Bytes bytes) {
        switch (method_) {
            case Method::Float4:
                return hash_word(float_rank(DatumGetFloat4(value)));
            case Method::Float8:
                return hash_word(float_rank(DatumGetFloat8(value)));
            case Method::Numeric:
                return StoredNumeric(bytes).hash();
            case Method::Padded:
                return hash_of(without_padding(bytes));
            case Method::Called:
                return call(value);
            case Method::Remembered:
                return recall(value, bytes);
        }
        pg_unreachable();
    }

    // Lets it remember hashes in up to this much memory. Returns how much of that it may use.
    size_t allow_memory(size_t bytes);

    // Gives back the memory, unless that is little.
    void release();

  private:
    enum class Method { Float4, Float8, Numeric, Padded, Called, Remembered };

    // The spellings follow the slots, each after its value's hash and its own size.
    struct Slot {
        uint32 tag;
        uint32 offset;  // 0 if the slot is free
    };

    uint64 call(Datum value);
    uint64 recall(Datum value, Bytes bytes);
    Slot &slot_for(Bytes bytes, uint32 tag) const;
    void make_room();

    Method method_;
    Oid collation_;
    bool is_extended_ = false;
    FmgrInfo function_ = {};

    MemoryContext context_ = CurrentMemoryContext;
    size_t limit_;
    char *memo_ = nullptr;
    size_t size_ = 0;
    size_t used_ = 0;
    size_t count_ = 0;
};

}  // namespace tpset::executor
