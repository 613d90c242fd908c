// Merges runs with a tree of losers. Rows are handed out where they lie in the read buffers.
#pragma once

#include <cstddef>

#include "core/base/memory.h"
#include "core/sort/order.h"
#include "core/sort/runs.h"

namespace tpset::sort {

class Merger {
  public:
    // With smaller buffers, reading costs more than a further pass.
    static constexpr std::size_t kMinBuffer = std::size_t{8} << 10;

    Merger(Files &files, Span<Run> runs, std::size_t memory, const Order &order);

    // Valid until the next call; none at the end.
    Rows next(const Row **out, std::size_t room);

  private:
    struct Reader {
        Run unread;
        ByteBuffer buffer;
        std::size_t at = 0;
        const Row *head = nullptr;
    };

    // A run in the tree, with what decides most comparisons.
    struct Player {
        std::uint64_t code;
        std::int64_t start;
        std::size_t tag;  // the run, and kLookCloser if it has ended or its head has a key

        std::size_t run() const { return tag & ~kLookCloser; }
    };
    static constexpr std::size_t kLookCloser = std::size_t{1} << 63;

    static bool take_head(Reader &reader);
    void refill(Reader &reader);
    Player player_of(std::size_t run) const;
    bool beats(const Player &a, const Player &b) const;
    Player play(std::size_t node);
    void replay(std::size_t run);

    Files &files_;
    const Order order_;
    std::size_t buffer_size_;
    Vector<Reader> readers_;
    Vector<Player> losers_;  // the winner is at 0
    bool winner_needs_refill_ = false;
};

}  // namespace tpset::sort
