#include "executor/aggregate/numerics.h"

#include <algorithm>

#include "core/base/bytes.h"

extern "C" {
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

// The short form of a numeric on disk, which pg_upgrade keeps from changing: a header, and digits
// to the base of 10,000 without zeros at either end.
constexpr int kBase = 10000;
constexpr int kDecimalsPerDigit = 4;
constexpr uint16 kShortForm = 0x8000;
constexpr uint16 kNegative = 0x2000;
constexpr int kScaleShift = 7;
constexpr uint16 kWeightMask = 0x7F;

constexpr int kWholeDigits = 5;  // of an int64
constexpr int kMaxFractionDigits = 9;

struct Leading {
    int weight = 0;
    uint64 digit;

    explicit Leading(uint64 number) : digit(number) {
        for (; digit >= kBase; digit /= kBase)
            weight++;
    }
};

// As select_div_scale() chooses.
int fraction_digits(uint64 dividend, uint64 divisor) {
    const Leading a(dividend);
    const Leading b(divisor);
    const int weight = a.weight - b.weight - (a.digit <= b.digit ? 1 : 0);
    return std::max(NUMERIC_MIN_SIG_DIGITS / kDecimalsPerDigit - weight, 0);
}

// numeric_div() takes ten times as long, which would be most of the time of an average.
Datum divide(bool negative, uint64 dividend, uint64 divisor) {
    const int fraction = fraction_digits(dividend, divisor);
    int16 digits[kWholeDigits + kMaxFractionDigits];
    uint64 whole = dividend / divisor;
    for (int i = kWholeDigits - 1; i >= 0; i--, whole /= kBase)
        digits[i] = static_cast<int16>(whole % kBase);
    int end = kWholeDigits;
    uint64 rest = dividend % divisor;
    for (; end < kWholeDigits + fraction; end++, rest = rest * kBase % divisor)
        digits[end] = static_cast<int16>(rest * kBase / divisor);
    for (int i = end - 1; 2 * rest >= divisor && ++digits[i] == kBase; i--)
        digits[i] = 0;

    while (end > 0 && digits[end - 1] == 0)
        end--;
    int first = 0;
    while (first < end && digits[first] == 0)
        first++;
    const int weight = end == 0 ? 0 : kWholeDigits - 1 - first;
    const auto header =
        static_cast<uint16>(kShortForm | (negative ? kNegative : 0) |
                            fraction * kDecimalsPerDigit << kScaleShift | (weight & kWeightMask));
    const Bytes kept(reinterpret_cast<const char *>(digits + first), (end - first) * sizeof(int16));
    void *result = palloc(VARHDRSZ + sizeof header + kept.size());
    SET_VARSIZE(result, VARHDRSZ + sizeof header + kept.size());
    copy_bytes(store(VARDATA(result), header), kept);
    return PointerGetDatum(result);
}

}  // namespace

Datum numeric_from_wide(__int128 value) {
    if (value == static_cast<int64>(value))
        return NumericGetDatum(int64_to_numeric(static_cast<int64>(value)));
    constexpr int64 kPart = 1000000000000000000;
    const Datum high = DirectFunctionCall2(numeric_mul, numeric_from_wide(value / kPart),
                                           numeric_from_wide(kPart));
    return DirectFunctionCall2(numeric_add, high, numeric_from_wide(value % kPart));
}

Datum numeric_from_text(const char *text) {
    return DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
                               Int32GetDatum(-1));
}

const char *numeric_text(Datum number) {
    return DatumGetCString(DirectFunctionCall1(numeric_out, number));
}

Datum numeric_mean(__int128 sum, int64 count) {
    if (sum == static_cast<int64>(sum) && count <= PG_INT64_MAX / kBase)
        return divide(sum < 0, static_cast<uint64>(sum < 0 ? -sum : sum), count);
    return DirectFunctionCall2(numeric_div, numeric_from_wide(sum), numeric_from_wide(count));
}

}  // namespace tpset::executor
