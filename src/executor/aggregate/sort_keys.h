// The arguments of a call with DISTINCT or WITHIN GROUP, as keys of a SortedTally. A key has the
// arguments in the order of the call's sort clauses, as a ColumnCodec writes them.
#pragma once

#include "core/aggregate/sorted_tally.h"
#include "executor/aggregate/setup.h"

extern "C" {
#include "utils/array.h"
}

namespace tpset::executor {

// Server side.
class SortKeys {
  public:
    // nullptr if the call sorts by an operator other than its type's own < or >.
    static SortKeys *make(const Call &call, const StockAggs &stocks);

    const ColumnCodec &codec() const { return codec_; }

    // The call's aggregate, for keys that come in order and once each.
    Aggref *over_keys(const Call &call) const;

    // Where the call's result is an array of values of the first column.
    Oid element_type() const { return element_type_; }
    char element_alignment() const { return element_alignment_; }

  private:
    friend class SortedArguments;

    // What the rank of a key is made of.
    enum class Rank { Integer, Float4, Float8, Numeric, Hash, None };

    static Rank rank_for(const ColumnCodec::Column &first, bool needs_order);

    const ColumnCodec *facts_;
    List *places_;  // of the key's columns among the facts
    ColumnCodec codec_;
    Rank rank_;
    Oid element_type_;
    char element_alignment_;
};

// Core side.
class SortedArguments final : private aggregate::SortedTally::Order {
  public:
    using Change = aggregate::SortedTally::Change;

    SortedArguments(const Call &call, const AggregationSetup &setup);

    Change add(const Facts &facts) { return tally.add(key_of(facts)); }
    Change remove(const Facts &facts) { return tally.remove(key_of(facts)); }

    // Valid until the next change, or the key of other facts.
    aggregate::SortedTally::Key key_of(const Facts &facts);

    // Of a key with one column. A copy in the scratch memory.
    NullableDatum datum_of(Bytes key) const;

    aggregate::SortedTally tally;

  private:
    int compare(Bytes a, Bytes b) override;
    int64 rank_of(Bytes key) const;

    const SortKeys &keys_;
    Scratch scratch_;
    Vector<Bytes> fields_;
    ByteBuffer key_;
};

}  // namespace tpset::executor
