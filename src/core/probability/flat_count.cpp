#include "core/probability/flat_count.h"

#include <algorithm>
#include <cstdint>

#include "core/base/small_vector.h"

namespace tpset::probability {
namespace {

using lineage::Tag;
using lineage::Token;
using lineage::Tokens;

// Beyond this the solver is faster, and it can be cancelled.
constexpr std::size_t kMaxSize = 8192;

struct FlatCount {
    Token event = {Tag::True, {}, 1};
    Bytes operands;
    std::int64_t least = 0;
    std::int64_t too_many = 0;  // 0 if no number is
};

// Reads a count of events other than flat.event, which has the operands of any count before it.
bool read_count(Tokens &tokens, FlatCount &flat, std::int64_t &k) {
    if (tokens.coming() != Tag::AtLeast)
        return false;
    const lineage::Threshold threshold(tokens.next().name);
    const char *start = tokens.position();
    while (tokens.coming() == Tag::Event) {
        if (same_bytes(tokens.next().name, flat.event.name))
            return false;
    }
    const Bytes operands(start, tokens.position() - start);
    if (tokens.next().tag != Tag::End || threshold.has_weights() ||
        (!flat.operands.empty() && !same_bytes(flat.operands, operands)))
        return false;
    flat.operands = operands;
    k = threshold.k();
    return true;
}

// In the canonical order, an event comes before a NOT, and that before a count.
bool read(lineage::View formula, FlatCount &flat) {
    Tokens tokens(lineage::body_of(formula));
    const auto skip = [&](Tag tag) {
        return !tokens.done() && tokens.coming() == tag && tokens.next().tag == tag;
    };
    const bool is_conjunction = skip(Tag::And);
    if (tokens.coming() == Tag::Event)
        flat.event = tokens.next();
    if (skip(Tag::Not) && !read_count(tokens, flat, flat.too_many))
        return false;
    if (!tokens.done() && tokens.coming() != Tag::End && !read_count(tokens, flat, flat.least))
        return false;
    return !is_conjunction || skip(Tag::End);
}

}  // namespace

template <typename Number>
std::optional<ChanceIn<Number>> chance_if_flat_count(lineage::View formula) {
    FlatCount flat;
    if (!lineage::is_shared(formula) || formula.size() > kMaxSize || !read(formula, flat))
        return std::nullopt;

    // The last stands for all greater numbers too.
    const std::int64_t last = std::max(flat.least, flat.too_many);
    SmallVector<Number, 16> chances;
    for (std::int64_t number = 0; number <= last; number++)
        chances.push_back(number == 0 ? 1 : 0);
    for (Tokens tokens(flat.operands); !tokens.done();) {
        const auto chance = chance_in<Number>(chance_of(tokens.next().p));
        chances[last] = chances[last] + chances[last - 1] * chance.p;
        for (std::int64_t number = last - 1; number > 0; number--)
            chances[number] = chances[number] * chance.q + chances[number - 1] * chance.p;
        chances[0] = chances[0] * chance.q;
    }

    ChanceIn<Number> within = {0, 0};
    for (std::int64_t number = 0; number <= last; number++) {
        const bool holds = number >= flat.least && (flat.too_many == 0 || number < flat.too_many);
        Number &sum = holds ? within.p : within.q;
        sum = sum + chances[number];
    }
    return both(chance_in<Number>(chance_of(flat.event.p)), within);
}

template std::optional<Chance> chance_if_flat_count(lineage::View formula);
template std::optional<WideChance> chance_if_flat_count(lineage::View formula);

}  // namespace tpset::probability
