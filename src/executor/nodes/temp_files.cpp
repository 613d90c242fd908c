#include "executor/nodes/temp_files.h"

#include <fcntl.h>

#include <algorithm>

#include "pg/nodes.h"

extern "C" {
#include "commands/tablespace.h"
#include "utils/wait_event.h"
}

namespace tpset::executor {
namespace {

constexpr size_t kMaxTransfer = size_t{16} << 20;

struct SharedName {
    explicit SharedName(uint32 number) { snprintf(text, sizeof text, "tpsort%u", number); }
    char text[32];
};

// Repeats move(offset into the bytes, count) until `size` bytes have gone.
template <typename Move>
void transfer(File file, size_t size, const char *verb, int silent_errno, Move move) {
    pg::in_server([&] {
        for (size_t done = 0; done < size;) {
            CHECK_FOR_INTERRUPTS();
            const auto moved = move(done, static_cast<int>(std::min(size - done, kMaxTransfer)));
            if (moved == 0)
                errno = silent_errno;
            if (moved <= 0)
                ereport(ERROR, errcode_for_file_access(),
                        errmsg("could not %s temporary file \"%s\": %m", verb, FilePathName(file)));
            done += moved;
        }
    });
}

}  // namespace

File TempFiles::remember(File file) {
    MemoryContext outer = MemoryContextSwitchTo(context_);
    open_ = lappend_int(open_, file);
    MemoryContextSwitchTo(outer);
    return file;
}

sort::FileId TempFiles::create() {
    return pg::in_server([&] {
        PrepareTempTablespaces();
        return remember(OpenTemporaryFile(false));
    });
}

void TempFiles::close(sort::FileId file) {
    pg::in_server([&] {
        open_ = list_delete_int(open_, file);
        FileClose(file);
    });
}

void TempFiles::write(sort::FileId file, uint64 offset, Bytes bytes) {
    transfer(file, bytes.size(), "write to", ENOSPC, [&](size_t done, int count) {
        return FileWrite(file, const_cast<char *>(bytes.data()) + done, count,
                         static_cast<off_t>(offset + done), WAIT_EVENT_BUFFILE_WRITE);
    });
}

void TempFiles::read(sort::FileId file, uint64 offset, char *into, size_t size) {
    transfer(file, size, "read from", EIO, [&](size_t done, int count) {
        return FileRead(file, into + done, count, static_cast<off_t>(offset + done),
                        WAIT_EVENT_BUFFILE_READ);
    });
}

File TempFiles::create_shared(SharedFileSet *set, uint32 number) {
    return remember(FileSetCreate(&set->fs, SharedName(number).text));
}

File TempFiles::open_shared(SharedFileSet *set, uint32 number) {
    const SharedName name(number);
    const File file = FileSetOpen(&set->fs, name.text, O_RDONLY);
    if (file < 0)
        ereport(ERROR, errcode_for_file_access(),
                errmsg("could not open temporary file \"%s\": %m", name.text));
    return remember(file);
}

void TempFiles::close_all() {
    for (const int file : pg::each<int>(open_))
        FileClose(file);
    list_free(std::exchange(open_, NIL));
}

}  // namespace tpset::executor
