// Rows, files and a domain in plain memory, to run the core without a server.
#pragma once

#include <map>
#include <stdexcept>
#include <string>

#include "core/sort/exchange.h"
#include "core/sweep/domain.h"

namespace tpset::test {

struct PlainRow {
    std::uint64_t code;
    Bytes key;
    Cut lower;
    Cut upper;
    Bytes lineage;
};

template <typename Sink>
void add_row(Sink &sink, const PlainRow &plain) {
    const std::size_t size = Row::size_for(plain.key.size() + plain.lineage.size());
    Row *row = nullptr;
    if constexpr (std::is_same_v<Sink, sort::Dealer>)
        row = sink.deal(size, plain.code);
    else
        row = sink.add(size);
    *row = {};
    row->code = plain.code;
    row->lower_point = plain.lower.point;
    row->upper_point = plain.upper.point;
    row->lower_edge = static_cast<std::uint32_t>(plain.lower.edge);
    row->upper_edge = static_cast<std::uint32_t>(plain.upper.edge);
    row->key_size = plain.key.size();
    row->lineage_size = plain.lineage.size();
    copy_bytes(copy_bytes(row->payload(), plain.key), plain.lineage);
}

class MemoryFiles final : public sort::Files {
  public:
    sort::FileId create() override {
        contents[created];
        return created++;
    }
    void close(sort::FileId file) override { contents.erase(file); }
    void write(sort::FileId file, std::uint64_t offset, Bytes bytes) override {
        contents.at(file).resize(offset);
        contents.at(file).append(bytes);
    }
    void read(sort::FileId file, std::uint64_t offset, char *into, std::size_t size) override {
        if (contents.at(file).copy(into, size, offset) != size)
            throw std::out_of_range("read past the end");
    }

    std::map<sort::FileId, std::string> contents;
    int created = 0;
};

// Everything is decoded, so the sweep must never ask.
class DecodedDomain final : public sweep::Domain {
    [[noreturn]] static void refuse() { throw std::logic_error("needless question"); }
    bool matches(Bytes /*left*/, Bytes /*right*/) override { refuse(); }
    Bytes point_bytes(std::int64_t /*point*/) override { refuse(); }
    int compare_keys(Bytes /*a*/, Bytes /*b*/) override { refuse(); }
    int compare_facts(sweep::Side /*side*/, Bytes /*a*/, Bytes /*b*/) override { refuse(); }
    int compare_points(std::int64_t /*a*/, std::int64_t /*b*/) override { refuse(); }
};

}  // namespace tpset::test
