// A list of rows in an Order, within a memory limit. A row is known by its position, and has a
// state: bytes that are empty at first, and have no part in the order.
//
// It is a B-tree of two levels. The directory stays in memory, and pages that do not fit there wait
// in a temporary file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "core/base/memory.h"
#include "core/sort/runs.h"
#include "core/window/window.h"

namespace tpset::window {

class SortedRows {
  public:
    SortedRows(Order &order, sort::Files &files, std::size_t memory);

    std::size_t size() const { return size_; }

    // Puts the row after its equals, and returns its position.
    std::size_t insert(Bytes facts);

    // The last of the rows with these facts. There must be one.
    std::size_t find(Bytes facts);

    void erase(std::size_t position);

    // These two are valid until a row is changed, or another row is asked for.
    Bytes facts(std::size_t position) {
        const Entry &entry = entry_at(position);
        return page_->facts(entry);
    }
    Bytes state(std::size_t position) {
        const Entry &entry = entry_at(position);
        return page_->state(entry);
    }

    void set_state(std::size_t position, Bytes state);

  private:
    struct Entry {
        std::uint64_t abbreviation;
        std::size_t offset;  // of the facts, which the state follows
        std::uint32_t facts_size;
        std::uint32_t state_size;

        std::size_t size() const { return std::size_t{facts_size} + state_size; }
    };

    struct Page : HostAllocated {
        ByteBuffer floor;  // no row here is before it, and none on an earlier page after it
        std::size_t count = 0;

        // While it is in memory.
        Vector<Entry> entries;
        ByteBuffer heap;
        std::size_t garbage = 0;
        std::size_t charge = 0;  // what it adds to used_
        bool is_changed = true;

        // Its place in the file.
        std::uint64_t offset = 0;
        std::size_t heap_size = 0;
        int size_class = -1;

        Bytes facts(const Entry &entry) const {
            return {heap.data() + entry.offset, entry.facts_size};
        }
        Bytes state(const Entry &entry) const {
            return {heap.data() + entry.offset + entry.facts_size, entry.state_size};
        }
        void append(Entry entry, const Page &from);
    };

    struct Listing {
        std::uint64_t abbreviation;  // of the floor
        std::unique_ptr<Page> page;
    };

    Entry &entry_at(std::size_t position) {
        if (position - page_start_ >= page_->count)
            turn_to_position(position);
        return page_->entries[position - page_start_];
    }

    void turn_to_position(std::size_t position);
    void turn_to(std::size_t number);
    std::size_t place_after(Bytes facts, std::uint64_t abbreviation);
    void change_count(int by);
    void count_anew();

    void tidy();
    void compact();
    void split();
    void drop_page();

    void charge(Page &page);
    void make_room();
    void read(Page &page);
    void write(Page &page);
    void free_extent(Page &page);

    Order &order_;
    sort::Files &files_;
    std::size_t memory_;

    Vector<Listing> directory_;   // never empty
    Vector<std::size_t> counts_;  // of the pages' rows, as a Fenwick tree
    std::size_t size_ = 0;

    // The page that was used last, which is in memory.
    Page *page_;
    std::size_t page_number_ = 0;
    std::size_t page_start_ = 0;

    Vector<Page *> in_memory_;
    std::size_t used_ = 0;
    std::uint64_t evictions_ = 0;
    Page spare_;

    std::optional<sort::FileId> file_;
    std::uint64_t file_size_ = 0;
    Map<int, Vector<std::uint64_t>> free_extents_;  // by the logarithm of their size
    ByteBuffer image_;
};

}  // namespace tpset::window
