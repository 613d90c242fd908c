#include "core/window/pieces.h"

#include "core/base/invariant.h"

namespace tpset::window {
namespace {

constexpr std::size_t kBatchSize = std::size_t{128} << 10;

}  // namespace

void Pieces::write_opening(Bytes values, ByteBuffer &out) const {
    const Cut here = walker_.position();
    const bool by_reference = domain_.points_by_reference && here.is_bounded();
    const Bytes point = by_reference ? domain_.point_bytes(here.point) : Bytes();
    const Start start = {by_reference ? static_cast<std::int64_t>(point.size()) : here.point,
                         static_cast<std::uint8_t>(here.edge), by_reference};
    out.clear();
    char *at = out.extend(sizeof start + point.size() + values.size());
    copy_bytes(copy_bytes(store(at, start), point), values);
}

Cut Pieces::start_of(Bytes opening) {
    const auto start = load<Start>(opening.data());
    if (!start.by_reference)
        return {start.point, static_cast<Edge>(start.edge)};
    point_.assign(opening.substr(sizeof start, start.point));
    return {reinterpret_cast<std::intptr_t>(point_.data()), static_cast<Edge>(start.edge)};
}

void Pieces::add(Bytes opening, Bytes facts, lineage::View lineage) {
    TPSET_ASSERT(taken_ == 0);
    if (!domain_.before(start_of(opening), walker_.position()))
        return;
    if (buffer_.size() > kBatchSize)
        spill();
    const Header header = {static_cast<std::uint32_t>(opening.size()),
                           static_cast<std::uint32_t>(facts.size()),
                           static_cast<std::uint32_t>(lineage.size())};
    char *at = buffer_.extend(sizeof header + opening.size() + facts.size() + lineage.size());
    copy_bytes(copy_bytes(copy_bytes(store(at, header), opening), facts), lineage);
}

bool Pieces::take(Piece &piece) {
    if (taken_ == buffer_.size() && !read_back())
        return false;
    const auto next = [&](std::size_t size) {
        return Bytes(buffer_.data() + std::exchange(taken_, taken_ + size), size);
    };
    const auto header = load<Header>(next(sizeof(Header)).data());
    const Bytes opening = next(header.opening_size);
    piece.group = &walker_.group();
    piece.lower = start_of(opening);
    piece.upper = walker_.position();
    piece.values = values_of(opening);
    piece.facts = next(header.facts_size);
    piece.lineage = next(header.lineage_size);
    return true;
}

void Pieces::spill() {
    host::poll();
    if (!file_)
        file_ = files_.create();
    files_.write(*file_, batch_ends_.back(), buffer_.view());
    batch_ends_.push_back(batch_ends_.back() + buffer_.size());
    buffer_.clear();
}

bool Pieces::read_back() {
    buffer_.clear();
    taken_ = 0;
    if (batch_ends_.size() == 1)
        return false;
    const std::uint64_t end = batch_ends_.back();
    batch_ends_.pop_back();
    const std::size_t size = end - batch_ends_.back();
    files_.read(*file_, batch_ends_.back(), buffer_.extend(size), size);
    return true;
}

}  // namespace tpset::window
