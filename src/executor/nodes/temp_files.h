// The sorter's files, as the server's temporary files: they obey temp_tablespaces and
// temp_file_limit, and are removed after an error.
#pragma once

#include "pg/boundary.h"

#include "core/sort/runs.h"

extern "C" {
#include "storage/fd.h"
#include "storage/sharedfileset.h"
}

namespace tpset::executor {

class TempFiles final : public sort::Files {
  public:
    // Core side.
    sort::FileId create() override;
    void close(sort::FileId file) override;
    void write(sort::FileId file, uint64 offset, Bytes bytes) override;
    void read(sort::FileId file, uint64 offset, char *into, size_t size) override;

    // Server side: the file of one process of a parallel sort.
    File create_shared(SharedFileSet *set, uint32 number);
    File open_shared(SharedFileSet *set, uint32 number);

    void close_all();

  private:
    File remember(File file);

    List *open_ = NIL;
    MemoryContext context_ = CurrentMemoryContext;
};

}  // namespace tpset::executor
