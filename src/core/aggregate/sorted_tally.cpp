#include "core/aggregate/sorted_tally.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>

#include "core/base/error.h"
#include "core/base/invariant.h"

namespace tpset::aggregate {
namespace {

constexpr std::size_t kMinMemory = std::size_t{256} << 10;
constexpr std::size_t kMaxChildren = 32;
constexpr std::size_t kMaxLeafBytes = 1024;

// A leaf of long values grows until it has so many, since a split copies one into the parent.
constexpr std::size_t kMinValuesToSplit = 16;

// A spelling in a leaf. Its bytes follow.
struct [[gnu::packed]] Record {
    std::int64_t rank;
    std::int64_t rows : 63;
    std::uint64_t is_first : 1;  // of its value
    std::uint32_t size;
};

Record record_at(Bytes records, std::size_t offset) {
    return load<Record>(records.data() + offset);
}

Bytes bytes_at(Bytes records, std::size_t offset) {
    return {records.data() + offset + sizeof(Record), record_at(records, offset).size};
}

std::size_t after(Bytes records, std::size_t offset) {
    return offset + sizeof(Record) + record_at(records, offset).size;
}

// Whether a later spelling of the value before it is there.
bool continues_at(Bytes records, std::size_t offset) {
    return offset < records.size() && !record_at(records, offset).is_first;
}

// Returns the rows of all the value's spellings, and moves `offset` past them.
std::int64_t skip_value(Bytes records, std::size_t &offset) {
    std::int64_t rows = 0;
    do {
        rows += record_at(records, offset).rows;
        offset = after(records, offset);
    } while (continues_at(records, offset));
    return rows;
}

void mark_first(ByteBuffer &records, std::size_t offset, bool is_first) {
    Record record = record_at(records.view(), offset);
    record.is_first = is_first;
    store(records.data() + offset, record);
}

void insert_record(ByteBuffer &records, std::size_t offset, Record record, Bytes bytes) {
    const std::size_t size = sizeof record + bytes.size();
    const std::size_t tail = records.size() - offset;
    records.extend(size);
    std::memmove(records.data() + offset + size, records.data() + offset, tail);
    copy_bytes(store(records.data() + offset, record), bytes);
}

void erase_record(ByteBuffer &records, std::size_t offset) {
    const std::size_t end = after(records.view(), offset);
    std::memmove(records.data() + offset, records.data() + end, records.size() - end);
    records.truncate(records.size() - (end - offset));
}

[[noreturn]] void refuse_inconsistent_order() {
    throw Error(Condition::DataException, "an aggregate's arguments are not ordered consistently",
                "The comparison function of their type has given different answers.");
}

}  // namespace

SortedTally::SortedTally(Order &order, sort::Files &files, std::size_t memory)
    : order_(order), space_(files, std::max(memory / 2, kMinMemory)) {
    root_.children.emplace_back();
}

SortedTally::Change SortedTally::add(Key key) {
    const Change done = change(root_, key, 1);
    if (root_.children.size() > kMaxChildren) {
        Node old = std::exchange(root_, {});
        root_.rows = old.rows;
        root_.values = old.values;
        root_.children.push_back(std::move(old));
        split_if_full(root_, 0);
    }
    return done;
}

SortedTally::Change SortedTally::remove(Key key) {
    const Change done = change(root_, key, -1);
    if (root_.children.empty())
        root_.children.emplace_back();
    return done;
}

int SortedTally::compare(Key a, Key b) {
    if (a.rank != b.rank)
        return a.rank < b.rank ? -1 : 1;
    return same_bytes(a.bytes, b.bytes) ? 0 : order_.compare(a.bytes, b.bytes);
}

std::size_t SortedTally::child_for(const Node &node, Key key) {
    const auto is_reached = [&](const Node &child) {
        return compare({child.least_rank, child.least.view()}, key) <= 0;
    };
    const auto second = node.children.begin() + 1;
    return std::partition_point(second, node.children.end(), is_reached) - second;
}

SortedTally::Change SortedTally::change(Node &node, Key key, int rows) {
    Change done = {};
    if (node.is_leaf()) {
        records_.assign(records_of(node));
        done = change_records(key, rows);
        keep_records(node, records_.view());
    } else {
        const std::size_t child = child_for(node, key);
        done = change(node.children[child], key, rows);
        if (node.children[child].rows == 0)
            node.children.erase(node.children.begin() + child);
        else if (rows > 0)
            split_if_full(node, child);
    }
    node.rows += rows;
    node.values += done.happened && done.replaced.empty() ? rows : 0;
    node.most = kUnknown;
    return done;
}

// Whether records_ has the value. `offset` becomes that of its first spelling, or where it belongs.
bool SortedTally::find_value(Key key, std::size_t &offset) {
    const Bytes records = records_.view();
    offset = 0;
    while (offset < records.size() && record_at(records, offset).rank < key.rank)
        offset = after(records, offset);
    offsets_.clear();
    for (; offset < records.size() && record_at(records, offset).rank == key.rank;
         skip_value(records, offset))
        offsets_.push_back(offset);

    for (std::size_t low = 0, high = offsets_.size(); low < high;) {
        const std::size_t middle = (low + high) / 2;
        const int order = compare(key, {key.rank, bytes_at(records, offsets_[middle])});
        if (order > 0) {
            low = middle + 1;
            continue;
        }
        high = middle;
        offset = offsets_[middle];
        if (order == 0)
            return true;
    }
    return false;
}

SortedTally::Change SortedTally::change_records(Key key, int rows) {
    std::size_t first = 0;
    const bool has_value = find_value(key, first);
    const Bytes records = records_.view();
    std::size_t offset = first;
    const auto is_spelling = [&] {
        return offset == first ? has_value : continues_at(records, offset);
    };
    while (is_spelling() && bytes_at(records, offset) < key.bytes)
        offset = after(records, offset);
    const bool is_first = offset == first;

    std::size_t next = offset;  // the spelling after the key's, in the end
    bool has_next = has_value;
    if (!is_spelling() || bytes_at(records, offset) != key.bytes) {
        if (rows < 0)
            refuse_inconsistent_order();
        const auto size = static_cast<std::uint32_t>(key.bytes.size());
        insert_record(records_, offset, {key.rank, 1, is_first, size}, key.bytes);
        next = after(records_.view(), offset);
    } else {
        Record record = record_at(records, offset);
        record.rows += rows;
        store(records_.data() + offset, record);
        if (record.rows > 0)
            return {false, {}};
        erase_record(records_, offset);
        has_next = continues_at(records_.view(), next);
    }
    if (!is_first || !has_next)
        return {is_first, {}};
    mark_first(records_, next, rows < 0);
    replaced_.assign(bytes_at(records_.view(), next));
    return {true, replaced_.view()};
}

void SortedTally::keep_records(Node &leaf, Bytes records) {
    // Pieces of one size can all be used again.
    const auto room_for = [](std::size_t size) {
        return SpillSpace::room_for(size == 0 ? 0 : std::max(size, kMaxLeafBytes));
    };
    const std::size_t had = room_for(std::exchange(leaf.size, records.size()));
    if (const std::size_t needs = room_for(leaf.size); needs != had) {
        if (had > 0)
            space_.release(leaf.records, had);
        leaf.records = needs > 0 ? space_.allocate(needs) : 0;
    }
    space_.write(leaf.records, records);
}

void SortedTally::split_if_full(Node &parent, std::size_t child) {
    Node &left = parent.children[child];
    if (left.size <= kMaxLeafBytes && left.children.size() <= kMaxChildren)
        return;
    Node right;
    if (left.is_leaf()) {
        split_leaf(left, right);
    } else {
        const auto middle = left.children.begin() + kMaxChildren / 2;
        right.least_rank = middle->least_rank;
        right.least.assign(middle->least.view());
        std::move(middle, left.children.end(), std::back_inserter(right.children));
        left.children.erase(middle, left.children.end());
        for (const Node &moved : right.children) {
            right.rows += moved.rows;
            right.values += moved.values;
        }
    }
    left.rows -= right.rows;
    left.values -= right.values;
    if (right.rows > 0)
        parent.children.insert(parent.children.begin() + child + 1, std::move(right));
}

// The leaf is in records_. Leaves `right` empty if there are too few values.
void SortedTally::split_leaf(Node &left, Node &right) {
    const Bytes records = records_.view();
    offsets_.clear();
    for (std::size_t offset = 0; offset < records.size(); skip_value(records, offset))
        offsets_.push_back(offset);
    if (offsets_.size() < kMinValuesToSplit)
        return;
    const std::size_t middle = offsets_[offsets_.size() / 2];
    right.least_rank = record_at(records, middle).rank;
    right.least.assign(bytes_at(records, middle));
    for (std::size_t offset = middle; offset < records.size(); right.values++)
        right.rows += skip_value(records, offset);
    keep_records(left, records.substr(0, middle));
    keep_records(right, records.substr(middle));
}

std::int64_t SortedTally::values_before(Key key) {
    std::int64_t before = 0;
    const Node *node = &root_;
    while (!node->is_leaf()) {
        const Node *child = &node->children[child_for(*node, key)];
        for (node = node->children.data(); node != child; node++)
            before += node->values;
    }
    records_.assign(records_of(*node));
    std::size_t end = 0;
    find_value(key, end);
    for (std::size_t offset = 0; offset < end; before++)
        skip_value(records_.view(), offset);
    return before;
}

Bytes SortedTally::at(std::int64_t position) {
    TPSET_ASSERT(position >= 0 && position < rows());
    const Node *node = &root_;
    while (!node->is_leaf()) {
        for (node = node->children.data(); position >= node->rows; node++)
            position -= node->rows;
    }
    const Bytes records = records_of(*node);
    std::size_t offset = 0;
    for (; position >= record_at(records, offset).rows; offset = after(records, offset))
        position -= record_at(records, offset).rows;
    return bytes_at(records, offset);
}

std::int64_t SortedTally::most_of(Node &node) {
    if (node.most != kUnknown)
        return node.most;
    std::int64_t most = 0;
    for (Node &child : node.children)
        most = std::max(most, child.most != kUnknown ? child.most : most_of(child));
    if (node.is_leaf()) {
        host::poll();
        const Bytes records = records_of(node);
        for (std::size_t offset = 0; offset < records.size();)
            most = std::max(most, skip_value(records, offset));
    }
    return node.most = most;
}

Bytes SortedTally::most_frequent() {
    TPSET_ASSERT(rows() > 0);
    const std::int64_t most = most_of(root_);
    const Node *node = &root_;
    while (!node->is_leaf()) {
        for (node = node->children.data(); node->most < most;)
            node++;
    }
    const Bytes records = records_of(*node);
    std::size_t offset = 0;
    for (std::size_t next = 0; skip_value(records, next) < most;)
        offset = next;
    return bytes_at(records, offset);
}

void SortedTally::list_leaves(const Node &node) {
    if (node.size > 0)
        leaves_.push_back(&node);
    for (const Node &child : node.children)
        list_leaves(child);
}

SortedTally::Reader::Reader(SortedTally &tally) : tally_(tally) {
    tally.leaves_.clear();
    tally.list_leaves(tally.root_);
}

bool SortedTally::Reader::next(Bytes &value) {
    if (unread_.empty()) {
        if (leaf_ == tally_.leaves_.size())
            return false;
        host::poll();
        unread_ = tally_.records_of(*tally_.leaves_[leaf_++]);
    }
    value = bytes_at(unread_, 0);
    std::size_t size = 0;
    skip_value(unread_, size);
    unread_.remove_prefix(size);
    return true;
}

}  // namespace tpset::aggregate
