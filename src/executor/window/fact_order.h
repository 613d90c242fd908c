// A window's order of packed facts. Integers and floats are compared where they lie, and all else
// by the server's sort support.
#pragma once

#include "executor/codecs/column_codec.h"
#include "executor/window/spec.h"

namespace tpset::executor {

class FactOrder final : public window::Order {
  public:
    // Server side. `facts` has the `columns` of `tuple`.
    FactOrder(const WindowSpec &window, const ColumnCodec &facts, const List *columns,
              TupleDesc tuple);

    // Core side.
    int compare(Bytes a, Bytes b) override;
    uint64 abbreviate(Bytes facts) override;
    bool are_peers(Bytes a, Bytes b) override { return compare_by(peer_keys_, a, b) == 0; }
    bool share_partition(Bytes a, Bytes b) override {
        return compare_by(partition_keys_, a, b) == 0;
    }

  private:
    enum class Kind { Bytes, Integer, Float4, Float8, Numeric, Other };

    struct Key {
        int fact;
        Kind kind;
        bool descending;
        ColumnCodec codec;  // of this column alone
        SortSupportData support;
    };

    static Kind kind_of(const FactKey &key, Oid type);
    void prepare_abbreviation(const FactKey &key);

    Bytes field_of(const Key &key, Bytes facts) const;
    static Bytes value_in(const Key &key, Bytes field);
    static Datum datum_in(const Key &key, Bytes field);
    static int64 rank_of(const Key &key, Bytes field);
    int compare_by(int key_count, Bytes a, Bytes b);
    int compare_fields(Key &key, Bytes a, Bytes b);

    const ColumnCodec &facts_;
    Key *keys_;
    int key_count_;
    int partition_keys_;
    int peer_keys_;
    SortSupport abbreviation_ = nullptr;  // the server's, if it is an unsigned number
    MemoryContext scratch_;
};

}  // namespace tpset::executor
