// Answers a sort's questions with the types' own functions.
#pragma once

#include "core/sort/alphabet.h"
#include "core/sort/order.h"
#include "executor/codecs/column_comparer.h"
#include "executor/codecs/row_reader.h"

namespace tpset::executor {

// Core side, like the Sorter that it serves.
class SortComparer final : public sort::Comparer, public HostAllocated {
  public:
    SortComparer(const RowReader &reader, MemoryContext scratch);

    int compare_keys(Bytes a, Bytes b) override { return keys_.compare(a, b); }
    int compare_points(Bytes a, Bytes b) override;
    void survey_key(Bytes key) override;
    void guess_key(Bytes key, ByteBuffer &guess) override;

  private:
    // What a column's values are guessed to sort like.
    enum class Kind { Integer, Float4, Float8, Numeric, Binary, Address, Text, Padded, Unknown };

    class Guesser final : public sort::Collation, public HostAllocated {
      public:
        Guesser(const SortComparer &owner, int column);

        int compare(Bytes a, Bytes b) override;
        size_t character_size(Bytes text) override;

        void survey(Bytes value);
        bool append_guess(Bytes value, ByteBuffer &guess);

      private:
        const SortComparer &owner_;
        int column_;
        Kind kind_;
        sort::Alphabet alphabet_{*this};
    };

    static Kind kind_of(Oid type);

    const RowReader &reader_;
    MemoryContext scratch_;
    ColumnComparer keys_;
    Vector<std::unique_ptr<Guesser>> guessers_;  // once a key has been surveyed
};

}  // namespace tpset::executor
