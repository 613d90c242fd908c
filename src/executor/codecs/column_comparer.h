// Compares a ColumnCodec's strings for the core.
//
// Where a key has several spellings, row after row brings the same few. So the latest spellings
// that were found equal are remembered, and the server is asked about each only once.
#pragma once

#include "executor/codecs/column_codec.h"
#include "executor/nodes/node.h"

namespace tpset::executor {

// Core side: runs server code that leaves garbage in `scratch`, and no result there.
template <typename Question>
auto ask_server(MemoryContext scratch, Question question) {
    return in_server_within(scratch, [&] {
        if (!scratch->isReset)
            MemoryContextReset(scratch);
        return question();
    });
}

class ColumnComparer {
  public:
    void init(const ColumnCodec *codec, MemoryContext scratch) {
        codec_ = codec;
        scratch_ = scratch;
    }

    int compare(Bytes a, Bytes b) {
        const bool knows_a = is_known(a);
        const bool knows_b = is_known(b);
        if (knows_a && knows_b)
            return 0;
        const int order = ask_server(scratch_, [&] { return codec_->compare(a, b); });
        if (order == 0) {
            if (!knows_a && !knows_b)
                count_ = 0;
            if (!knows_a)
                remember(a);
            if (!knows_b)
                remember(b);
        }
        return order;
    }

  private:
    static constexpr size_t kSpellings = 8;
    static constexpr size_t kLongest = 120;

    struct Spelling {
        size_t size;
        char bytes[kLongest];
    };

    bool is_known(Bytes bytes) const {
        return std::any_of(equal_, equal_ + std::min(count_, kSpellings), [&](const Spelling &one) {
            return same_bytes({one.bytes, one.size}, bytes);
        });
    }

    void remember(Bytes bytes) {
        if (bytes.size() > kLongest)
            return;
        Spelling &spelling = equal_[count_++ % kSpellings];
        spelling.size = bytes.size();
        std::copy(bytes.begin(), bytes.end(), spelling.bytes);
    }

    const ColumnCodec *codec_ = nullptr;
    MemoryContext scratch_ = nullptr;
    size_t count_ = 0;
    Spelling equal_[kSpellings] = {};
};

}  // namespace tpset::executor
