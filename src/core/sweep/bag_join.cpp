// The inner join of bags. No rows merge, so a pair is complete as soon as its later row arrives,
// and there is no need to stop where rows end.
//
// Rows arrive in the order of their start. Each is paired with the rows that wait on the other
// side, of which those that have ended are dropped on the way. It then waits itself, if the other
// side's next row starts before it ends.
#include "core/sweep/bag_join.h"

#include "core/probability/probability.h"
#include "core/sweep/groups.h"
#include "core/sweep/kept_row.h"

namespace tpset::sweep {
namespace {

using lineage::View;

template <bool kDecoded>
class BagJoin final : public Sweep {
  public:
    explicit BagJoin(const Setup &setup) : setup_(setup), cuts_(*setup.domain), groups_(setup) {}

    bool next(Result &result) override {
        do {
            Waiting &partners = waiting_[other(side_)];
            while (unvisited_ > 0) {
                pacer_.step();
                Kept &partner = partners.rows[--unvisited_];
                if (!cuts_.before(arrival_->lower(), partner.upper.get()))
                    std::swap(partner, partners.rows[--partners.count]);
                else if (pair_with(partner, result))
                    return true;
            }
        } while (take_arrival());
        return false;
    }

  private:
    using Kept = KeptRow<kDecoded>;

    struct Waiting {
        Vector<Kept> rows;  // beyond `count`, only for their buffers
        std::size_t count = 0;
    };

    // Goes on to the next row that has rows to meet.
    bool take_arrival() {
        do {
            if (arrival_ != nullptr)
                pass_arrival();
            if ((arrival_ == nullptr || is_spent(kLeft) || is_spent(kRight)) && !open_group())
                return false;
            const Row *left = groups_.head(kLeft);
            const Row *right = groups_.head(kRight);
            const bool right_first =
                left == nullptr ||
                (right != nullptr && cuts_.before(right->lower(), left->lower()));
            side_ = right_first ? kRight : kLeft;
            arrival_ = right_first ? right : left;
            unvisited_ = waiting_[other(side_)].count;
        } while (unvisited_ == 0);
        return true;
    }

    void pass_arrival() {
        const Row *coming = groups_.head(other(side_));
        if (coming != nullptr && cuts_.before(coming->lower(), arrival_->upper())) {
            Waiting &waiting = waiting_[side_];
            if (waiting.count == waiting.rows.size())
                waiting.rows.emplace_back();
            waiting.rows[waiting.count++].keep(*arrival_, cuts_);
        }
        groups_.step(side_, cuts_, passed_);
    }

    bool is_spent(Side side) const {
        return groups_.head(side) == nullptr &&
               (waiting_[side].count == 0 || groups_.head(other(side)) == nullptr);
    }

    bool open_group() {
        arrival_ = nullptr;
        waiting_[kLeft].count = waiting_[kRight].count = 0;
        while (groups_.open_next()) {
            if (!groups_.group().unmatchable)
                return true;
        }
        return false;
    }

    bool pair_with(const Kept &partner, Result &result) {
        result.facts[side_] = arrival_->facts();
        result.facts[other(side_)] = partner.facts();
        Domain &domain = *setup_.domain;
        if (domain.has_condition && !domain.matches(result.facts[kLeft], result.facts[kRight]))
            return false;

        setup_.statistics->windows++;
        result.lineage = conjunction(arrival_->lineage(), partner.lineage());
        if (result.lineage != lineage::kTrue &&
            !probability::possible(result.lineage, setup_.probability_memory)) {
            setup_.statistics->dropped++;
            return false;
        }
        result.group = &groups_.group();
        result.lower = arrival_->lower();
        result.upper = cuts_.earlier(arrival_->upper(), partner.upper.get());
        return true;
    }

    View conjunction(View a, View b) {
        if (a == lineage::kTrue || b == lineage::kTrue)
            return a == lineage::kTrue ? b : a;
        lineage::conjoin(a, b, lineage_);
        return lineage_.view();
    }

    const Setup setup_;
    Cuts<kDecoded> cuts_;
    Groups groups_;
    Waiting waiting_[2];

    const Row *arrival_ = nullptr;  // the head of side_
    Side side_ = kLeft;
    std::size_t unvisited_ = 0;  // of the other side's waiting rows

    typename Cuts<kDecoded>::Held passed_ = {};
    ByteBuffer lineage_;
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> make_bag_join(const Setup &setup) {
    return make_for_points<BagJoin>(setup);
}

}  // namespace tpset::sweep
