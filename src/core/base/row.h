// A row of an operand as the sort and the sweep see it, and the order in which they need rows:
// by code, then by key, then by start.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "core/base/bytes.h"
#include "core/base/span.h"

namespace tpset {

// Time is cut just before or just after a point. That makes every kind of range the half-open
// stretch between two cuts: [1,4] runs from before 1 to after 4, and (1,4) the other way round.
//
// An edge fills its word: a cut is copied by words, and a load waits for a narrower store.
enum class Edge : std::uint64_t { Beginning, Before, After, End };

struct Cut {
    std::int64_t point;  // the value itself, or a handle that only the Domain understands
    Edge edge;

    bool is_bounded() const { return edge == Edge::Before || edge == Edge::After; }
};

constexpr Cut kBeginning = {std::numeric_limits<std::int64_t>::min(), Edge::Beginning};
constexpr Cut kEnd = {std::numeric_limits<std::int64_t>::max(), Edge::End};

// For points that are the values themselves.
inline bool decoded_before(Cut a, Cut b) {
    return a.point != b.point ? a.point < b.point : a.edge < b.edge;
}

// A header, followed by the key, the facts and the lineage. Rows with equal keys are swept
// together. A set operation's key is all its facts, so only joins have `facts`.
struct [[gnu::packed, gnu::aligned(4)]] Row {
    static constexpr std::size_t kMaxPart = (std::size_t{1} << 30) - 1;

    std::uint64_t code;  // equal keys have equal codes
    std::int64_t lower_point;
    std::int64_t upper_point;
    std::uint32_t key_size : 30;
    std::uint32_t lower_edge : 2;
    std::uint32_t facts_size : 30;
    std::uint32_t upper_edge : 2;
    std::uint32_t lineage_size : 30;
    std::uint32_t unmatchable : 1;  // the key has a NULL that equals nothing
    std::uint32_t blank : 1;        // all facts are NULL, like an outer join's padding

    static std::size_t size_for(std::size_t payload) {
        return (sizeof(Row) + payload + 3) & ~3UL;
    }
    std::size_t size() const {
        return size_for(std::size_t{key_size} + facts_size + lineage_size);
    }

    Cut lower() const {
        return {lower_point, static_cast<Edge>(lower_edge)};
    }
    Cut upper() const {
        return {upper_point, static_cast<Edge>(upper_edge)};
    }

    char *payload() {
        return reinterpret_cast<char *>(this + 1);
    }
    const char *payload() const {
        return reinterpret_cast<const char *>(this + 1);
    }
    Bytes key() const {
        return {payload(), key_size};
    }
    Bytes facts() const {
        return {payload() + key_size, facts_size};
    }
    Bytes lineage() const {
        return {payload() + key_size + facts_size, lineage_size};
    }
    Bytes bytes() const {
        return {reinterpret_cast<const char *>(this), size()};
    }
};

// The order of rows whose keys compare as bytes and whose points are decoded.
inline bool decoded_before(const Row &a, const Row &b) {
    if (a.code != b.code)
        return a.code < b.code;
    if (!same_bytes(a.key(), b.key()))
        return a.key() < b.key();
    return decoded_before(a.lower(), b.lower());
}

using Rows = Span<const Row *>;

class RowSource {
  public:
    // The next rows in order, or none at the end. They are valid until the next call.
    virtual Rows next_rows() = 0;

  protected:
    ~RowSource() = default;
};

}  // namespace tpset
