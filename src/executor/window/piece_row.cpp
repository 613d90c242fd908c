#include "executor/window/piece_row.h"

#include "core/probability/probability.h"
#include "pg/settings.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

void PieceRow::init(TupleTableSlot *slot, const List *sources, RowReader *reader,
                    const List *values, const List *spellings) {
    slot_ = slot;
    for (const int source : pg::each<int>(sources)) {
        const bool may_be_spelt = source >= 0 && source < list_length(spellings);
        const int fact = may_be_spelt ? list_nth_int(spellings, source) : -1;
        sources_ = lappend_int(sources_, fact >= 0 ? reader->keys.count() + fact : source);
    }
    reader_ = reader;
    codecs_ = values;
    int count = reader->keys.count() + reader->facts.count();
    for (const ColumnCodec *codec : pg::each<ColumnCodec>(values))
        count += codec != nullptr ? codec->count() : 1;
    values_ = palloc_array(Datum, count);
    nulls_ = palloc0_array(bool, count);
    group_context_ =
        AllocSetContextCreate(CurrentMemoryContext, "TPWindow keys", ALLOCSET_SMALL_SIZES);
}

bool PieceRow::store(const window::Piece &piece) {
    if (reader_->time.is_only_infinity(piece.lower, piece.upper))
        return false;
    if (piece.group->serial != group_serial_)
        read_keys(*piece.group);
    const int keys = reader_->keys.count();
    reader_->facts.read(piece.facts, values_ + keys, nulls_ + keys);
    read_values(piece.values);

    ExecClearTuple(slot_);
    int column = 0;
    for (const int source : pg::each<int>(sources_)) {
        slot_->tts_values[column] = source >= 0 ? values_[source] : role_of(source, piece);
        slot_->tts_isnull[column++] = source >= 0 ? nulls_[source] : source == kComputed;
    }
    ExecStoreVirtualTuple(slot_);
    return true;
}

void PieceRow::read_keys(const sweep::Group &group) {
    group_serial_ = group.serial;
    MemoryContextReset(group_context_);
    MemoryContext outer = MemoryContextSwitchTo(group_context_);
    reader_->read_key(group.code, group.key.view(), values_, nulls_);
    MemoryContextSwitchTo(outer);
}

void PieceRow::read_values(Bytes bytes) {
    int source = reader_->keys.count() + reader_->facts.count();
    const char *from = bytes.data();
    for (const ColumnCodec *codec : pg::each<ColumnCodec>(codecs_)) {
        if (codec == nullptr) {
            values_[source++] = Int64GetDatum(load<int64>(from));
            from += sizeof(int64);
            continue;
        }
        codec->read(bytes.substr(from - bytes.data()), values_ + source, nulls_ + source);
        source += codec->count();
        for (const ColumnCodec::Column &column : codec->columns())
            ColumnCodec::next_field(column, from);
    }
    Assert(from == bytes.data() + bytes.size());
}

Datum PieceRow::role_of(int source, const window::Piece &piece) const {
    if (source == kTime)
        return reader_->time.write(piece.lower, piece.upper);
    if (source == kLineage)
        return pg::write_lineage_datum(palloc(pg::lineage_datum_size(piece.lineage)),
                                       piece.lineage);
    if (source != kProbability)
        return 0;
    return Float8GetDatum(pg::in_core(
        [&] { return probability::exact(piece.lineage, settings::probability_bytes()); }));
}

}  // namespace tpset::executor
