// The order that a sort makes: by code, then by key, then by start. Bytes and integers decide
// wherever they can, and the host is asked about the rest.
#pragma once

#include "core/base/byte_buffer.h"
#include "core/sort/carried_points.h"

namespace tpset::sort {

// What only the values' types know.
class Comparer {
  public:
    virtual int compare_keys(Bytes a, Bytes b) = 0;
    virtual int compare_points(Bytes a, Bytes b) = 0;

    // A guess is bytes that probably sort as the key does. A wrong one costs only time. All keys
    // are surveyed before any is guessed.
    virtual void survey_key(Bytes key) = 0;
    virtual void guess_key(Bytes key, ByteBuffer &guess) = 0;

  protected:
    ~Comparer() = default;
};

struct Order {
    Comparer *comparer = nullptr;
    bool keys_decoded = true;     // else keys with one code may be equal, whatever their bytes
    bool keys_ascending = false;  // the codes only bring equal keys together, and come out as 0
    bool points_ranked = false;   // the rows have CarriedPoints

    int of_keys(Bytes a, Bytes b) const {
        return same_bytes(a, b) ? 0 : keys_decoded ? a.compare(b) : comparer->compare_keys(a, b);
    }

    // Whether rows with this lower_point may still start at different points.
    bool is_vague(std::int64_t lower_point) const {
        return points_ranked && !ranked::is_exact(lower_point);
    }

    bool starts_before(const Row &a, const Row &b) const {
        if (a.lower_point != b.lower_point)
            return a.lower_point < b.lower_point;
        if (is_vague(a.lower_point) && a.lower().is_bounded() && b.lower().is_bounded()) {
            const Bytes x = CarriedPoints::of(a).lower;
            const Bytes y = CarriedPoints::of(b).lower;
            if (const int order = same_bytes(x, y) ? 0 : comparer->compare_points(x, y))
                return order < 0;
        }
        return a.lower_edge < b.lower_edge;
    }

    bool before(const Row &a, const Row &b) const {
        if (a.code != b.code)
            return a.code < b.code;
        const int order = of_keys(a.key(), b.key());
        return order != 0 ? order < 0 : starts_before(a, b);
    }

    // The order of the rows as they come out.
    Order of_result() const {
        return {comparer, keys_decoded && !keys_ascending, false, points_ranked};
    }
};

}  // namespace tpset::sort
