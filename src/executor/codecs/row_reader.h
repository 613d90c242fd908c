// Turns an operand's tuples into Rows. This is where the rules for operands' values are applied:
// no NULL time or lineage, empty ranges add nothing, and p gives a bare event its probability.
#pragma once

#include <algorithm>

#include "core/sort/carried_points.h"
#include "executor/codecs/column_codec.h"
#include "executor/codecs/key_code.h"
#include "executor/codecs/range_codec.h"
#include "pg/lineage_datum.h"

namespace tpset::executor {

class RowReader {
  public:
    void init(const Layout &layout, TupleDesc tuple);

    // The Rows are for a sort: their codes bring equal keys together even in KeyOrder::Native, and
    // they carry their ranked points.
    void init_for_sort(Layout layout, TupleDesc tuple);

    const Layout &layout() const { return layout_; }

    // Whether Rows with one code are in the order of their keys' bytes.
    bool keys_are_decoded() const { return layout_.order != KeyOrder::Native && keys.is_decoded(); }

    // Returns the size of the tuple's Row, or 0 if it makes none. Copies go into the current
    // context, which like the slot must stay as it is until the row has been used.
    size_t take(TupleTableSlot *slot) {
        slot_getsomeattrs(slot, last_column_);
        if (!take_time_and_lineage(slot))
            return 0;

        if (code_is_key(layout_.order)) {
            key_size_ = slot->tts_isnull[integer_key_] ? 1 : 0;
            code_ =
                key_size_ == 1
                    ? kNullCode
                    : code_of(ColumnCodec::widened(slot->tts_values[integer_key_], integer_size_),
                              layout_.order);
        } else {
            key_size_ = keys.take(slot);
            if (hashes_keys_)
                code_ = keys.hash();
        }
        if (is_join_input_)
            take_facts(slot);
        if (unlikely((key_size_ | facts_size_) > Row::kMaxPart))
            refuse_size();
        return Row::size_for(key_size_ + facts_size_ + lineage_.size() + points_size_);
    }

    // The same for a node that needs no Row. Returns false for an empty range.
    bool take_roles(TupleTableSlot *slot, Cut &lower, Cut &upper, lineage::View &formula) {
        slot_getsomeattrs(slot, std::max(layout_.time, layout_.lineage));
        const bool has_time = take_time_and_lineage(slot);
        lower = lower_;
        upper = upper_;
        formula = lineage_;
        return has_time;
    }

    // Of the Row that take() took. If keys.is_dear_to_hash(), that is left to a KeyHasher.
    uint64 code() const { return code_; }

    // Writes what take() took.
    void write(Row *row) const {
        char *key = row->payload();
        if (code_is_key(layout_.order))
            *key = 1;  // unless it is NULL, the lineage overwrites this
        else
            keys.write(key);
        if (is_join_input_)
            facts.write(key + key_size_);
        char *end = copy_bytes(key + key_size_ + facts_size_, lineage_);
        if (unlikely(carries_points_))
            points_.write(end);
        *row = {code_,
                lower_.point,
                upper_.point,
                static_cast<uint32>(key_size_),
                static_cast<uint32>(lower_.edge),
                static_cast<uint32>(facts_size_),
                static_cast<uint32>(upper_.edge),
                static_cast<uint32>(lineage_.size() + points_size_),
                unmatchable_,
                blank_};
    }

    // The values of a Row's key. Those by reference go into the current context.
    void read_key(uint64 code, Bytes key, Datum *values, bool *nulls) const {
        if (!code_is_key(layout_.order))
            return keys.read(key, values, nulls);
        nulls[0] = !key.empty();
        values[0] = key_of(code, layout_.order);
    }

    ColumnCodec keys;
    ColumnCodec facts;
    RangeCodec time;
    uint64 *empty_ranges;  // counts them, if it is set

  private:
    bool take_time_and_lineage(TupleTableSlot *slot) {
        if (unlikely(slot->tts_isnull[layout_.time - 1]))
            refuse_null(layout_.time, "time");
        if (layout_.lineage != 0)
            take_lineage(slot);
        const Datum range = slot->tts_values[layout_.time - 1];
        if (unlikely(carries_points_) ? take_points(range) : time.read(range, lower_, upper_))
            return true;
        if (empty_ranges != nullptr)
            ++*empty_ranges;
        return false;
    }

    void take_lineage(TupleTableSlot *slot) {
        if (unlikely(slot->tts_isnull[layout_.lineage - 1]))
            refuse_null(layout_.lineage, "lineage");
        lineage_ = pg::lineage_from_datum(slot->tts_values[layout_.lineage - 1]);
        if (lineage::tag_of(lineage_) == lineage::Tag::Bare && layout_.probability != 0)
            attach_probability(slot);
    }

    bool take_points(Datum range);
    void take_facts(const TupleTableSlot *slot);
    void attach_probability(TupleTableSlot *slot);
    const char *name_of(int column) const;
    [[noreturn]] void refuse_null(int column, const char *role) const;
    [[noreturn]] void refuse_size() const;

    Layout layout_;
    int last_column_;
    int integer_key_;
    int integer_size_;
    Oid probability_type_;
    bool is_join_input_;
    bool hashes_keys_;
    bool carries_points_;

    // Of the tuple that was taken last.
    uint64 code_;
    Cut lower_;
    Cut upper_;
    size_t key_size_;
    size_t facts_size_;
    lineage::View lineage_;
    sort::CarriedPoints points_;
    size_t points_size_;
    bool unmatchable_;
    bool blank_;
};

}  // namespace tpset::executor
