// The AND, OR or count of formulas that arrive one by one. Combining each on arrival would copy the
// result every time, so they are collected and combined in lots of growing size.
//
// A batch is one block of the host's memory with no pointer in it, so that it can be copied
// and sent as it is. Adding to it may give a new block, and leaves the old one to its owner.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/memory.h"
#include "core/lineage/format.h"
#include "core/lineage/graph.h"

namespace tpset::lineage {

class Batch {
  public:
    // And, Or, or AtLeast with its k.
    static Batch *make(Tag kind, std::int32_t k, std::size_t first_size = 0);

    // Reads what print() writes: "8 2 0 5:a:0.5 1:b" is the kind, k, how many formulas were true,
    // and the others, each after its length.
    static Batch *parse(Bytes text);
    void print(ByteBuffer &out) const;

    [[nodiscard]] Batch *add(View formula);
    [[nodiscard]] Batch *add(const Batch &other);

    void clear() { used_ = certain_ = 0; }

    // The formula that was added last, given its size. Not for a count.
    View tail(std::size_t size) const { return {records() + used_ - size, size}; }

    // Throws an Error unless the batch was made with these.
    void check_purpose(Tag kind, std::int32_t k) const;

    void result(ByteBuffer &out) const;

    // Of the block, whose first four bytes are left to the host.
    std::size_t size() const { return sizeof *this + capacity_; }

  private:
    Batch() = default;

    Tag kind() const { return static_cast<Tag>(kind_); }
    char *records() { return reinterpret_cast<char *>(this + 1); }
    const char *records() const { return reinterpret_cast<const char *>(this + 1); }

    Batch *copy(Bytes records, std::size_t capacity) const;
    Batch *grown(std::size_t needed) const;
    void append(View formula);
    template <typename Visit>
    void visit_terms(Visit visit) const;
    Vector<NodeId> counted_nodes(Graph &graph) const;
    void condense(ByteBuffer &out) const;

    [[maybe_unused]] std::uint32_t for_host_ = 0;
    std::int32_t kind_ = 0;
    std::int32_t k_ = 0;
    std::int32_t certain_ = 0;  // the counted formulas that were true, up to k
    std::uint32_t batch_limit_ = std::uint32_t{1} << 20;
    std::uint32_t used_ = 0;
    std::uint32_t capacity_ = 0;
    // Then the records: a length in LEB128, and a formula or one of Graph's bundles.
};

}  // namespace tpset::lineage
