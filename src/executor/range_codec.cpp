#include "executor/range_codec.h"

#include "pg/types.h"

extern "C" {
#include "utils/date.h"
#include "utils/datum.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"
}

namespace tpset::executor {
namespace {

int sign_if(bool infinite, bool negative) {
    return !infinite ? 0 : negative ? -1 : 1;
}

}  // namespace

void RangeCodec::init(Oid range_type) {
    type_ = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    point_type_ = getBaseType(type_->rngelemtype->type_id);
    bound_size_ = pg::decoded_bound_size(range_type);
    infinity_ = point_type_ == DATEOID                                         ? DATEVAL_NOEND
                : point_type_ == TIMESTAMPOID || point_type_ == TIMESTAMPTZOID ? DT_NOEND
                                                                               : 0;
}

bool RangeCodec::read_slowly(Datum range, Cut &lower, Cut &upper) const {
    const RangeType *plain = DatumGetRangeTypeP(range);
    if (is_decoded())
        return read(PointerGetDatum(plain), lower, upper);

    RangeBound from;
    RangeBound to;
    bool empty = false;
    range_deserialize(type_, plain, &from, &to, &empty);
    lower = from.infinite
                ? kBeginning
                : Cut{static_cast<int64>(from.val), from.inclusive ? Edge::Before : Edge::After};
    upper = to.infinite
                ? kEnd
                : Cut{static_cast<int64>(to.val), to.inclusive ? Edge::After : Edge::Before};
    return !empty;
}

// Cuts come from canonical ranges, so what lies between two of them is canonical too.
Datum RangeCodec::write_slowly(Cut lower, Cut upper) const {
    RangeBound from = {static_cast<Datum>(lower.point), !lower.is_bounded(),
                       lower.edge == Edge::Before, true};
    RangeBound to = {static_cast<Datum>(upper.point), !upper.is_bounded(),
                     upper.edge == Edge::After, false};
    return PointerGetDatum(range_serialize(type_, &from, &to, false, nullptr));
}

int RangeCodec::sign_of_infinity(Cut cut) const {
    if (!cut.is_bounded())
        return 0;
    const auto point = static_cast<Datum>(cut.point);
    switch (point_type_) {
        case DATEOID:
            return sign_if(DATE_NOT_FINITE(DatumGetDateADT(point)), DatumGetDateADT(point) < 0);
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return sign_if(TIMESTAMP_NOT_FINITE(cut.point), cut.point < 0);
        case FLOAT4OID:
            return sign_if(std::isinf(DatumGetFloat4(point)), DatumGetFloat4(point) < 0);
        case FLOAT8OID:
            return sign_if(std::isinf(DatumGetFloat8(point)), DatumGetFloat8(point) < 0);
        case NUMERICOID:
            if (!numeric_is_inf(DatumGetNumeric(point)))
                return 0;
            return sign_if(true, DatumGetFloat8(DirectFunctionCall1(numeric_float8, point)) < 0);
        case INTERVALOID:
            return sign_if(INTERVAL_NOT_FINITE(DatumGetIntervalP(point)),
                           DatumGetIntervalP(point)->month < 0);
        default:
            return 0;
    }
}

int RangeCodec::compare(int64 a, int64 b) const {
    return DatumGetInt32(FunctionCall2Coll(&type_->rng_cmp_proc_finfo, type_->rng_collation,
                                           static_cast<Datum>(a), static_cast<Datum>(b)));
}

Bytes RangeCodec::point_bytes(int64 point) const {
    const auto value = static_cast<Datum>(point);
    return {DatumGetPointer(value), datumGetSize(value, false, type_->rngelemtype->typlen)};
}

}  // namespace tpset::executor
