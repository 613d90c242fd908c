// A hash that is the same for equal values of a type, however they are spelt.
#pragma once

#include "executor/codecs/number_codec.h"
#include "pg/types.h"

namespace tpset::executor {

// char(n) ignores the spaces at its end.
inline Bytes without_padding(Bytes text) {
    while (text.size() >= 8 && load<uint64>(&text[text.size() - 8]) == 0x2020202020202020)
        text.remove_suffix(8);
    while (!text.empty() && text.back() == ' ')
        text.remove_suffix(1);
    return text;
}

class ValueHash {
  public:
    // The type must be pg::is_hashable(). Keeps its memory in the current context.
    ValueHash(Oid type, Oid collation);

    bool calls_the_type() const { return OidIsValid(function_.fn_oid); }

    // `bytes` are the value's, detoasted and without a header, if it is passed by reference.
    // Leaves garbage in the current context.
    uint64 of(Datum value, Bytes bytes) {
        switch (method_) {
            case Method::Float4:
                return hash_word(float_rank(DatumGetFloat4(value)));
            case Method::Float8:
                return hash_word(float_rank(DatumGetFloat8(value)));
            case Method::Numeric:
                return StoredNumeric(bytes).hash();
            case Method::Padded:
                return hash_of(without_padding(bytes));
            case Method::Constant:
                return 0;
            case Method::Called:
                return hash_word(DatumGetUInt32(FunctionCall1Coll(&function_, collation_, value)));
            case Method::CalledWithSeed:
                return hash_word(DatumGetUInt64(
                    FunctionCall2Coll(&function_, collation_, value, UInt64GetDatum(0))));
        }
        pg_unreachable();
    }

  private:
    enum class Method { Float4, Float8, Numeric, Padded, Constant, Called, CalledWithSeed };

    static Method method_for(Oid type, Oid collation);

    Method method_;
    Oid collation_;
    FmgrInfo function_ = {};
};

}  // namespace tpset::executor
