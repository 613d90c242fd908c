// What the sweep must ask about values whose types it does not know. For the types that are
// decoded, the inline shortcuts answer and nothing is asked.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/base/host.h"
#include "core/base/ranked_point.h"
#include "core/base/row.h"

namespace tpset::sweep {

// The two operands, r and s.
enum Side { kLeft, kRight };
constexpr Side kSides[] = {kLeft, kRight};

constexpr Side other(Side side) {
    return side == kLeft ? kRight : kLeft;
}

class Domain {
  public:
    bool keys_decoded = true;
    bool facts_decoded[2] = {true, true};
    bool points_decoded = true;
    bool points_by_reference = false;  // a point is then an address
    bool points_ranked = false;        // by reference, to a record of ranked_point.h
    bool has_condition = false;        // beyond the equal keys

    int order_of_keys(Bytes a, Bytes b) {
        return same_bytes(a, b) ? 0 : keys_decoded ? a.compare(b) : compare_keys(a, b);
    }

    int order_of_facts(Side side, Bytes a, Bytes b) {
        return facts_decoded[side] ? a.compare(b)
               : same_bytes(a, b)  ? 0
                                   : compare_facts(side, a, b);
    }

    bool before(Cut a, Cut b) {
        if (__builtin_expect(points_decoded, true))
            return decoded_before(a, b);
        if (!a.is_bounded() || !b.is_bounded())
            return a.edge < b.edge;
        if (points_ranked) {
            const std::int64_t x = ranked::rank_of(a.point);
            const std::int64_t y = ranked::rank_of(b.point);
            if (x != y || ranked::is_exact(x))
                return decoded_before({x, a.edge}, {y, b.edge});
        }
        const int order = compare_points(a.point, b.point);
        return order != 0 ? order < 0 : a.edge < b.edge;
    }

    // Whether the facts of r and s meet a join's condition.
    virtual bool matches(Bytes left, Bytes right) = 0;

    // The bytes that a point by reference refers to.
    virtual Bytes point_bytes(std::int64_t point) = 0;

  protected:
    ~Domain() = default;

    virtual int compare_keys(Bytes a, Bytes b) = 0;
    virtual int compare_facts(Side side, Bytes a, Bytes b) = 0;
    virtual int compare_points(std::int64_t a, std::int64_t b) = 0;
};

// A cut that outlives the row that it came from.
class HeldCut {
  public:
    HeldCut() = default;
    HeldCut(const HeldCut &) = delete;
    HeldCut &operator=(const HeldCut &) = delete;
    HeldCut(HeldCut &&other) noexcept
        : cut_(other.cut_), copy_(std::exchange(other.copy_, nullptr)) {}
    HeldCut &operator=(HeldCut &&other) noexcept {
        cut_ = other.cut_;
        std::swap(copy_, other.copy_);
        return *this;
    }
    ~HeldCut() {
        if (copy_ != nullptr)
            host::release(copy_);
    }

    Cut get() const { return cut_; }

    void set(Cut cut, Domain &domain) {
        cut_ = cut;
        if (__builtin_expect(domain.points_by_reference, false) && cut.is_bounded())
            copy_point(domain);
    }

  private:
    [[gnu::noinline]] void copy_point(Domain &domain) {
        const Bytes point =
            domain.points_ranked ? ranked::record_of(cut_.point) : domain.point_bytes(cut_.point);
        if (point.data() == copy_)
            return;
        if (copy_ == nullptr || point.size() > kLeastRoom) {
            auto *room = static_cast<char *>(host::allocate(std::max(point.size(), kLeastRoom)));
            if (copy_ != nullptr)
                host::release(copy_);
            copy_ = room;
        }
        copy_bytes(copy_, point);
        cut_.point = reinterpret_cast<std::intptr_t>(copy_);
    }

    // Enough for most points, so that one can take the place of another.
    static constexpr std::size_t kLeastRoom = 32;

    Cut cut_ = kBeginning;
    char *copy_ = nullptr;
};

}  // namespace tpset::sweep
