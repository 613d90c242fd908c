// Datums on the core's side of the boundary.
#pragma once

#include "core/base/byte_buffer.h"
#include "executor/aggregate/calls.h"
#include "executor/codecs/column_codec.h"
#include "executor/nodes/node.h"

namespace tpset::executor {

constexpr NullableDatum kNull = {0, true};

// The way to the server, for work whose memory is needed only for a moment.
class Scratch {
  public:
    explicit Scratch(MemoryContext context) : context_(context) {}

    template <typename Body>
    auto ask(Body body) const {
        if constexpr (std::is_void_v<decltype(body())>)
            in_server_within(context_, [&] { return body(), true; });
        else
            return in_server_within(context_, body);
    }

    void reset() const {
        if (!context_->isReset)
            pg::in_server([&] { MemoryContextReset(context_); });
    }

  private:
    MemoryContext context_;
};

// The bytes of a flat value that is passed by reference.
inline Bytes image_of(Datum value, int16 length) {
    const char *start = DatumGetPointer(value);
    return {start, length > 0     ? static_cast<size_t>(length)
                   : length == -1 ? VARSIZE_ANY(start)
                                  : strlen(start) + 1};
}

// Server side: without compression, TOAST pointer or expansion, and with a full header.
inline Datum flattened(Datum value, int16 length) {
    return length == -1 ? PointerGetDatum(PG_DETOAST_DATUM(value)) : value;
}

// A flat value, with its own copy of what it points to.
class HeldDatum {
  public:
    NullableDatum get() const { return datum_; }
    size_t size() const { return datum_.isnull ? 0 : image_.size(); }  // of the copy

    void set(NullableDatum datum, int16 length, bool by_value) {
        datum_ = datum;
        if (by_value || datum.isnull)
            return;
        image_.assign(image_of(datum.value, length));
        datum_.value = PointerGetDatum(image_.data());
    }

    bool is_identical_to(const NullableDatum &other, int16 length, bool by_value) const {
        if (datum_.isnull || other.isnull)
            return datum_.isnull == other.isnull;
        return by_value ? datum_.value == other.value
                        : same_bytes(image_.view(), image_of(other.value, length));
    }

  private:
    NullableDatum datum_ = kNull;
    ByteBuffer image_;
};

[[gnu::noinline]] inline bool are_equal(const Call &call, Datum a, Datum b,
                                        const Scratch &scratch) {
    return scratch.ask([&] {
        return DatumGetBool(FunctionCall2Coll(call.equality, call.aggref->aggcollid, a, b));
    });
}

// Whether a call's result is the same fact as one that is held.
inline bool is_same_result(const Call &call, const HeldDatum &held, const NullableDatum &value,
                           const Scratch &scratch) {
    return held.is_identical_to(value, call.length, call.by_value) ||
           (call.equality != nullptr && !held.get().isnull && !value.isnull &&
            are_equal(call, held.get().value, value.value, scratch));
}

// Some order in which only identical values are equal.
inline int compare_spellings(Datum a, Datum b, int16 length, bool by_value) {
    return by_value ? (a > b) - (a < b) : image_of(a, length).compare(image_of(b, length));
}

// In the call's order, which for Min and Max has the winner first.
inline int compare_arguments(const Call &call, Datum a, Datum b, const Scratch &scratch) {
    if (call.number != Number::Integer)
        return scratch.ask([&] { return ApplySortComparator(a, false, b, false, call.order); });
    const int order = (call.integer(a) > call.integer(b)) - (call.integer(a) < call.integer(b));
    return call.function == Function::Max ? -order : order;
}

class FactReader {
  public:
    void init(const ColumnCodec &codec, const List *columns, TupleDesc tuple) {
        codec_ = &codec;
        facts_ = {
            palloc0_array(Datum, codec.count()), palloc0_array(bool, codec.count()), {}, {}, 1};
        for (const int column : pg::each<int>(columns))
            allocates_ |= !TupleDescAttr(tuple, column - 1)->attbyval;
    }

    const ColumnCodec &codec() const { return *codec_; }

    // Resets the scratch memory, and leaves there what is passed by reference.
    Facts &read(Bytes bytes, const Scratch &scratch) {
        scratch.reset();
        facts_.bytes = bytes;
        if (allocates_)
            scratch.ask([&] { return read_now(bytes); });
        else if (!bytes.empty())
            read_now(bytes);
        return facts_;
    }

  private:
    bool read_now(Bytes bytes) const {
        codec_->read(bytes, facts_.values, facts_.nulls);
        return true;
    }

    const ColumnCodec *codec_ = nullptr;
    Facts facts_ = {};
    bool allocates_ = false;
};

}  // namespace tpset::executor
