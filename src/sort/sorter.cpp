#include "sort/sorter.h"

#include <algorithm>

namespace tpset::sort {

Row *Sorter::add_after_spill(std::size_t size) {
    spill();
    return store_.add(size);
}

void Sorter::spill() {
    if (!writer_) {
        merged_file_ = files_.create();
        writer_.emplace(files_, *merged_file_);
    }
    radix_.sort();

    Vector<Run> &runs = shared_ ? partitioned_ : runs_;
    const std::size_t first = runs.size();
    std::uint64_t begin = writer_->position();
    const auto end_run = [&] {
        runs.push_back({writer_->file(), begin, writer_->position()});
        begin = writer_->position();
    };
    for (sweep::Rows rows; !(rows = radix_.next(batch_, kBatch)).empty();) {
        for (const Row *row : rows) {
            while (shared_ && runs.size() - first < row->code >> (64 - kPartitionBits))
                end_run();
            writer_->append(row->bytes());
        }
    }
    while (runs.size() - first < (shared_ ? kPartitions : 1))
        end_run();

    writer_->flush();
    disk_bytes_ = writer_->position();
    store_.clear();
}

void Sorter::finish() {
    if (!writer_)
        return radix_.sort();
    spill();
    store_.release();
    merge_down();
    rewind();
}

void Sorter::rewind() {
    if (writer_ || shared_)
        merger_.emplace(files_, span_of(runs_), memory_);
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
            Merger merger(files_, {&runs_[first], std::min(fan_in, runs_.size() - first)}, memory_);
            for (sweep::Rows rows; !(rows = merger.next(batch_, kBatch)).empty();) {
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

void Sorter::share(FileId file) {
    shared_ = true;
    writer_.emplace(files_, file);
}

// A published file ends with its runs, and then their number.
void Sorter::publish() {
    spill();
    store_.release();
    for (const Run &run : partitioned_) {
        const std::uint64_t bounds[] = {run.begin, run.end};
        writer_->append({reinterpret_cast<const char *>(bounds), sizeof bounds});
    }
    const std::uint64_t count = partitioned_.size();
    writer_->append({reinterpret_cast<const char *>(&count), sizeof count});
    writer_->flush();
    writer_.reset();
    partitioned_.clear();
}

void Sorter::adopt(FileId file, std::uint64_t file_size) {
    shared_ = true;
    std::uint64_t count = 0;
    files_.read(file, file_size - sizeof count, reinterpret_cast<char *>(&count), sizeof count);
    Vector<std::uint64_t> bounds(2 * count);
    const std::size_t size = bounds.size() * sizeof count;
    files_.read(file, file_size - sizeof count - size, reinterpret_cast<char *>(bounds.data()),
                size);
    for (std::size_t i = 0; i < count; i++)
        partitioned_.push_back({file, bounds[2 * i], bounds[2 * i + 1]});
}

void Sorter::open_partition(std::size_t partition) {
    merger_.reset();
    close_merged_file();
    runs_.clear();
    for (std::size_t i = partition; i < partitioned_.size(); i += kPartitions) {
        if (partitioned_[i].begin < partitioned_[i].end)
            runs_.push_back(partitioned_[i]);
    }
    merge_down();
    rewind();
}

sweep::Rows Sorter::next_rows() {
    return merger_ ? merger_->next(batch_, kBatch) : radix_.next(batch_, kBatch);
}

}  // namespace tpset::sort
