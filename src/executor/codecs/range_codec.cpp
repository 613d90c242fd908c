#include "executor/codecs/range_codec.h"

#include "pg/types.h"

extern "C" {
#include "access/tupmacs.h"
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

int64 infinity_of(Oid type) {
    switch (type) {
        case DATEOID:
            return DATEVAL_NOEND;
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return DT_NOEND;
        case FLOAT4OID:
        case FLOAT8OID:
            return float_rank(INFINITY);
        case NUMERICOID:
            return StoredNumeric::kInfinityRank;
        default:
            return 0;
    }
}

int64 new_point(int64 rank, Bytes value) {
    return ranked::write(static_cast<char *>(palloc(ranked::kHeader + value.size())), rank, value);
}

}  // namespace

void RangeCodec::init(Oid range_type) {
    type_ = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    point_type_ = getBaseType(type_->rngelemtype->type_id);
    bound_size_ = pg::decoded_bound_size(range_type);
    is_ranked_ = pg::has_ranked_bounds(range_type);
    infinity_ = infinity_of(point_type_);
    if (is_ranked_ && infinity_ == 0)
        infinity_ = INT64_MAX;
}

// A ranked point's value is a numeric without its header, or else as a tuple would store it.
Datum RangeCodec::datum_from(Bytes value) const {
    if (point_type_ != NUMERICOID) {
        Datum aligned = 0;
        return fetch_att(memcpy(&aligned, value.data(), value.size()), true,
                         static_cast<int>(value.size()));
    }
    void *number = palloc(VARHDRSZ + value.size());
    SET_VARSIZE(number, VARHDRSZ + value.size());
    copy_bytes(VARDATA(number), value);
    return PointerGetDatum(number);
}

int64 RangeCodec::rank_of(Bytes value) const {
    return point_type_ == NUMERICOID  ? StoredNumeric(value).rank()
           : point_type_ == FLOAT8OID ? float_rank(load<float8>(value.data()))
           : point_type_ == FLOAT4OID ? float_rank(load<float4>(value.data()))
                                      : static_cast<int64>(datum_from(value));
}

int64 RangeCodec::point_of(Datum value) const {
    if (!is_ranked_)
        return static_cast<int64>(value);
    Datum stored = 0;
    Bytes bytes;
    if (point_type_ == NUMERICOID) {
        const varlena *number = PG_DETOAST_DATUM_PACKED(value);
        bytes = {VARDATA_ANY(number), VARSIZE_ANY_EXHDR(number)};
    } else {
        store_att_byval(&stored, value, type_->rngelemtype->typlen);
        bytes = Bytes(reinterpret_cast<const char *>(&stored), type_->rngelemtype->typlen);
    }
    return new_point(rank_of(bytes), bytes);
}

bool RangeCodec::read_ranks(Datum range, Cut &lower, Cut &upper,
                            sort::CarriedPoints &values) const {
    const char *value = DatumGetPointer(range);
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = reinterpret_cast<const char *>(PG_DETOAST_DATUM(range));
    const char *const data = VARDATA_ANY(value);
    const char flags = data[VARSIZE_ANY_EXHDR(value) - 1];
    if (flags & RANGE_EMPTY)
        return false;

    const char *at = data + sizeof(Oid);
    const auto take = [&](Bytes &bound) {
        size_t size = type_->rngelemtype->typlen;
        if (point_type_ == NUMERICOID && VARATT_IS_SHORT(at)) {
            size = VARSIZE_SHORT(at) - 1;
            at++;
        } else if (point_type_ == NUMERICOID) {
            // Its alignment counts from the range's start, wherever that lies now.
            at = data + INTALIGN(at - data);
            const auto header = load<varattrib_4b>(at);
            size = VARSIZE(&header) - VARHDRSZ;
            at += VARHDRSZ;
        }
        bound = {std::exchange(at, at + size), size};
        return rank_of(bound);
    };
    values = {};
    lower = flags & RANGE_LB_INF
                ? kBeginning
                : Cut{take(values.lower), flags & RANGE_LB_INC ? Edge::Before : Edge::After};
    upper = flags & RANGE_UB_INF
                ? kEnd
                : Cut{take(values.upper), flags & RANGE_UB_INC ? Edge::After : Edge::Before};
    return true;
}

Datum RangeCodec::write_ranked(Cut lower, Cut upper) {
    char *at = store(built_ + VARHDRSZ, type_->type_id);
    for (const Cut cut : {lower, upper}) {
        if (!cut.is_bounded())
            continue;
        const Bytes value = ranked::value_of(cut.point);
        if (value.size() >= VARATT_SHORT_MAX)
            return write_slowly(lower, upper);
        if (point_type_ == NUMERICOID) {
            SET_VARSIZE_SHORT(at, value.size() + 1);
            at++;
        }
        at = copy_bytes(at, value);
    }
    return finish_range(at, lower, upper);
}

bool RangeCodec::read_slowly(Datum range, Cut &lower, Cut &upper) const {
    if (is_ranked_) {
        sort::CarriedPoints values;
        if (!read_ranks(range, lower, upper, values))
            return false;
        if (lower.is_bounded())
            lower.point = new_point(lower.point, values.lower);
        if (upper.is_bounded())
            upper.point = new_point(upper.point, values.upper);
        return true;
    }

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
    RangeBound from = {lower.is_bounded() ? datum_of(lower.point) : 0, !lower.is_bounded(),
                       lower.edge == Edge::Before, true};
    RangeBound to = {upper.is_bounded() ? datum_of(upper.point) : 0, !upper.is_bounded(),
                     upper.edge == Edge::After, false};
    return PointerGetDatum(range_serialize(type_, &from, &to, false, nullptr));
}

int RangeCodec::sign_of_infinity(Cut cut) const {
    if (!cut.is_bounded())
        return 0;
    const Datum point = datum_of(cut.point);
    switch (point_type_) {
        case DATEOID:
            return sign_if(DATE_NOT_FINITE(DatumGetDateADT(point)), DatumGetDateADT(point) < 0);
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return sign_if(TIMESTAMP_NOT_FINITE(DatumGetTimestamp(point)),
                           DatumGetTimestamp(point) < 0);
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

bool RangeCodec::is_nan(Cut cut) const {
    const Datum point = datum_of(cut.point);
    return (point_type_ == FLOAT4OID && std::isnan(DatumGetFloat4(point))) ||
           (point_type_ == FLOAT8OID && std::isnan(DatumGetFloat8(point))) ||
           (point_type_ == NUMERICOID && numeric_is_nan(DatumGetNumeric(point)));
}

bool RangeCodec::is_same_point(Cut a, Cut b) const {
    if (!a.is_bounded() || !b.is_bounded())
        return a.edge == b.edge;
    return is_decoded() ? a.point == b.point : compare(a.point, b.point) == 0;
}

int RangeCodec::compare(int64 a, int64 b) const {
    return DatumGetInt32(FunctionCall2Coll(&type_->rng_cmp_proc_finfo, type_->rng_collation,
                                           datum_of(a), datum_of(b)));
}

int RangeCodec::compare_values(Bytes a, Bytes b) const {
    return DatumGetInt32(FunctionCall2(&type_->rng_cmp_proc_finfo, datum_from(a), datum_from(b)));
}

Bytes RangeCodec::point_bytes(int64 point) const {
    if (is_ranked_)
        return ranked::record_of(point);
    const auto value = static_cast<Datum>(point);
    return {DatumGetPointer(value), datumGetSize(value, false, type_->rngelemtype->typlen)};
}

}  // namespace tpset::executor
