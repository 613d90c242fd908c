// Windows over uncertain rows. At each stop the valid rows are listed in order and get their
// outcomes (outcome_finder.h). A piece stays open while its row has an outcome with the same values
// and lineage.
//
// A rank by itself needs less. The list ends where sure rows have taken all places, or where no
// later row is likely enough (pruner.h). A change behind it is no change, and the rows ahead of a
// change keep their pieces.
#include <optional>

#include "core/aggregate/look_ahead.h"
#include "core/base/invariant.h"
#include "core/window/lineup.h"
#include "core/window/open_pieces.h"
#include "core/window/outcome_finder.h"
#include "core/window/pruner.h"

namespace tpset::window {
namespace {

struct ValidRow : Lineup::Entry {
    sweep::HeldCut upper;
    bool is_listed = false;
    Places shown;  // what was wanted when its pieces were last worked out
    OpenPieces open;
};

ValidRow &valid(Member *member) {
    return static_cast<ValidRow &>(*member);
}

class UncertainSweep final : public Sweep {
  public:
    explicit UncertainSweep(const Setup &setup)
        : setup_(setup),
          domain_(*setup.walk.domain),
          order_(*setup.windows[0].order),
          coming_(*setup.walk.source, domain_),
          walker_(reading(setup.walk, coming_), nullptr),
          pieces_(walker_, setup.walk),
          finder_(setup),
          rank_(finder_.only_rank()),
          lineup_(order_) {
        if (setup.demand != nullptr && rank_ != nullptr)
            pruner_.emplace(*rank_, *setup.demand, setup.probability_memory);
    }

    // The address of its ValidRow, or nothing for a row that holds in no world.
    Bytes payload_of(const Row &row) {
        if (spare_.empty())
            spare_.push_back(all_.emplace_back(std::make_unique<ValidRow>()).get());
        if (!take(row, *spare_.back()))
            return {};
        store(payload_, spare_.back());
        spare_.pop_back();
        return {payload_, sizeof payload_};
    }

    void enter(aggregate::Slot /*slot*/, Bytes payload) {
        if (payload.empty())
            return;
        ValidRow &row = *load<ValidRow *>(payload.data());
        Member *ahead = lineup_.insert(row);
        events_.add(row);
        is_due_ |= ahead == nullptr || valid(ahead).is_listed;
        is_due_ |= pruner_ && pruner_->enter(row, walker_.group(), events_.are_independent());
    }

    void leave(aggregate::Slot /*slot*/, Bytes payload) {
        if (payload.empty())
            return;
        ValidRow &row = *load<ValidRow *>(payload.data());
        lineup_.erase(row);
        events_.remove(row);
        is_due_ |= row.is_listed;
        if (pruner_)
            pruner_->leave(row);
        left_.push_back(&row);
    }

    bool next(Piece &piece) override {
        while (!pieces_.take(piece)) {
            if (!walker_.advance(*this))
                return false;
            if (std::exchange(is_due_, false))
                settle();
            // Only now, since settle() knows the rows of the last list by their address.
            spare_.insert(spare_.end(), left_.begin(), left_.end());
            left_.clear();
        }
        return true;
    }

  private:
    static constexpr std::size_t kLeastNotableBytes = std::size_t{16} << 10;
    static constexpr std::size_t kLookAhead = 8192;

    bool take(const Row &row, ValidRow &into) {
        into.upper.set(row.upper(), domain_);
        return into.take(row, setup_.probability_memory);
    }

    void settle() {
        previous_.swap(listed_);
        list_rows();
        const std::size_t same =
            std::mismatch(listed_.begin(), listed_.end(), previous_.begin(), previous_.end())
                .first -
            listed_.begin();
        for (std::size_t i = same; i < previous_.size(); i++)
            valid(previous_[i]).is_listed = false;
        for (std::size_t i = 0; i < listed_.size(); i++) {
            ValidRow &row = valid(listed_[i]);
            row.is_listed = true;
            row.is_due = rank_ == nullptr || i >= same || !(row.wanted == row.shown);
            row.shown = row.wanted;
        }

        if (const std::size_t bytes = finder_.measure(span_of(listed_));
            bytes > notable_bytes_ && !pruner_) {
            notable_bytes_ = 2 * bytes;
            measure_coming_windows();
        }
        finder_.find(span_of(listed_), events_.are_independent());
        for (Member *member : listed_) {
            if (member->is_due)
                valid(member).open.replace(*member, pieces_);
        }
        for (std::size_t i = same; i < previous_.size(); i++) {
            if (ValidRow &row = valid(previous_[i]); !row.is_listed)
                row.open.replace(row, pieces_);
        }
    }

