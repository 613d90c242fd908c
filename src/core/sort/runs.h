// Sorted runs of rows in temporary files.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/row.h"

namespace tpset::sort {

using FileId = int;

// The host's temporary files. Every failure is thrown.
class Files {
  public:
    virtual FileId create() = 0;
    virtual void close(FileId file) = 0;
    virtual void write(FileId file, std::uint64_t offset, Bytes bytes) = 0;
    virtual void read(FileId file, std::uint64_t offset, char *into, std::size_t size) = 0;

  protected:
    ~Files() = default;
};

struct Run {
    FileId file;
    std::uint64_t begin;
    std::uint64_t end;
};

// Appends to a file through a buffer.
class FileWriter {
  public:
    FileWriter(Files &files, FileId file) : files_(&files), file_(file) {}

    FileId file() const { return file_; }
    std::uint64_t position() const { return flushed_ + buffer_.size(); }

    void append(Bytes bytes) {
        if (buffer_.size() + bytes.size() > kBufferSize)
            flush();
        buffer_.append(bytes);
    }

    void flush() {
        files_->write(file_, flushed_, buffer_.view());
        flushed_ += buffer_.size();
        buffer_.clear();
    }

  private:
    static constexpr std::size_t kBufferSize = std::size_t{128} << 10;

    Files *files_;
    FileId file_;
    std::uint64_t flushed_ = 0;
    ByteBuffer buffer_;
};

}  // namespace tpset::sort
