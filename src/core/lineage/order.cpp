#include "core/lineage/order.h"

#include <algorithm>
#include <optional>

#include "core/base/memory.h"
#include "core/base/pacer.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {
namespace {

int compare_tokens(const Token &a, const Token &b) {
    if (a.is_event() && b.is_event()) {
        if (const int order = compare_names(a.name, b.name); order != 0)
            return order;
    }
    if (a.tag != b.tag)
        return a.tag < b.tag ? -1 : 1;
    if (a.tag == Tag::AtLeast)
        return a.name.compare(b.name);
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

// Reads a formula's tree from a given byte on, and can pass over whole parts.
class Cursor {
  public:
    Cursor(View formula, std::size_t start) : formula_(formula), at_(start) {}

    bool done() const { return at_ == body().size(); }
    bool at_reference() const { return tag_of(body().substr(at_)) == Tag::Reference; }

    // Where the next term is written out.
    std::size_t definition() const {
        Tokens tokens(body().substr(at_));
        return tokens.next().tag == Tag::Reference ? at_ - tokens.distance() : at_;
    }

    std::size_t definition_end() {
        if (!map_)
            map_.emplace(formula_);
        return map_->part_at(definition()).end;
    }

    // `end` is that of the definition.
    void skip(std::size_t end) { move_to(at_reference() ? after_token() : end); }

    Token next() {
        if (at_reference()) {
            detours_.push_back({definition_end(), after_token()});
            at_ = definition();
        }
        Tokens tokens(body().substr(at_));
        const Token token = tokens.next();
        move_to(tokens.position() - body().data());
        return token;
    }

  private:
    struct Detour {
        std::size_t end;
        std::size_t back;
    };

    Bytes body() const { return body_of(formula_); }

    std::size_t after_token() const {
        Tokens tokens(body().substr(at_));
        tokens.next();
        return tokens.position() - body().data();
    }

    void move_to(std::size_t at) {
        at_ = at;
        if (!detours_.empty() && detours_.back().end == at) {
            at_ = detours_.back().back;
            detours_.pop_back();
        }
    }

    View formula_;
    std::size_t at_;
    std::optional<PartMap> map_;
    Vector<Detour> detours_;
};

// The bytes of the tokens that two bodies open with alike.
std::size_t common_opening(Bytes a, Bytes b) {
    const char *differs = std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first;
    const char *start = a.data();
    Pacer pacer;
    for (Tokens tokens(a); !tokens.done(); start = tokens.position(), pacer.step()) {
        tokens.next();
        if (tokens.position() > differs)
            break;
    }
    return start - a.data();
}

// Shared formulas are written alike up to the first part in which they differ. On the way down
// that part, whatever large parts they agree on lie in the common opening, and are passed over.
[[gnu::noinline]] int compare_shared(View a, View b) {
    if (a == b)
        return 0;
    const std::size_t common = common_opening(body_of(a), body_of(b));
    Cursor left(a, common);
    Cursor right(b, common);
    for (Pacer pacer; !left.done(); pacer.step()) {
        if ((left.at_reference() || right.at_reference()) &&
            left.definition() == right.definition()) {
            if (const std::size_t end = left.definition_end(); end <= common) {
                left.skip(end);
                right.skip(end);
                continue;
            }
        }
        if (const int order = compare_tokens(left.next(), right.next()); order != 0)
            return order;
    }
    return 0;
}

}  // namespace

int compare(View a, View b) {
    if (is_shared(a) || is_shared(b))
        return compare_shared(a, b);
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
