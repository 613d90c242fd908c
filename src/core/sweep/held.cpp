// Held: each stretch of a fact, from its start plus the distance on. A fact has held at an instant
// if all windows hold from the latest one that is due, up to that instant.
//
//     windows   |- a -|- b -|- c -|- d -|
//     held 2                |a&b&c|b&c&d|
#include "core/sweep/held.h"

#include "core/sweep/chain.h"
#include "core/sweep/junction.h"

namespace tpset::sweep {
namespace {

// The position is always in the chain's last window.
template <bool kDecoded>
class HeldRule {
  public:
    HeldRule(const Setup &setup, Chain<kDecoded> &chain)
        : cuts_(*setup.domain), arithmetic_(*setup.arithmetic), chain_(chain) {}

    Cut position() const { return position_.get(); }

    bool advance(ByteBuffer &lineage) {
        pacer_.step();
        if (in_chain_) {
            move_on();
        } else if (chain_.restart()) {
            in_chain_ = true;
            cuts_.hold(position_, chain_[0].lower.get());
        } else {
            return false;
        }
        lineage.clear();
        if (in_chain_)
            evaluate(lineage);
        return true;
    }

  private:
    bool is_due(std::size_t number) const {
        return !cuts_.before(position(), chain_[number].due.get());
    }

    // To where the next window is due, or the current one ends.
    void move_on() {
        const std::size_t current = chain_.last();
        Cut next = chain_[current].upper.get();
        for (std::size_t number = chain_.first(); number <= current; number++, pacer_.step()) {
            if (is_due(number))
                continue;
            next = cuts_.earlier(next, chain_[number].due.get());
            if (chain_.is_orderly())
                break;
        }
        cuts_.hold(position_, next);
        if (cuts_.before(next, chain_[current].upper.get()))
            return;
        if (chain_[current].overflows && chain_.is_endless(current))
            arithmetic_.refuse_overflow();
        in_chain_ = chain_.extend();
    }

    void evaluate(ByteBuffer &lineage) {
        while (chain_.first() < chain_.last() && is_due(chain_.first()) &&
               is_due(chain_.first() + 1))
            chain_.drop_first();
        if (is_due(chain_.first()))
            chain_.all_of(chain_.first(), chain_.last(), lineage);
        if (!chain_.is_orderly())
            add_early_starts(lineage);
    }

    // Windows that are due while an earlier one is not count only if the stretch starts in them.
    [[gnu::noinline]] void add_early_starts(ByteBuffer &lineage) {
        AnyOf starts;
        if (!lineage.empty())
            starts.add(lineage.view());
        for (std::size_t number = chain_.first() + 1; number <= chain_.last(); number++) {
            pacer_.step();
            if (!is_due(number))
                continue;
            const std::size_t earliest = number;
            while (number < chain_.last() && is_due(number + 1))
                number++;
            chain_.started_between(earliest, number, chain_.last(), lineage);
            starts.add(lineage.view());
        }
        lineage.assign(starts.value());
    }

    Cuts<kDecoded> cuts_;
    TimeArithmetic &arithmetic_;
    Chain<kDecoded> &chain_;
    typename Cuts<kDecoded>::Held position_ = {};
    bool in_chain_ = false;
    Pacer pacer_;
};

template <bool kDecoded>
using Held = ChainSweep<HeldRule<kDecoded>, kDecoded>;

}  // namespace

std::unique_ptr<Sweep> make_held(const Setup &setup) {
    return make_for_points<Held>(setup);
}

}  // namespace tpset::sweep
