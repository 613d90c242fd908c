// array_agg(DISTINCT x). Its value may be long and change in each window, so it is edited in place:
// a value that comes or goes costs one move of bytes, not a pass over all the others.
#include <cstring>

#include "core/base/error.h"
#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/sort_keys.h"

extern "C" {
#include "access/tupmacs.h"
}

namespace tpset::executor {
namespace {

class DistinctArray final : public Accumulator {
  public:
    DistinctArray(const Call &call, const AggregationSetup &setup)
        : call_(call), column_(call.keys->codec().columns()[0]), values_(call, setup) {}

    void add(Slot /*slot*/, const Facts &facts) override {
        if (!call_.passes_filter(facts))
            return;
        if (const SortedArguments::Change change = values_.add(facts); change.happened)
            replace(facts, change.replaced, values_.key_of(facts).bytes);
    }

    void remove(Slot /*slot*/, const Facts &facts) override {
        if (!call_.passes_filter(facts))
            return;
        if (const SortedArguments::Change change = values_.remove(facts); change.happened)
            replace(facts, values_.key_of(facts).bytes, change.replaced);
    }

    NullableDatum value() override {
        const size_t edits = std::exchange(edits_, 0);
        if (edits > kMaxEdits)
            list_anew();
        if (values_.tally.values() == 0)
            return kNull;
        if (edits > 0)
            write_array();
        return {PointerGetDatum(array_.data()), false};
    }

  private:
    // For more than these between two windows, listing all values is quicker.
    static constexpr size_t kMaxEdits = 32;

    // Either key may be empty, for none.
    void replace(const Facts &facts, Bytes old_key, Bytes new_key) {
        if (facts.nulls[call_.argument]) {
            has_null_ = !new_key.empty();
            edits_++;
            return;
        }
        if (++edits_ > kMaxEdits)
            return;
        element_.clear();
        append_element(old_key, element_);
        const size_t old_size = element_.size();
        element_.clear();
        append_element(new_key, element_);

        const int64 before = values_.tally.values_before(values_.key_of(facts));
        const size_t offset =
            offset_of(before - (has_null_ && column_.ordering.nulls_first ? 1 : 0));
        const size_t tail = elements_.size() - offset - old_size;
        elements_.extend(element_.size());
        std::memmove(elements_.data() + offset + element_.size(),
                     elements_.data() + offset + old_size, tail);
        copy_bytes(elements_.data() + offset, element_.view());
        elements_.truncate(offset + element_.size() + tail);
    }

    size_t padded(size_t size) const {
        return att_align_nominal(size, call_.keys->element_alignment());
    }

    size_t offset_of(int64 position) const {
        if (column_.length > 0)
            return position * padded(column_.length);
        size_t offset = 0;
        for (; position > 0; position--)
            offset += padded(VARSIZE(elements_.data() + offset));
        return offset;
    }

    // As an array stores it, which for a NULL is not at all.
    void append_element(Bytes key, ByteBuffer &out) const {
        const char *from = key.data();
        const ColumnCodec::Field field =
            key.empty() ? ColumnCodec::Field{true, {}} : ColumnCodec::next_field(column_, from);
        if (field.is_null)
            return;
        const size_t size = column_.length > 0 ? column_.length : VARHDRSZ + field.bytes.size();
        char *element = out.extend(padded(size));
        std::memset(element + size, 0, padded(size) - size);
        if (column_.by_value) {
            store_att_byval(element, load<Datum>(field.bytes.data()), column_.length);
            return;
        }
        if (column_.length < 0)
            SET_VARSIZE(element, size);
        copy_bytes(element + size - field.bytes.size(), field.bytes);
    }

    void list_anew() {
        elements_.clear();
        aggregate::SortedTally::Reader reader(values_.tally);
        for (Bytes key; reader.next(key) && elements_.size() <= MaxAllocSize;)
            append_element(key, elements_);
    }

    void write_array() {
        const int64 count = values_.tally.values();
        const size_t start = has_null_ ? ARR_OVERHEAD_WITHNULLS(1, count) : ARR_OVERHEAD_NONULLS(1);
        if (start + elements_.size() > MaxAllocSize ||
            static_cast<size_t>(count) > MaxAllocSize / sizeof(Datum))
            throw Error(Condition::ProgramLimitExceeded, "array size exceeds the maximum allowed");
        array_.clear();
        std::memset(array_.extend(start), 0, start);
        array_.append(elements_.view());
        auto *array = reinterpret_cast<ArrayType *>(array_.data());
        SET_VARSIZE(array, array_.size());
        array->ndim = 1;
        array->dataoffset = has_null_ ? static_cast<int32>(start) : 0;
        array->elemtype = call_.keys->element_type();
        ARR_DIMS(array)[0] = static_cast<int>(count);
        ARR_LBOUND(array)[0] = 1;
        if (!has_null_)
            return;
        bits8 *present = ARR_NULLBITMAP(array);
        std::memset(present, 0xFF, count / 8);
        if (count % 8 != 0)
            present[count / 8] = (1 << count % 8) - 1;
        const int64 null = column_.ordering.nulls_first ? 0 : count - 1;
        present[null / 8] &= ~(1 << null % 8);
    }

    const Call &call_;
    const ColumnCodec::Column &column_;
    SortedArguments values_;
    bool has_null_ = false;
    size_t edits_ = 0;     // since the last window
    ByteBuffer elements_;  // out of date past kMaxEdits
    ByteBuffer element_;
    ByteBuffer array_;
};

}  // namespace

std::unique_ptr<Accumulator> make_distinct_array(const Call &call, const AggregationSetup &setup) {
    return std::make_unique<DistinctArray>(call, setup);
}

}  // namespace tpset::executor
