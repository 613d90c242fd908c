#include "core/lineage/part_map.h"

#include "core/base/pacer.h"
#include "core/base/small_vector.h"

namespace tpset::lineage {

PartMap::PartMap(View formula) : body_(body_of(formula)) {
    SmallVector<std::size_t, 32> open;
    Pacer pacer;
    for (Tokens tokens(body_); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        const Tag tag = tokens.next().tag;
        const std::size_t end = tokens.position() - body_.data();
        std::size_t size = tokens.position() - start;
        if (tag == Tag::Reference) {
            size = parts_.at(start - tokens.distance()).tree_size;
        } else if (tag == Tag::End) {
            Part &part = parts_[open.back()];
            part = {end, part.tree_start, tree_size_ + size - part.tree_start};
            open.pop_back();
        } else if (has_end(tag)) {
            has_count_ |= tag == Tag::AtLeast;
            open.push_back(parts_.add(start, {0, tree_size_, 0}));
        } else if (is_large(start, tokens.position())) {
            parts_.add(start, {end, tree_size_, size});
        }
        // Past the limit, only the ends matter.
        tree_size_ = std::min(tree_size_ + size, kMaxSize + 1);
    }
}

void PartMap::append_tree(ByteBuffer &out) const {
    char *const tree = out.extend(tree_size_);
    char *at = tree;
    Pacer pacer;
    for (Tokens tokens(body_); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        if (tokens.next().tag == Tag::Reference) {
            const Part &part = parts_.at(start - tokens.distance());
            at = copy_bytes(at, {tree + part.tree_start, part.tree_size});
        } else {
            at = copy_bytes(at, {start, static_cast<std::size_t>(tokens.position() - start)});
        }
    }
}

}  // namespace tpset::lineage
