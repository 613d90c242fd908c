#include "core/window/contenders.h"

#include <algorithm>

namespace tpset::window {
namespace {

// Each row may be compared with all rivals.
constexpr std::size_t kMaxRivals = 512;
constexpr std::int64_t kMaxLimit = 128;

constexpr std::size_t kBatch = 64;

}  // namespace

Contenders::Contenders(const aggregate::Setup &setup, const Window &window,
                       const Standings &standings)
    : source_(*setup.source), order_(*window.order), standings_(standings) {
    for (const Rank &rank : window.ranks) {
        if (setup.domain->points_decoded && rank.places.last <= kMaxLimit)
            limit_ = &rank;
    }
}

Rows Contenders::next_rows() {
    if (limit_ == nullptr)
        return source_.next_rows();
    has_started_ |= static_cast<std::int64_t>(standings_.size()) > 4 * limit_->places.last + 24;
    for (passed_.clear(); passed_.empty(); host::poll()) {
        if (unread_.empty() && (unread_ = source_.next_rows()).empty())
            return {};
        const Rows batch = {unread_.begin(), std::min(unread_.size(), kBatch)};
        unread_ = {batch.end(), unread_.size() - batch.size()};
        if (!has_started_)
            return batch;
        for (const Row *row : batch) {
            if (is_contender(*row))
                passed_.push_back(row);
        }
    }
    return span_of(passed_);
}

bool Contenders::is_contender(const Row &row) {
    if (row.code != code_ || !same_bytes(row.key(), key_.view())) {
        rivals_.clear();
        code_ = row.code;
        key_.assign(row.key());
    }
    const Rival own = {order_.abbreviate(row.facts()), row.upper()};
    if (is_beaten(own))
        return false;

    const auto has_ended = [&](const Rival &rival) {
        return !decoded_before(row.lower(), rival.upper);
    };
    rivals_.erase(std::remove_if(rivals_.begin(), rivals_.end(), has_ended), rivals_.end());
    const auto is_ahead = [&](const Rival &rival) {
        return rival.abbreviation <= own.abbreviation;
    };
    rivals_.insert(std::partition_point(rivals_.begin(), rivals_.end(), is_ahead), own);
    if (rivals_.size() > kMaxRivals)
        rivals_.pop_back();
    return true;
}

bool Contenders::is_beaten(Rival row) const {
    std::int64_t places = 0;
    const Rival *counted = nullptr;
    for (const Rival &rival : rivals_) {
        if (rival.abbreviation >= row.abbreviation || places >= limit_->places.last)
            break;
        const bool may_share_place = limit_->numbering == Numbering::DenseRank &&
                                     counted != nullptr &&
                                     counted->abbreviation == rival.abbreviation;
        if (!may_share_place && !decoded_before(rival.upper, row.upper)) {
            places++;
            counted = &rival;
        }
    }
    return places >= limit_->places.last;
}

}  // namespace tpset::window
