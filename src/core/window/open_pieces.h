// The pieces of one uncertain row that have not ended. Each stays open for as long as the row has
// an outcome with the same values and the same lineage.
#pragma once

#include <algorithm>

#include "core/window/member.h"
#include "core/window/pieces.h"

namespace tpset::window {

class OpenPieces {
  public:
    // Takes the member's outcomes.
    void replace(Member &member, Pieces &ended) {
        paced_sort(
            member.outcomes.begin(), member.outcomes.end(),
            [](const Outcome &a, const Outcome &b) { return a.values.view() < b.values.view(); });
        const auto end = [&](const Open &piece) {
            ended.add(piece.opening.view(), member.facts(), piece.lineage.view());
        };
        auto old = open_.begin();
        for (Outcome &outcome : member.outcomes) {
            for (; old != open_.end() && old->values() < outcome.values.view(); ++old)
                end(*old);
            if (old != open_.end() && old->values() == outcome.values.view() &&
                same_bytes(old->lineage.view(), outcome.lineage.view())) {
                next_.push_back(std::move(*old++));
                continue;
            }
            Open &piece = next_.emplace_back();
            ended.write_opening(outcome.values.view(), piece.opening);
            piece.lineage.swap(outcome.lineage);
        }
        std::for_each(old, open_.end(), end);
        open_.swap(next_);
        next_.clear();
        member.outcomes.clear();
    }

  private:
    struct Open {
        ByteBuffer opening;
        ByteBuffer lineage;

        Bytes values() const { return Pieces::values_of(opening.view()); }
    };

    Vector<Open> open_;  // in the order of their values' bytes
    Vector<Open> next_;
};

}  // namespace tpset::window
