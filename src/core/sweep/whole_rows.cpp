// Sometime, Never and Throughout: each row of r, uncut, tested against the rows of s that overlap
// it, its partners.
//
// The rows of r are taken in the order of their start, and s is read as far as the current one
// needs. A row of s is kept only if it ends after the next row of r starts.
#include "core/sweep/whole_rows.h"

#include <list>

#include "core/probability/probability.h"
#include "core/sweep/coverage.h"
#include "core/sweep/groups.h"
#include "core/sweep/kept_row.h"

namespace tpset::sweep {
namespace {

using lineage::View;

// The worlds in which any partner holds. The counterpart of Coverage.
class Overlap {
  public:
    explicit Overlap(const Setup & /*setup*/) {}

    void begin(Cut /*lower*/, Cut /*upper*/) { partners_.clear(); }
    void add(Cut /*lower*/, Cut /*upper*/, View formula) { partners_.add(formula); }
    bool is_decided() const { return partners_.is_decided(); }
    View value() { return partners_.value(); }
    static std::optional<double> probability_with(View /*own*/) { return std::nullopt; }

  private:
    AnyOf partners_;
};

template <typename Test, bool kDecoded>
class WholeRows final : public Sweep {
  public:
    explicit WholeRows(const Setup &setup)
        : setup_(setup),
          domain_(*setup.domain),
          how_(meaning_of(setup.operation).single[kLeft]),
          cuts_(domain_),
          groups_(setup),
          test_(setup_) {}

    bool next(Result &result) override {
        while (take_row()) {
            setup_.statistics->windows++;
            test_.begin(lower_.get(), row_.upper.get());
            if (!groups_.group().unmatchable && meet_kept())
                meet_unread();
            concatenate(how_, row_.lineage(), test_.value(), lineage_);
            if (lineage_.empty() ||
                !probability::possible(lineage_.view(), setup_.probability_memory)) {
                setup_.statistics->dropped++;
                continue;
            }
            result.group = &groups_.group();
            result.lower = lower_.get();
            result.upper = row_.upper.get();
            result.lineage = lineage_.view();
            result.facts[kLeft] = row_.facts();
            result.facts[kRight] = {};
            if (setup_.may_evaluate) {
                result.probability = test_.probability_with(row_.lineage());
                setup_.statistics->summarized += result.probability.has_value();
            }
            return true;
        }
        return false;
    }

  private:
    using Held = typename Cuts<kDecoded>::Held;

    struct Partner : KeptRow<kDecoded> {
        Held lower = {};
    };
    using Partners = std::list<Partner, Allocator<Partner>>;

    bool take_row() {
        if (groups_.head(kLeft) == nullptr) {
            spare_.splice(spare_.begin(), kept_);
            if (!groups_.open_next())
                return false;
        }
        row_.keep(*groups_.head(kLeft), cuts_);
        groups_.step(kLeft, cuts_, lower_);
        return true;
    }

    bool is_needed_later(Cut upper) const {
        const Row *coming = groups_.head(kLeft);
        return coming != nullptr && cuts_.before(coming->lower(), upper);
    }

    bool goes_on_at(Cut lower) const {
        return !test_.is_decided() && cuts_.before(lower, row_.upper.get());
    }

    // Returns whether the row outlasts them all.
    bool meet_kept() {
        for (auto next = kept_.begin(); next != kept_.end();) {
            pacer_.step();
            const auto partner = next++;
            if (!goes_on_at(partner->lower.get()))
                return false;
            meet(partner->lower.get(), partner->upper.get(), partner->facts(), partner->lineage());
            if (!is_needed_later(partner->upper.get()))
                spare_.splice(spare_.begin(), kept_, partner);
        }
        return true;
    }

    void meet_unread() {
        for (const Row *row = groups_.head(kRight); row != nullptr && goes_on_at(row->lower());
             row = groups_.head(kRight)) {
            meet(row->lower(), row->upper(), row->facts(), row->lineage());
            if (is_needed_later(row->upper()))
                keep(*row);
            groups_.step(kRight, cuts_, passed_);
        }
    }

    void meet(Cut lower, Cut upper, Bytes facts, View formula) {
        if (cuts_.before(lower_.get(), upper) &&
            !setup_.arithmetic->is_void(cuts_.later(lower, lower_.get()),
                                        cuts_.earlier(upper, row_.upper.get())) &&
            (!domain_.has_condition || domain_.matches(row_.facts(), facts)))
            test_.add(lower, upper, formula);
    }

    void keep(const Row &row) {
        if (!kept_.empty() && continues(kept_.back(), row)) {
            if (cuts_.before(kept_.back().upper.get(), row.upper()))
                cuts_.hold(kept_.back().upper, row.upper());
            return;
        }
        if (spare_.empty())
            spare_.emplace_back();
        kept_.splice(kept_.end(), spare_, spare_.begin());
        kept_.back().keep(row, cuts_);
        cuts_.hold(kept_.back().lower, row.lower());
    }

    // Certain rows are kept as one for as long as they leave no gap. Were others joined too, the
    // form of a result's lineage would depend on the order of rows that start together.
    bool continues(const Partner &last, const Row &row) const {
        return row.lineage() == lineage::kTrue && last.lineage() == lineage::kTrue &&
               !cuts_.before(last.upper.get(), row.lower()) &&
               (!domain_.has_condition || same_bytes(last.facts(), row.facts()));
    }

    const Setup setup_;
    Domain &domain_;
    const Concatenation how_;
    Cuts<kDecoded> cuts_;
    Groups groups_;

    KeptRow<kDecoded> row_;  // of r
    Held lower_ = {};
    Test test_;
    ByteBuffer lineage_;

    Partners kept_;   // by start
    Partners spare_;  // reused with their buffers
    Held passed_ = {};
    Pacer pacer_;
};

template <bool kDecoded>
using SometimeOrNever = WholeRows<Overlap, kDecoded>;
template <bool kDecoded>
using Throughout = WholeRows<Coverage<kDecoded>, kDecoded>;

}  // namespace

std::unique_ptr<Sweep> make_whole_rows(const Setup &setup) {
    return setup.operation == Operation::Throughout ? make_for_points<Throughout>(setup)
                                                    : make_for_points<SometimeOrNever>(setup);
}

}  // namespace tpset::sweep