    void list_rows() {
        listed_.clear();
        if (rank_ == nullptr) {
            for (const Lineup::Key &key : lineup_.sorted())
                listed_.push_back(key.member);
            return;
        }
        if (pruner_)
            pruner_->start(events_.are_independent(), is_void_window());
        std::int64_t taken = 0;
        auto key = lineup_.sorted().begin();
        while (taken < rank_->places.last && !(pruner_ && pruner_->may_stop()) &&
               lineup_.has_more(key)) {
            const std::size_t first = listed_.size();
            do {
                pacer_.step();
                listed_.emplace_back((key++)->member)->wanted = rank_->places;
            } while (key != lineup_.sorted().end() &&
                     are_peers(*listed_[first], *key->member, order_, rank_->numbering));
            const Members peers = {&listed_[first], listed_.size() - first};
            taken += places_surely_taken(peers, rank_->numbering);
            if (pruner_)
                pruner_->meet(peers);
        }
        if (pruner_) {
            pruner_->finish(span_of(listed_));
            lineup_.shorten(listed_.size());
        }
    }

    // Only the likeliest rows depend on that.
    bool is_void_window() {
        if (setup_.demand->likeliest == 0 || !walker_.in_window())
            return false;
        Cut end = walker_.valid().first_end();
        if (const Row *row = coming_.peek(0);
            row != nullptr && walker_.is_in_group(*row) && domain_.before(row->lower(), end))
            end = row->lower();
        return setup_.demand->is_void(walker_.position(), end);
    }

    // Where rows pile up one by one, the windows before the first that is too large could take
    // hours. So when they grow, some that are still to come are measured first.
    void measure_coming_windows() {
        Vector<std::unique_ptr<ValidRow>> coming;
        std::size_t bytes = 0;
        for (std::size_t i = 0, due = 4; i < kLookAhead && bytes < kMaxLineageBytes; i++) {
            const Row *row = coming_.peek(i);
            if (row == nullptr || !walker_.is_in_group(*row))
                return;
            bytes += row->size();
            if (!take(*row, *coming.emplace_back(std::make_unique<ValidRow>())))
                coming.pop_back();
            const Row *next = coming_.peek(i + 1);
            row = coming_.peek(i);
            if (next != nullptr && walker_.is_in_group(*next) &&
                (i < due || !domain_.before(row->lower(), next->lower())))
                continue;
            due = 2 * i;
            measure_window_at(row->lower(), coming);
        }
    }

    void measure_window_at(Cut start, const Vector<std::unique_ptr<ValidRow>> &coming) {
        Vector<Member *> members;
        const auto add = [&](ValidRow &row) {
            if (domain_.before(start, row.upper.get()))
                members.emplace_back(&row)->wanted = rank_ != nullptr ? rank_->places : Places();
        };
        for (const Lineup::Key &key : lineup_.sorted())
            add(valid(key.member));
        for (const auto &row : coming)
            add(*row);
        paced_sort(members.begin(), members.end(),
                   [&](const Member *a, const Member *b) { return precedes(*a, *b, order_); });
        finder_.measure(span_of(members));
    }

    const Setup setup_;
    sweep::Domain &domain_;
    Order &order_;
    aggregate::LookAhead coming_;
    aggregate::Walker walker_;
    Pieces pieces_;
    OutcomeFinder finder_;
    const Rank *rank_;  // if there is nothing else
    std::optional<Pruner> pruner_;

    Vector<std::unique_ptr<ValidRow>> all_;
    Vector<ValidRow *> spare_;
    Vector<ValidRow *> left_;  // at this stop
    char payload_[sizeof(ValidRow *)] = {};
    Lineup lineup_;
    EventCounts events_;

    bool is_due_ = false;
    Vector<Member *> listed_;
    Vector<Member *> previous_;
    std::size_t notable_bytes_ = kLeastNotableBytes;
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Sweep> sweep_uncertain_rows(const Setup &setup) {
    TPSET_ASSERT(!setup.windows.empty() && setup.walk.grouped);
    return std::make_unique<UncertainSweep>(setup);
}

}  // namespace tpset::window
