#include "executor/codecs/sort_comparer.h"

#include "pg/types.h"

extern "C" {
#include "mb/pg_wchar.h"
#include "parser/parse_coerce.h"
#include "port/pg_bswap.h"
#include "utils/inet.h"
}

namespace tpset::executor {
namespace {

constexpr size_t kLongestBinary = 64;

void append_number(int64 number, ByteBuffer &guess) {
    store(guess.extend(sizeof number), pg_hton64(static_cast<uint64>(number) ^ kSignBit));
}

}  // namespace

SortComparer::SortComparer(const RowReader &reader, MemoryContext scratch)
    : reader_(reader), scratch_(scratch) {
    keys_.init(&reader.keys, scratch);
}

int SortComparer::compare_points(Bytes a, Bytes b) {
    return ask_server(scratch_, [&] { return reader_.time.compare_values(a, b); });
}

void SortComparer::survey_key(Bytes key) {
    const char *from = key.data();
    for (int i = 0; i < reader_.keys.count(); i++) {
        if (guessers_.size() == static_cast<size_t>(i))
            guessers_.push_back(std::make_unique<Guesser>(*this, i));
        guessers_[i]->survey(ColumnCodec::next_field(reader_.keys.columns()[i], from).bytes);
    }
}

void SortComparer::guess_key(Bytes key, ByteBuffer &guess) {
    const char *from = key.data();
    for (int i = 0; i < reader_.keys.count(); i++) {
        const ColumnCodec::Column &column = reader_.keys.columns()[i];
        const ColumnCodec::Field field = ColumnCodec::next_field(column, from);
        guess.push_back(static_cast<char>(field.is_null != column.ordering.nulls_first));
        const size_t start = guess.size();
        if (!field.is_null && !guessers_[i]->append_guess(field.bytes, guess))
            return;
        if (column.ordering.descending)
            std::transform(guess.data() + start, guess.data() + guess.size(), guess.data() + start,
                           [](char byte) { return static_cast<char>(~byte); });
    }
}

SortComparer::Kind SortComparer::kind_of(Oid type) {
    switch (type = getBaseType(type)) {
        case FLOAT4OID:
            return Kind::Float4;
        case FLOAT8OID:
            return Kind::Float8;
        case NUMERICOID:
            return Kind::Numeric;
        case BYTEAOID:
        case UUIDOID:
        case NAMEOID:
        case MACADDROID:
        case MACADDR8OID:
            return Kind::Binary;
        case INETOID:
        case CIDROID:
            return Kind::Address;
        case BPCHAROID:
            return Kind::Padded;
        default:
            if (get_typbyval(type))
                return Kind::Integer;
            // The alphabet makes up strings, so every text must be a value of the type.
            Oid function = InvalidOid;
            return find_coercion_pathway(type, TEXTOID, COERCION_EXPLICIT, &function) ==
                           COERCION_PATH_RELABELTYPE
                       ? Kind::Text
                       : Kind::Unknown;
    }
}

SortComparer::Guesser::Guesser(const SortComparer &owner, int column)
    : owner_(owner), column_(column), kind_(ask_server(owner.scratch_, [&] {
          return kind_of(owner.reader_.keys.columns()[column].type);
      })) {}

int SortComparer::Guesser::compare(Bytes a, Bytes b) {
    return ask_server(owner_.scratch_,
                      [&] { return owner_.reader_.keys.compare_fields(column_, a, b); });
}

size_t SortComparer::Guesser::character_size(Bytes text) {
    return pg_encoding_mblen(GetDatabaseEncoding(), text.data());
}

void SortComparer::Guesser::survey(Bytes value) {
    if (kind_ == Kind::Text || kind_ == Kind::Padded)
        alphabet_.survey(value);
}

// False if there is no telling, and so none for the columns after this one.
bool SortComparer::Guesser::append_guess(Bytes value, ByteBuffer &guess) {
    switch (kind_) {
        case Kind::Integer:
            append_number(load<int64>(value.data()), guess);
            break;
        case Kind::Float4:
            append_number(float_rank(DatumGetFloat4(load<Datum>(value.data()))), guess);
            break;
        case Kind::Float8:
            append_number(float_rank(DatumGetFloat8(load<Datum>(value.data()))), guess);
            break;
        case Kind::Numeric:
            append_number(StoredNumeric(value).rank(), guess);
            break;
        case Kind::Binary:
            guess.append(value.substr(0, kLongestBinary));
            guess.push_back('\0');
            break;
        case Kind::Address:
            guess.push_back(value[offsetof(inet_struct, family)]);
            guess.append(value.substr(offsetof(inet_struct, ipaddr)));
            guess.push_back(value[offsetof(inet_struct, bits)]);
            break;
        case Kind::Text:
        case Kind::Padded:
            alphabet_.append_guess(kind_ == Kind::Text ? value : without_padding(value), guess);
            break;
        case Kind::Unknown:
            return false;
    }
    return true;
}

}  // namespace tpset::executor
