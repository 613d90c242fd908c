#include "core/window/sorted_rows.h"

#include <algorithm>
#include <cstring>

#include "core/base/hash.h"
#include "core/base/invariant.h"

namespace tpset::window {
namespace {

// A page is split when it has more rows, or more bytes unless it has only a few rows. The directory
// has a copy of one row for each page.
constexpr std::size_t kMaxPageRows = 128;
constexpr std::size_t kMaxPageBytes = std::size_t{16} << 10;
constexpr std::size_t kFewRows = 32;

constexpr std::size_t kMinMemory = std::size_t{256} << 10;
constexpr std::size_t kToleratedGarbage = 2048;

std::size_t lowest_bit(std::size_t number) {
    return number & -number;
}

// How many items are not after a row. The search by abbreviation has no branch, which a processor
// could not foresee, and `is_up_to(item)` is asked only where that ties.
template <typename Item, typename IsUpTo>
std::size_t count_up_to(const Item *items, std::size_t count, std::uint64_t abbreviation,
                        IsUpTo is_up_to) {
    const Item *end = items;
    for (; count > 1; count -= count / 2)
        end += end[count / 2 - 1].abbreviation <= abbreviation ? count / 2 : 0;
    end += count == 1 && end->abbreviation <= abbreviation;

    const auto is_counted = [&](const Item &item) {
        return item.abbreviation < abbreviation || is_up_to(item);
    };
    return (end == items || is_counted(end[-1])
                ? end
                : std::partition_point(items, end - 1, is_counted)) -
           items;
}

}  // namespace

void SortedRows::Page::append(Entry entry, const Page &from) {
    const Bytes bytes = {from.heap.data() + entry.offset, entry.size()};
    entry.offset = heap.size();
    heap.append(bytes);
    entries.push_back(entry);
}

SortedRows::SortedRows(Order &order, sort::Files &files, std::size_t memory)
    : order_(order), files_(files), memory_(std::max(memory, kMinMemory)) {
    directory_.push_back({0, std::make_unique<Page>()});
    page_ = directory_[0].page.get();
    in_memory_.push_back(page_);
    count_anew();
}

std::size_t SortedRows::insert(Bytes facts) {
    const std::uint64_t abbreviation = order_.abbreviate(facts);
    const std::size_t place = place_after(facts, abbreviation);
    const std::size_t position = page_start_ + place;
    page_->entries.insert(
        page_->entries.begin() + place,
        {abbreviation, page_->heap.size(), static_cast<std::uint32_t>(facts.size()), 0});
    page_->heap.append(facts);
    change_count(+1);
    tidy();
    return position;
}

std::size_t SortedRows::find(Bytes facts) {
    const std::size_t place = place_after(facts, order_.abbreviate(facts));
    const std::size_t position = page_start_ + place - 1;
    TPSET_ASSERT(position < size_ && same_bytes(this->facts(position), facts));
    return position;
}

void SortedRows::erase(std::size_t position) {
    const std::size_t size = entry_at(position).size();
    page_->garbage += size;
    page_->entries.erase(page_->entries.begin() + (position - page_start_));
    change_count(-1);
    page_->is_changed = true;
    if (page_->count == 0 && directory_.size() > 1)
        drop_page();
}

void SortedRows::set_state(std::size_t position, Bytes state) {
    Entry &entry = entry_at(position);
    ByteBuffer &heap = page_->heap;
    if (state.size() > entry.state_size) {
        char *moved = heap.extend(entry.facts_size + state.size());
        copy_bytes(moved, page_->facts(entry));
        page_->garbage += entry.size();
        entry.offset = moved - heap.data();
    } else {
        page_->garbage += entry.state_size - state.size();
    }
    entry.state_size = static_cast<std::uint32_t>(state.size());
    copy_bytes(heap.data() + entry.offset + entry.facts_size, state);
    tidy();
}

void SortedRows::turn_to_position(std::size_t position) {
    TPSET_ASSERT(position < size_);
    std::size_t number = 0;
    for (std::size_t step = std::size_t{1} << (63 - __builtin_clzll(directory_.size())); step > 0;
         step /= 2) {
        if (number + step < counts_.size() && counts_[number + step] <= position) {
            number += step;
            position -= counts_[number];
        }
    }
    turn_to(number);
}

void SortedRows::turn_to(std::size_t number) {
    page_ = directory_[number].page.get();
    page_number_ = number;
    page_start_ = 0;
    for (; number > 0; number -= lowest_bit(number))
        page_start_ += counts_[number];
    if (page_->entries.size() < page_->count)
        read(*page_);
}

// Turns to the page on which the row belongs, and returns the place there after its equals.
std::size_t SortedRows::place_after(Bytes facts, std::uint64_t abbreviation) {
    if (directory_.size() > 1)
        turn_to(count_up_to(directory_.data() + 1, directory_.size() - 1, abbreviation,
                            [&](const Listing &listing) {
                                return order_.compare(listing.page->floor.view(), facts) <= 0;
                            }));
    return count_up_to(
        page_->entries.data(), page_->entries.size(), abbreviation,
        [&](const Entry &entry) { return order_.compare(page_->facts(entry), facts) <= 0; });
}

void SortedRows::change_count(int by) {
    size_ += by;
    page_->count += by;
    for (std::size_t i = page_number_ + 1; i < counts_.size(); i += lowest_bit(i))
        counts_[i] += by;
}

void SortedRows::count_anew() {
    counts_.assign(directory_.size() + 1, 0);
    for (std::size_t i = 1; i < counts_.size(); i++) {
        counts_[i] += directory_[i - 1].page->count;
        if (i + lowest_bit(i) < counts_.size())
            counts_[i + lowest_bit(i)] += counts_[i];
    }
}

// After the current page has been written to.
void SortedRows::tidy() {
    page_->is_changed = true;
    const std::size_t bytes = page_->heap.size() - page_->garbage;
    if (page_->count > kMaxPageRows || (bytes > kMaxPageBytes && page_->count > kFewRows))
        split();
    else if (page_->garbage > bytes + kToleratedGarbage)
        compact();
    charge(*page_);
    if (used_ > memory_)
        make_room();
}

void SortedRows::compact() {
    spare_.heap.clear();
    spare_.entries.clear();
    for (const Entry &entry : page_->entries)
        spare_.append(entry, *page_);
    page_->heap.swap(spare_.heap);
    page_->entries.swap(spare_.entries);
    page_->garbage = 0;
}

void SortedRows::split() {
    auto next = std::make_unique<Page>();
    const std::size_t kept = page_->count / 2;
    for (std::size_t i = kept; i < page_->count; i++)
        next->append(page_->entries[i], *page_);
    next->count = next->entries.size();
    next->floor.assign(next->facts(next->entries[0]));
    charge(*next);
    in_memory_.push_back(next.get());

    page_->entries.resize(kept);
    page_->count = kept;
    compact();
    const std::uint64_t abbreviation = next->entries[0].abbreviation;
    directory_.insert(directory_.begin() + page_number_ + 1, {abbreviation, std::move(next)});
    count_anew();
}

void SortedRows::drop_page() {
    used_ -= page_->charge;
    free_extent(*page_);
    in_memory_.erase(std::find(in_memory_.begin(), in_memory_.end(), page_));
    directory_.erase(directory_.begin() + page_number_);
    count_anew();
    turn_to(0);
}

// A buffer may have twice the room that it uses.
void SortedRows::charge(Page &page) {
    const std::size_t charge = 2 * (page.heap.size() + page.entries.size() * sizeof(Entry));
    used_ += charge - std::exchange(page.charge, charge);
}

// Evicts at random, which unlike the order of use does well when all rows are read again and again.
void SortedRows::make_room() {
    while (used_ > memory_ && in_memory_.size() > 1) {
        Page *&place = in_memory_[hash_word(++evictions_) % in_memory_.size()];
        if (place == page_)
            continue;
        Page &page = *std::exchange(place, in_memory_.back());
        in_memory_.pop_back();
        if (page.is_changed)
            write(page);
        page.entries = Vector<Entry>();
        page.heap = ByteBuffer();
        charge(page);
    }
}

void SortedRows::read(Page &page) {
    host::poll();
    const std::size_t entries_size = page.count * sizeof(Entry);
    image_.clear();
    files_.read(*file_, page.offset, image_.extend(entries_size + page.heap_size),
                entries_size + page.heap_size);
    page.entries.resize(page.count);
    std::memcpy(page.entries.data(), image_.data(), entries_size);
    page.heap.assign(image_.view().substr(entries_size));
    in_memory_.push_back(&page);
    charge(page);
    make_room();
}

void SortedRows::write(Page &page) {
    image_.assign(
        {reinterpret_cast<const char *>(page.entries.data()), page.count * sizeof(Entry)});
    image_.append(page.heap.view());
    page.heap_size = page.heap.size();
    page.is_changed = false;

    const int size_class = 64 - __builtin_clzll(image_.size());
    if (size_class > page.size_class) {
        free_extent(page);
        page.size_class = size_class;
        Vector<std::uint64_t> &extents = free_extents_[size_class];
        if (extents.empty())
            extents.push_back(std::exchange(file_size_, file_size_ + (1ULL << size_class)));
        page.offset = extents.back();
        extents.pop_back();
    }
    if (!file_)
        file_ = files_.create();
    files_.write(*file_, page.offset, image_.view());
}

void SortedRows::free_extent(Page &page) {
    if (page.size_class >= 0)
        free_extents_[page.size_class].push_back(page.offset);
}

}  // namespace tpset::window
