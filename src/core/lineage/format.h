// The stored form of a formula: its tokens in prefix order.
//
//     formula := FALSE | TRUE | term
//     term    := EVENT length name p | BARE length name | NOT term
//              | AND term term+ END | OR term term+ END
//
// A token opens with its tag, one byte. `length` counts the name's bytes, in LEB128; the name is
// UTF-8; p is a little-endian IEEE double. No token refers to another, so formulas combine by
// copying. Stored formulas are canonical: two are equal exactly when their bytes are.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/bytes.h"

namespace tpset::lineage {

constexpr char kFormatVersion = 1;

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
    Not = 7
};

constexpr View kFalse = "\1";
constexpr View kTrue = "\2";

inline Tag tag_of(View formula) {
    return static_cast<Tag>(formula.front());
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
    Bytes name;  // Event and Bare
    double p;    // Event

    bool is_event() const { return tag == Tag::Event || tag == Tag::Bare; }
};

// Reads the tokens of a well-formed formula, in order.
class Tokens {
  public:
    explicit Tokens(View formula) : at_(formula.data()), end_(at_ + formula.size()) {}

    bool done() const { return at_ == end_; }
    const char *position() const { return at_; }

    Token next() {
        Token token{static_cast<Tag>(*at_++), {}, 0};
        if (token.is_event()) {
            const std::size_t length = next_length();
            token.name = {at_, length};
            at_ += length;
            if (token.tag == Tag::Event) {
                token.p = load_probability(at_);
                at_ += sizeof(double);
            }
        }
        return token;
    }

  private:
    std::size_t next_length() {
        std::size_t length = 0;
        for (int shift = 0;; shift += 7) {
            const auto byte = static_cast<unsigned char>(*at_++);
            length |= static_cast<std::size_t>(byte & 0x7F) << shift;
            if (byte < 0x80)
                return length;
        }
    }

    const char *at_;
    const char *end_;
};

// Whether the formula is one event, bare or not.
inline bool is_event(View formula) {
    return tag_of(formula) == Tag::Event || tag_of(formula) == Tag::Bare;
}

inline void append_tag(Tag tag, ByteBuffer &out) {
    out.push_back(static_cast<char>(tag));
}

inline void append_token(const Token &token, ByteBuffer &out) {
    append_tag(token.tag, out);
    if (!token.is_event())
        return;
    std::size_t length = token.name.size();
    for (; length >= 0x80; length >>= 7)
        out.push_back(static_cast<char>(length | 0x80));
    out.push_back(static_cast<char>(length));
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
