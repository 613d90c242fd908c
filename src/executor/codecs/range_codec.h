// A range as two cuts, and back. The built-in integer, date and timestamp ranges are read and
// written in place, and so are other ranges of numbers, whose points are ranked. Any other goes
// through the server's functions, and its points stay Datums.
#pragma once

#include "pg/server.h"

#include "core/sort/carried_points.h"
#include "executor/codecs/number_codec.h"

extern "C" {
#include "utils/rangetypes.h"
}

namespace tpset::executor {

class RangeCodec {
  public:
    void init(Oid range_type);

    Oid type() const { return type_->type_id; }
    bool is_decoded() const { return bound_size_ != 0; }
    bool is_ranked() const { return is_ranked_; }
    bool points_by_reference() const { return is_ranked_ || !type_->rngelemtype->typbyval; }

    // Returns false for an empty range. The cuts may point into the datum or the current context.
    bool read(Datum range, Cut &lower, Cut &upper) const {
        const char *value = DatumGetPointer(range);
        if (!is_decoded() || VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
            return read_slowly(range, lower, upper);

        // The type's OID, the bounds that exist, and the flags.
        const char *data = VARDATA_ANY(value);
        const char flags = data[VARSIZE_ANY_EXHDR(value) - 1];
        if (flags & RANGE_EMPTY)
            return false;
        data += sizeof(Oid);
        lower = flags & RANGE_LB_INF
                    ? kBeginning
                    : Cut{take_point(data), flags & RANGE_LB_INC ? Edge::Before : Edge::After};
        upper = flags & RANGE_UB_INF
                    ? kEnd
                    : Cut{take_point(data), flags & RANGE_UB_INC ? Edge::After : Edge::Before};
        return true;
    }

    // The same for a ranked type, but the cuts have the points' ranks.
    bool read_ranks(Datum range, Cut &lower, Cut &upper, sort::CarriedPoints &values) const;

    // The result is in the current context, or valid until the next call.
    Datum write(Cut lower, Cut upper) {
        if (!is_decoded())
            return is_ranked_ ? write_ranked(lower, upper) : write_slowly(lower, upper);
        char *at = store(built_ + VARHDRSZ, type_->type_id);
        if (lower.is_bounded())
            at = put_point(at, lower.point);
        if (upper.is_bounded())
            at = put_point(at, upper.point);
        return finish_range(at, lower, upper);
    }

    // For cuts that were computed, and are in order. Returns false if their range is empty. The
    // built-in types stay canonical when whole steps are added.
    bool make_canonical(Cut &lower, Cut &upper) {
        return is_decoded() || !OidIsValid(type_->rng_canonical_finfo.fn_oid) ||
               read(FunctionCall1(&type_->rng_canonical_finfo, write_slowly(lower, upper)), lower,
                    upper);
    }

    // Whether the range holds no point but infinity or -infinity.
    bool is_only_infinity(Cut lower, Cut upper) const {
        if (is_decoded())
            return infinity_ != 0 && (lower.point == infinity_ || upper.point == -infinity_ - 1);
        if (is_ranked_ && !may_be_infinite(lower) && !may_be_infinite(upper))
            return false;
        return (sign_of_infinity(lower) > 0 &&
                (!upper.is_bounded() || sign_of_infinity(upper) > 0)) ||
               sign_of_infinity(upper) < 0;
    }

    // Whether the cut has a point, and that is neither an infinity nor NaN.
    bool is_finite(Cut cut) const {
        if (!cut.is_bounded())
            return false;
        if (is_decoded())
            return infinity_ == 0 || (cut.point != infinity_ && cut.point != -infinity_ - 1);
        return (is_ranked_ && !may_be_infinite(cut)) ||
               (sign_of_infinity(cut) == 0 && !is_nan(cut));
    }

    // Whether the methods above can tell without the server.
    bool is_obvious(Cut cut) const { return is_decoded() || (is_ranked_ && !may_be_infinite(cut)); }

    // A finite point as an integer on an even scale, if that takes no call: a decoded one as it is,
    // and a numeric of ordinary size in fixed point.
    bool as_steps(Cut cut, int128 &steps) const {
        steps = cut.point;
        if (is_decoded())
            return is_finite(cut);
        return is_ranked_ && point_type_ == NUMERICOID && cut.is_bounded() &&
               StoredNumeric::fixed_point(ranked::rank_of(cut.point), steps);
    }

    bool before(Cut a, Cut b) const {
        if (is_decoded())
            return decoded_before(a, b);
        const int order = a.is_bounded() && b.is_bounded() ? compare(a.point, b.point) : 0;
        return order != 0 ? order < 0 : a.edge < b.edge;
    }

    // Two open ends on the same side count as the same.
    bool is_same_point(Cut a, Cut b) const;

    // A bounded cut's point as a value of the range's subtype, and back. Either may point into its
    // argument or the current context.
    Datum datum_of(int64 point) const {
        return is_ranked_ ? datum_from(ranked::value_of(point)) : static_cast<Datum>(point);
    }
    int64 point_of(Datum value) const;

    // For points that are not decoded.
    int compare(int64 a, int64 b) const;
    Bytes point_bytes(int64 point) const;

    // For the values of ranked points.
    int compare_values(Bytes a, Bytes b) const;

  private:
    int64 take_point(const char *&from) const {
        const int64 point = bound_size_ == sizeof(int32) ? load<int32>(from) : load<int64>(from);
        from += bound_size_;
        return point;
    }

    char *put_point(char *to, int64 point) const {
        return bound_size_ == sizeof(int32) ? store(to, static_cast<int32>(point))
                                            : store(to, point);
    }

    Datum finish_range(char *end, Cut lower, Cut upper) {
        static constexpr char kLowerFlags[] = {RANGE_LB_INF, RANGE_LB_INC, 0, 0};
        static constexpr char kUpperFlags[] = {0, 0, RANGE_UB_INC, RANGE_UB_INF};
        *end++ = static_cast<char>(kLowerFlags[static_cast<int>(lower.edge)] |
                                   kUpperFlags[static_cast<int>(upper.edge)]);
        SET_VARSIZE(built_, end - built_);
        return PointerGetDatum(built_);
    }

    bool may_be_infinite(Cut cut) const {
        return cut.is_bounded() && (ranked::rank_of(cut.point) >= infinity_ ||
                                    ranked::rank_of(cut.point) <= -infinity_);
    }

    int64 rank_of(Bytes value) const;
    Datum datum_from(Bytes value) const;
    Datum write_ranked(Cut lower, Cut upper);
    bool read_slowly(Datum range, Cut &lower, Cut &upper) const;
    Datum write_slowly(Cut lower, Cut upper) const;
    int sign_of_infinity(Cut cut) const;
    bool is_nan(Cut cut) const;

    TypeCacheEntry *type_;
    Oid point_type_;
    int bound_size_;
    bool is_ranked_;
    int64 infinity_;  // the point or rank that stands for it; if decoded, 0 where there is none
    alignas(int64) char built_[VARHDRSZ + sizeof(Oid) + 2 * VARATT_SHORT_MAX + 1];
};

}  // namespace tpset::executor
