#include "core/window/ranking.h"

#include <algorithm>

namespace tpset::window {

Ranking::Ranking(const Window &window, Standings &standings)
    : order_(*window.order), ranks_(window.ranks), standings_(standings) {
    for (const Rank &rank : ranks_)
        (rank.numbering == Numbering::RowNumber ? shows_row_number_ : shows_peers_) |= rank.shown;
}

void Ranking::note_entry(std::size_t row) {
    if (row > end_)
        return;
    is_settled_ = false;
    const bool is_inside = begin_ < row && row < end_;
    begin_ += row <= begin_;
    end_++;
    if (is_inside && standings_.is_open(row - 1)) {
        values_.assign(standings_.values(row - 1));
        if (standings_.has_values(row + 1, values_.view()))
            standings_.set_values(row, values_.view());
    }
}

void Ranking::note_exit(std::size_t row) {
    if (row >= end_)
        return;
    is_settled_ = false;
    begin_ -= row < begin_;
    end_--;
}

void Ranking::settle() {
    if (std::exchange(is_settled_, true))
        return;
    std::size_t begin = 0;
    std::size_t end = standings_.size();
    for (const Rank &rank : ranks_) {
        begin = std::max(begin, rows_up_to(rank.numbering, rank.places.first - 1));
        end = std::min(end, rows_up_to(rank.numbering, rank.places.last));
    }
    begin = std::min(begin, end);

    for (std::size_t row = begin_; row < std::min(begin, end_); row++)
        standings_.close(row);
    for (std::size_t row = std::max(begin_, end); row < end_; row++)
        standings_.close(row);
    begin_ = begin;
    end_ = end;

    if (!shows_peers_)
        return number_peers(begin, end, 0, 0);
    std::int64_t dense = 1;
    for (std::size_t first = 0, next = 0; first < end; first = next, dense++) {
        next = end_of_peers(first);
        number_peers(std::max(first, begin), std::min(next, end),
                     static_cast<std::int64_t>(first) + 1, dense);
    }
}

// How many rows have this place or a better one.
std::size_t Ranking::rows_up_to(Numbering numbering, std::int64_t place) {
    if (place <= 0)
        return 0;
    if (static_cast<std::size_t>(place) >= standings_.size())
        return standings_.size();
    if (numbering != Numbering::DenseRank)
        return numbering == Numbering::Rank ? end_of_peers(place - 1) : place;
    std::size_t rows = 0;
    for (; place > 0 && rows < standings_.size(); place--)
        rows = end_of_peers(rows);
    return rows;
}

// Most rows have no peer, so the search starts with short steps.
std::size_t Ranking::end_of_peers(std::size_t row) {
    pacer_.step();
    peer_.assign(standings_.facts(row));
    const auto is_peer = [&](std::size_t other) {
        return other < standings_.size() && order_.are_peers(peer_.view(), standings_.facts(other));
    };
    std::size_t step = 1;
    for (; is_peer(row + step); step *= 2)
        row += step;
    while ((step /= 2) > 0)
        row += is_peer(row + step) ? step : 0;
    return row + 1;
}

// For rows that differ in no shown rank but row_number.
void Ranking::number_peers(std::size_t begin, std::size_t end, std::int64_t rank,
                           std::int64_t dense) {
    while (begin < end) {
        pacer_.step();
        values_.clear();
        for (const Rank &one : ranks_) {
            const std::int64_t place = one.numbering == Numbering::Rank ? rank
                                       : one.numbering == Numbering::DenseRank
                                           ? dense
                                           : static_cast<std::int64_t>(begin) + 1;
            if (one.shown)
                store(values_.extend(sizeof place), place);
        }
        const std::size_t next = shows_row_number_ ? begin + 1 : end;
        give_values(std::exchange(begin, next), next);
    }
}

void Ranking::give_values(std::size_t begin, std::size_t end) {
    for (; begin < end && !standings_.has_values(begin, values_.view()); begin++)
        standings_.set_values(begin, values_.view());
    for (; begin < end && !standings_.has_values(end - 1, values_.view()); end--)
        standings_.set_values(end - 1, values_.view());
}

}  // namespace tpset::window
