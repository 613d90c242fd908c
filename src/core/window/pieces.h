// The pieces that have ended at one stop of a sweep, until they are asked for. There may be one for
// each valid row, so all but a few wait in a temporary file.
#pragma once

#include <cstdint>
#include <optional>

#include "core/base/memory.h"
#include "core/window/window.h"

namespace tpset::window {

class Pieces {
  public:
    Pieces(const aggregate::Walker &walker, const aggregate::Setup &setup)
        : walker_(walker), domain_(*setup.domain), files_(*setup.files) {}

    // An opening is what must be kept of a piece while it lasts: its start and its values. This one
    // starts at the walker's position.
    void write_opening(Bytes values, ByteBuffer &out) const;
    static Bytes values_of(Bytes opening) { return opening.substr(size_of_start(opening)); }

    // Ends a piece at the walker's position. One that started there is left out.
    void add(Bytes opening, Bytes facts, lineage::View lineage);

    // The walker must not move until this has returned false.
    bool take(Piece &piece);

  private:
    // An opening has this, then the bytes of a point by reference, and then the values.
    struct [[gnu::packed]] Start {
        std::int64_t point;  // by reference: its size
        std::uint8_t edge : 2;
        std::uint8_t by_reference : 1;
    };

    struct Header {
        std::uint32_t opening_size;
        std::uint32_t facts_size;
        std::uint32_t lineage_size;
    };

    static std::size_t size_of_start(Bytes opening) {
        const auto start = load<Start>(opening.data());
        return sizeof start + (start.by_reference ? start.point : 0);
    }

    Cut start_of(Bytes opening);
    void spill();
    bool read_back();

    const aggregate::Walker &walker_;
    sweep::Domain &domain_;
    sort::Files &files_;

    ByteBuffer buffer_;
    std::size_t taken_ = 0;  // of its bytes
    ByteBuffer point_;       // an aligned copy

    std::optional<sort::FileId> file_;
    Vector<std::uint64_t> batch_ends_ = {0};
};

}  // namespace tpset::window
