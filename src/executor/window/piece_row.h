// Makes TPWindow's scan tuples from pieces. Server side.
#pragma once

#include "executor/codecs/row_reader.h"
#include "executor/window/spec.h"

namespace tpset::executor {

class PieceRow {
  public:
    // `values` has a member for each part of a piece's values: the ColumnCodec of a window's
    // functions, or nullptr for a shown rank. `spellings` are as in the WindowsSpec.
    void init(TupleTableSlot *slot, const List *sources, RowReader *reader, const List *values,
              const List *spellings);

    // A new sweep counts its groups anew.
    void forget_group() { group_serial_ = 0; }

    // Values by reference go into the current context. Returns false if the row is left out.
    bool store(const window::Piece &piece);

  private:
    void read_keys(const sweep::Group &group);
    void read_values(Bytes bytes);
    Datum role_of(int source, const window::Piece &piece) const;

    TupleTableSlot *slot_ = nullptr;
    List *sources_ = NIL;
    RowReader *reader_ = nullptr;
    const List *codecs_ = NIL;

    // By source.
    Datum *values_ = nullptr;
    bool *nulls_ = nullptr;

    uint64 group_serial_ = 0;
    MemoryContext group_context_ = nullptr;
};

}  // namespace tpset::executor
