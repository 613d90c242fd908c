// How a row with ranked points travels through the sort, where it can hold no address.
//
// Its header has the ranks in place of the points. The two values follow its lineage, and count as
// a part of that. Their sizes come last.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/base/ranked_point.h"
#include "core/base/row.h"

namespace tpset::sort {

struct CarriedPoints {
    Bytes lower;  // empty if unbounded
    Bytes upper;

    static CarriedPoints of(const Row &row) {
        const char *sizes = row.lineage().data() + row.lineage_size - kSizes;
        const auto lower_size = load<std::uint32_t>(sizes);
        const auto upper_size = load<std::uint32_t>(sizes + sizeof lower_size);
        return {{sizes - upper_size - lower_size, lower_size}, {sizes - upper_size, upper_size}};
    }

    std::size_t size() const { return lower.size() + upper.size() + kSizes; }

    void write(char *to) const {
        to = copy_bytes(copy_bytes(to, lower), upper);
        to = store(to, static_cast<std::uint32_t>(lower.size()));
        store(to, static_cast<std::uint32_t>(upper.size()));
    }

  private:
    static constexpr std::size_t kSizes = 2 * sizeof(std::uint32_t);
};

// Replaces rows that carry their points with copies in `buffer`, as the sweep wants them.
inline void unload_points(const Row **rows, std::size_t count, ByteBuffer &buffer) {
    const auto room_for = [](const Row &row) { return row.size() + 2 * ranked::kHeader; };
    std::size_t size = 0;
    for (std::size_t i = 0; i < count; i++)
        size += room_for(*rows[i]);
    buffer.clear();
    char *at = buffer.extend(size);

    for (std::size_t i = 0; i < count; i++) {
        const Row &row = *rows[i];
        const CarriedPoints points = CarriedPoints::of(row);
        Row *copy = reinterpret_cast<Row *>(at);
        *copy = row;
        copy->lineage_size = row.lineage_size - points.size();
        char *records = copy_bytes(
            copy->payload(),
            {row.payload(), static_cast<std::size_t>(points.lower.data() - row.payload())});
        if (row.lower().is_bounded())
            copy->lower_point = ranked::write(records, row.lower_point, points.lower);
        records += ranked::kHeader + points.lower.size();
        if (row.upper().is_bounded())
            copy->upper_point = ranked::write(records, row.upper_point, points.upper);
        rows[i] = copy;
        at += room_for(row);
    }
}

}  // namespace tpset::sort
