#include "executor/codecs/row_reader.h"

#include <algorithm>

#include "pg/probability_datum.h"

extern "C" {
#include "utils/float.h"
}

namespace tpset::executor {

void RowReader::init(const Layout &layout, TupleDesc tuple) {
    *this = {};
    layout_ = layout;
    keys.init(tuple, layout.keys, layout.orderings);
    if (layout.order == KeyOrder::Hashed)
        keys.hash_by_value();
    hashes_keys_ = layout.order == KeyOrder::Hashed && !keys.is_dear_to_hash();
    facts.init(tuple, layout.facts);
    time.init(TupleDescAttr(tuple, layout.time - 1)->atttypid);
    is_join_input_ = layout.facts != NIL || layout.strict_keys != NIL;
    lineage_ = lineage::kTrue;
    blank_ = true;

    last_column_ = std::max(layout.time, layout.lineage);
    for (const List *columns : {layout.keys, layout.facts}) {
        for (const int column : pg::each<int>(columns))
            last_column_ = std::max(last_column_, column);
    }
    if (code_is_key(layout.order)) {
        integer_key_ = linitial_int(layout.keys) - 1;
        integer_size_ = TupleDescAttr(tuple, integer_key_)->attlen;
    }
    if (layout.probability != 0)
        probability_type_ = TupleDescAttr(tuple, layout.probability - 1)->atttypid;
}

void RowReader::init_for_sort(Layout layout, TupleDesc tuple) {
    if (layout.order == KeyOrder::Native)
        layout.order = KeyOrder::Hashed;
    init(layout, tuple);
    carries_points_ = time.is_ranked();
}

bool RowReader::take_points(Datum range) {
    if (!time.read_ranks(range, lower_, upper_, points_))
        return false;
    points_size_ = points_.size();
    return true;
}

void RowReader::take_facts(const TupleTableSlot *slot) {
    facts_size_ = facts.take(slot);
    blank_ = facts_size_ == static_cast<size_t>(facts.count());
    unmatchable_ = false;
    for (const int column : pg::each<int>(layout_.strict_keys))
        unmatchable_ |= slot->tts_isnull[column - 1];
}

void RowReader::attach_probability(TupleTableSlot *slot) {
    bool is_null = false;
    const Datum value = slot_getattr(slot, layout_.probability, &is_null);
    if (is_null)
        refuse_null(layout_.probability, "probability");
    const double p = pg::probability_from_datum(value, probability_type_);
    if (!(p >= 0 && p <= 1))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("probability %s in column \"%s\" of %s is not between 0 and 1",
                       float8out_internal(p), name_of(layout_.probability), layout_.operand),
                p > 1 && p <= 100 ? errhint("Divide a percentage by 100.") : 0);

    const size_t size = lineage_.size() + sizeof p;
    auto *event = static_cast<char *>(palloc(size));
    lineage::store_probability(copy_bytes(event, lineage_), p + 0.0);  // -0 becomes 0
    store(event, lineage::Tag::Event);
    lineage_ = {event, size};
}

const char *RowReader::name_of(int column) const {
    return strVal(list_nth(layout_.column_names, column - 1));
}

void RowReader::refuse_null(int column, const char *role) const {
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
            errmsg("null %s in column \"%s\" of %s", role, name_of(column), layout_.operand),
            errhint("Fill in such rows, or use a query that leaves them out as the operand."));
    pg_unreachable();
}

void RowReader::refuse_size() const {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("facts of a row of %s exceed 1 GB", layout_.operand));
    pg_unreachable();
}

}  // namespace tpset::executor
