// The values of the valid rows in order, and how many rows have each: for percentiles, mode() and
// DISTINCT. It is a B-tree whose nodes know the rows below them.
//
//                     7 rows
//           4 rows              3 rows
//     1.0 x2, 1.00, 3        5, 8 x2           the median, at(3), is 3
//
// Equal values with different bytes, the *spellings* of one value, lie side by side in one leaf.
// The one with the least bytes stands for the value, so what does is always a valid row's.
//
// The leaves, which are nearly all of it, keep to a memory limit. A node goes when it is empty, and
// is never merged with another.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/aggregate/spill_space.h"
#include "core/base/memory.h"

namespace tpset::aggregate {

class SortedTally {
  public:
    // Values are ordered by their ranks, and only where those are the same by an Order.
    struct Key {
        std::int64_t rank;
        Bytes bytes;  // not empty
    };

    class Order {
      public:
        // Negative, zero or positive.
        virtual int compare(Bytes a, Bytes b) = 0;

      protected:
        ~Order() = default;
    };

    // What a row did to the spellings that stand for the values.
    struct Change {
        bool happened;   // its own began to stand for its value, or ceased to
        Bytes replaced;  // the one that did so before, or does from now on; empty if none
    };

    // Visits the values in order. The tally must not be used meanwhile.
    class Reader {
      public:
        explicit Reader(SortedTally &tally);
        bool next(Bytes &value);

      private:
        SortedTally &tally_;
        std::size_t leaf_ = 0;
        Bytes unread_;
    };

    SortedTally(Order &order, sort::Files &files, std::size_t memory);

    // All bytes that are given out are valid until the next call.
    Change add(Key key);
    Change remove(Key key);

    std::int64_t rows() const { return root_.rows; }
    std::int64_t values() const { return root_.values; }

    // The key need not be there.
    std::int64_t values_before(Key key);

    // What a row has, counting from 0.
    Bytes at(std::int64_t position);

    // The first of the values with the most rows. There must be one.
    Bytes most_frequent();

  private:
    static constexpr std::int64_t kUnknown = -1;

    struct Node {
        std::int64_t rows = 0;
        std::int64_t values = 0;
        std::int64_t most = kUnknown;  // the rows of its most frequent value

        // No value of this node is before that, and all of the node before are.
        std::int64_t least_rank = 0;
        ByteBuffer least;

        Vector<Node> children;
        SpillSpace::Address records = 0;  // of a leaf
        std::size_t size = 0;

        bool is_leaf() const { return children.empty(); }
    };

    int compare(Key a, Key b);
    std::size_t child_for(const Node &node, Key key);
    bool find_value(Key key, std::size_t &offset);
    Change change(Node &node, Key key, int rows);
    Change change_records(Key key, int rows);
    void split_if_full(Node &parent, std::size_t child);
    void split_leaf(Node &left, Node &right);
    Bytes records_of(const Node &leaf) { return space_.read(leaf.records, leaf.size); }
    void keep_records(Node &leaf, Bytes records);
    std::int64_t most_of(Node &node);
    void list_leaves(const Node &node);

    Order &order_;
    SpillSpace space_;
    Node root_;  // never a leaf
    ByteBuffer records_;
    ByteBuffer replaced_;
    Vector<std::size_t> offsets_;
    Vector<const Node *> leaves_;
};

}  // namespace tpset::aggregate
