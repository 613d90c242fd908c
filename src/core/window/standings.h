// The certain rows that are valid, in order. A row that is in the result has an open piece, which
// ends when the row gets other values or leaves.
#pragma once

#include "core/base/pacer.h"
#include "core/window/pieces.h"
#include "core/window/sorted_rows.h"

namespace tpset::window {

class Standings {
  public:
    Standings(Order &order, Pieces &pieces, sort::Files &files, std::size_t memory)
        : rows_(order, files, memory), pieces_(pieces) {}

    // Both return the row's position.
    std::size_t add(Bytes facts) { return rows_.insert(facts); }
    std::size_t remove(Bytes facts) {
        const std::size_t row = rows_.find(facts);
        end_piece(row);
        rows_.erase(row);
        return row;
    }

    std::size_t size() const { return rows_.size(); }
    Bytes facts(std::size_t row) { return rows_.facts(row); }

    bool is_open(std::size_t row) { return !rows_.state(row).empty(); }

    // Of an open row. Valid until the next call.
    Bytes values(std::size_t row) { return Pieces::values_of(rows_.state(row)); }

    bool has_values(std::size_t row, Bytes wanted) {
        return is_open(row) && same_bytes(values(row), wanted);
    }

    void set_values(std::size_t row, Bytes values) {
        if (has_values(row, values))
            return;
        end_piece(row);
        pieces_.write_opening(values, opening_);
        rows_.set_state(row, opening_.view());
    }

    void close(std::size_t row) {
        end_piece(row);
        rows_.set_state(row, {});
    }

  private:
    void end_piece(std::size_t row) {
        pacer_.step();
        if (const Bytes opening = rows_.state(row); !opening.empty())
            pieces_.add(opening, rows_.facts(row), lineage::kTrue);
    }

    SortedRows rows_;
    Pieces &pieces_;
    ByteBuffer opening_;
    Pacer pacer_;
};

}  // namespace tpset::window
