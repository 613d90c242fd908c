#include "core/lineage/order.h"

#include <algorithm>

#include "core/base/memory.h"
#include "core/base/pacer.h"

namespace tpset::lineage {
namespace {

int compare_tokens(const Token &a, const Token &b) {
    if (a.is_event() && b.is_event()) {
        if (const int order = compare_names(a.name, b.name); order != 0)
            return order;
    }
    if (a.tag != b.tag)
        return a.tag < b.tag ? -1 : 1;
    return static_cast<int>(a.p > b.p) - static_cast<int>(a.p < b.p);
}

// A formula up to the end of its first name, as bytes that sort as the formula does.
class Opening {
  public:
    explicit Opening(View formula) {
        Tokens tokens(formula);
        Token token = tokens.next();
        std::size_t operators = 0;
        for (; token.tag >= Tag::And; token = tokens.next())
            operators++;
        operators_ = formula.substr(0, operators);
        leaf_ = token.is_event() ? Tag::Event : token.tag;
        name_ = token.name;
    }

    // 0 past the end, which no name has.
    unsigned char operator[](std::size_t i) const {
        if (i <= operators_.size())
            return i < operators_.size() ? operators_[i] : static_cast<char>(leaf_);
        i -= operators_.size() + 1;
        return i < name_.size() ? name_[i] : 0;
    }

  private:
    Bytes operators_;
    Tag leaf_;
    Bytes name_;
};

}  // namespace

int compare(View a, View b) {
    Tokens left(a);
    Tokens right(b);
    // No formula is a prefix of another.
    for (Pacer pacer; !left.done(); pacer.step()) {
        if (const int order = compare_tokens(left.next(), right.next()); order != 0)
            return order;
    }
    return 0;
}

// Many formulas lie all over memory. So each gets a key of the first eight bytes in which they can
// differ, and most comparisons look no further.
void sort(View *first, View *last) {
    constexpr std::ptrdiff_t kMany = 64;
    constexpr std::size_t kLongestPrefix = 256;
    if (last - first < kMany)
        return std::sort(first, last, [](View a, View b) { return compare(a, b) < 0; });

    Pacer pacer;
    const Opening model(*first);
    std::size_t common = kLongestPrefix;
    for (const View *formula = first; formula != last; formula++, pacer.step()) {
        const Opening opening(*formula);
        std::size_t same = 0;
        while (same < common && opening[same] == model[same])
            same++;
        common = same;
    }

    using Keyed = std::pair<std::uint64_t, View>;
    Vector<Keyed> keyed;
    keyed.reserve(last - first);
    for (const View *formula = first; formula != last; formula++, pacer.step()) {
        const Opening opening(*formula);
        std::uint64_t key = 0;
        for (std::size_t i = 0; i < sizeof key; i++)
            key = key << 8 | opening[common + i];
        keyed.emplace_back(key, *formula);
    }
    paced_sort(keyed.begin(), keyed.end(), [](const Keyed &a, const Keyed &b) {
        return a.first != b.first ? a.first < b.first : compare(a.second, b.second) < 0;
    });
    std::transform(keyed.begin(), keyed.end(), first, [](const Keyed &one) { return one.second; });
}

}  // namespace tpset::lineage
