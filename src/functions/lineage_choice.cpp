// tp_choice() as a window function: the rows of a partition are the alternatives of one choice.
#include "functions/arguments.h"

#include "core/lineage/choice.h"

extern "C" {
#include "utils/builtins.h"
#include "windowapi.h"
}

using namespace tpset;

namespace {

constexpr int kName = 0;
constexpr int kProbability = 1;

// Zeroed at the start of each partition.
struct Partition {
    lineage::Choice *choice;  // holds nothing but memory of the partition's context
};

Datum argument_of_row(WindowObject window, int argument, int64 row) {
    bool is_null = false;
    bool is_out = false;
    const Datum value = WinGetFuncArgInPartition(window, argument, static_cast<int>(row),
                                                 WINDOW_SEEK_HEAD, false, &is_null, &is_out);
    if (is_null)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s must not be null",
                       argument == kName ? "name of a choice" : "probability of an alternative"),
                errhint("Leave such rows out with WHERE."));
    return value;
}

// The order gives the events their names, so it must be the same in every run.
void check_row(WindowObject window, int64 row, const char *name) {
    const char *own = TextDatumGetCString(argument_of_row(window, kName, row));
    if (strcmp(own, name) != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("alternatives of one choice have different names"),
                errdetail("They are \"%s\" and \"%s\".", name, own),
                errhint("Add the name to the window's PARTITION BY."));
    if (WinRowsArePeers(window, row - 1, row))
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
                errmsg("alternatives of choice \"%s\" are tied in the window's order", name),
                errhint("Give the window an ORDER BY that tells all rows of a partition apart."));
}

lineage::Choice *read_partition(WindowObject window, MemoryContext context) {
    const int64 count = WinGetPartitionRowCount(window);
    if (count > static_cast<int64>(MaxAllocSize / sizeof(double)))
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("choice has too many alternatives"));

    const char *name = TextDatumGetCString(argument_of_row(window, kName, 0));
    auto *ps = palloc_array(double, count);
    for (int64 row = 0; row < count; row++) {
        CHECK_FOR_INTERRUPTS();
        if (row > 0)
            check_row(window, row, name);
        ps[row] = DatumGetFloat8(argument_of_row(window, kProbability, row));
    }

    const Bytes utf8 = pg::to_utf8(name);
    MemoryContext outer = MemoryContextSwitchTo(context);
    auto *choice = pg::in_core([&] {
        return new lineage::Choice(utf8, {ps, static_cast<size_t>(count)});
    });
    MemoryContextSwitchTo(outer);
    return choice;
}

}  // namespace

TPSET_FUNCTION(tp_choice_window) {
    WindowObject window = PG_WINDOW_OBJECT();
    auto *partition =
        static_cast<Partition *>(WinGetPartitionLocalMemory(window, sizeof(Partition)));
    if (partition->choice == nullptr)
        partition->choice = read_partition(window, GetMemoryChunkContext(partition));
    const auto row = static_cast<size_t>(WinGetCurrentPosition(window));
    return pg::make_lineage([&](ByteBuffer &out) { partition->choice->alternative(row, out); });
}
