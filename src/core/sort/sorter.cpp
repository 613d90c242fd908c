#include "core/sort/sorter.h"

#include <algorithm>

#include "core/sort/ascending.h"

namespace tpset::sort {

Sorter::Sorter(Files &files, std::size_t memory, const Order &order)
    : files_(files),
      memory_(memory),
      order_(order),
      store_(order.keys_ascending ? memory - memory / kAscendingShare : memory) {}

void Sorter::sort() {
    radix_.sort();
    std::size_t used = store_.peak_bytes();
    if (order_.keys_ascending)
        used += make_keys_ascend(store_, radix_, order_, memory_ - std::min(used, memory_));
    peak_memory_ = std::max(peak_memory_, used);
}

Row *Sorter::add_after_spill(std::size_t size, std::size_t rows) {
    spill();
    return store_.add(size, rows);
}

void Sorter::spill() {
    if (!writer_) {
        merged_file_ = files_.create();
        writer_.emplace(files_, *merged_file_);
    }
    sort();

    const std::uint64_t begin = writer_->position();
    for (Rows rows; !(rows = radix_.next(batch_, kBatch)).empty();) {
        for (const Row *row : rows)
            writer_->append(row->bytes());
    }
    runs_.push_back({writer_->file(), begin, writer_->position()});
    writer_->flush();
    disk_bytes_ = std::max(disk_bytes_, writer_->position());
    store_.clear();
}

void Sorter::finish() {
    if (!writer_)
        return sort();
    spill();
    store_.release();
    merge_down();
    rewind();
}

void Sorter::rewind() {
    if (writer_)
        merger_.emplace(files_, span_of(runs_), memory_, order_.of_result());
    else
        radix_.rewind();
}

// Merges until one pass can take all runs.
void Sorter::merge_down() {
    const std::size_t fan_in = std::max<std::size_t>(memory_ / Merger::kMinBuffer, 2);
    while (runs_.size() > fan_in) {
        FileWriter writer(files_, files_.create());
        Vector<Run> longer;
        for (std::size_t first = 0; first < runs_.size(); first += fan_in) {
            const std::uint64_t begin = writer.position();
            Merger merger(files_, {&runs_[first], std::min(fan_in, runs_.size() - first)}, memory_,
                          order_.of_result());
            for (Rows rows; !(rows = merger.next(batch_, kBatch)).empty();) {
                for (const Row *row : rows)
                    writer.append(row->bytes());
            }
            longer.push_back({writer.file(), begin, writer.position()});
        }
        writer.flush();
        close_merged_file();
        merged_file_ = writer.file();
        runs_.swap(longer);
    }
}

void Sorter::close_merged_file() {
    if (merged_file_)
        files_.close(*std::exchange(merged_file_, std::nullopt));
}

void Sorter::clear() {
    merger_.reset();
    writer_.reset();
    close_merged_file();
    runs_.clear();
    store_.clear();
}

Rows Sorter::next_rows() {
    const Rows rows = merger_ ? merger_->next(batch_, kBatch) : radix_.next(batch_, kBatch);
    if (order_.points_ranked)
        unload_points(batch_, rows.size(), unloaded_);
    return rows;
}

}  // namespace tpset::sort
