// The stored form of a formula: its tokens in prefix order.
//
//     formula := FALSE | TRUE | term | SHARED term
//     term    := EVENT length name p | BARE length name | NOT term
//              | AND term term+ END | OR term term+ END
//              | AT_LEAST length k weight* term+ END | REFERENCE distance
//
// A token opens with its tag, one byte. Numbers are LEB128; `length` counts the bytes of the name,
// or of k and the weights; the name is UTF-8; p is a little-endian IEEE double. A count has a
// weight for each operand, or none if all are 1.
//
// A *plain* formula is a tree, and such formulas combine by copying. A *shared* one opens with
// SHARED, and only it has counts or references. A reference stands for an earlier *part*, which is
// any term but a NOT or a reference, and gives the bytes from that part's tag to its own.
//
// Stored formulas are canonical: two are equal exactly when their bytes are. So sharing is no
// choice. Each repeat of a part whose tree takes kLargePart bytes or more is a reference, unless
// the whole is a tree of at most kSmallFormula bytes without a count.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/bytes.h"

namespace tpset::lineage {

// In version 1 every formula is plain, however much it repeats.
constexpr char kPlainVersion = 1;
constexpr char kSharedVersion = 2;

// Part of the format.
constexpr std::size_t kLargePart = 64;
constexpr std::size_t kSmallFormula = 1024;

// The size is such that the text form always fits in a datum.
constexpr std::size_t kMaxSize = std::size_t{256} << 20;
constexpr std::size_t kMaxDepth = 100000;

// A canonical formula, without the version byte.
using View = Bytes;

enum class Tag : char {
    End = 0,
    False = 1,
    True = 2,
    Event = 3,
    Bare = 4,
    And = 5,
    Or = 6,
    Not = 7,
    AtLeast = 8,
    Reference = 9,
    Shared = 10
};

constexpr View kFalse = "\1";
constexpr View kTrue = "\2";

inline Tag tag_of(View formula) {
    return static_cast<Tag>(formula.front());
}

inline bool is_shared(View formula) {
    return tag_of(formula) == Tag::Shared;
}

// The formula without the mark of a shared one.
inline Bytes body_of(View formula) {
    return formula.substr(is_shared(formula) ? 1 : 0);
}

// Whether operands follow.
inline bool is_operator(Tag tag) {
    return tag >= Tag::And && tag <= Tag::AtLeast;
}

// Whether they go on up to an END.
inline bool has_end(Tag tag) {
    return is_operator(tag) && tag != Tag::Not;
}

// The version byte on disk. A large formula gets 2 even if it is plain, which spares its readers
// the search for repeats.
inline char stored_version(View formula) {
    return formula.size() > kSmallFormula || is_shared(formula) ? kSharedVersion : kPlainVersion;
}

inline double load_probability(const char *from) {
    auto bits = load<std::uint64_t>(from);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bits = __builtin_bswap64(bits);
#endif
    return load<double>(reinterpret_cast<const char *>(&bits));
}

inline char *store_probability(char *to, double p) {
    auto bits = load<std::uint64_t>(reinterpret_cast<const char *>(&p));
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bits = __builtin_bswap64(bits);
#endif
    return store(to, bits);
}

struct Token {
    Tag tag;
    Bytes name;  // Event and Bare; for AtLeast its numbers
    double p;    // Event

    bool is_event() const { return tag == Tag::Event || tag == Tag::Bare; }
};

inline std::uint64_t next_number(const char *&at) {
    std::uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        const auto byte = static_cast<unsigned char>(*at++);
        number |= static_cast<std::uint64_t>(byte & 0x7F) << shift;
        if (byte < 0x80)
            return number;
    }
}

// Reads the numbers of an AtLeast token. A count holds where the weights of its true operands add
// up to k or more.
class Threshold {
  public:
    Threshold() = default;
    explicit Threshold(Bytes numbers)
        : at_(numbers.data()), end_(at_ + numbers.size()), k_(next_weight()) {}

    std::int64_t k() const { return k_; }
    bool has_weights() const { return at_ != end_; }
    std::int64_t next_weight() {
        return has_weights() ? static_cast<std::int64_t>(next_number(at_)) : 1;
    }

  private:
    const char *at_ = nullptr;
    const char *end_ = nullptr;
    std::int64_t k_ = 0;
};

// Reads the tokens of a well-formed formula, in order.
class Tokens {
  public:
    explicit Tokens(View formula) : at_(formula.data()), end_(at_ + formula.size()) {}

    bool done() const { return at_ == end_; }
    const char *position() const { return at_; }

    // That of the last reference.
    std::size_t distance() const { return distance_; }

    Tag coming() const { return static_cast<Tag>(*at_); }

    Token next() {
        Token token{static_cast<Tag>(*at_++), {}, 0};
        if (token.is_event() || token.tag == Tag::AtLeast) {
            const std::size_t length = next_number(at_);
            token.name = {at_, length};
            at_ += length;
            if (token.tag == Tag::Event) {
                token.p = load_probability(at_);
                at_ += sizeof(double);
            }
        } else if (token.tag == Tag::Reference) {
            distance_ = next_number(at_);
        }
        return token;
    }

  private:
    const char *at_;
    const char *end_;
    std::size_t distance_ = 0;
};

// Whether the formula is one event, bare or not.
inline bool is_event(View formula) {
    return tag_of(formula) == Tag::Event || tag_of(formula) == Tag::Bare;
}

inline void append_tag(Tag tag, ByteBuffer &out) {
    out.push_back(static_cast<char>(tag));
}

inline char *store_number(char *to, std::uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        *to++ = static_cast<char>(number | 0x80);
    return store(to, static_cast<char>(number));
}

inline void append_number(std::uint64_t number, ByteBuffer &out) {
    constexpr std::size_t kLongest = 10;
    const char *end = store_number(out.extend(kLongest), number);
    out.truncate(end - out.data());
}

inline void append_token(const Token &token, ByteBuffer &out) {
    append_tag(token.tag, out);
    if (!token.is_event() && token.tag != Tag::AtLeast)
        return;
    append_number(token.name.size(), out);
    out.append(token.name);
    if (token.tag == Tag::Event)
        store_probability(out.extend(sizeof(double)), token.p + 0.0);  // -0 becomes 0
}

// Each throws an Error if a formula is past the limit.
void check_size(std::size_t size);
void check_depth(std::size_t depth);

// An event's token from a user's values. Throws an Error unless they make one.
Token bare_event(Bytes name);
Token checked_event(Bytes name, double p);

}  // namespace tpset::lineage
