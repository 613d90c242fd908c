// Two passes over the stored form: one counts the uses of each part, the other cuts out those that
// have several. A Graph would do, but takes ten times the memory of the text.
#include "core/lineage/outline.h"

#include "core/base/hash.h"
#include "core/base/id_table.h"
#include "core/base/small_vector.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {
namespace {

struct Occurrence {
    std::uint32_t first = 0;   // the earliest occurrence of the same part
    std::uint32_t uses = 0;    // if this is that one
    std::uint32_t number = 0;  // likewise, once it has been cut out
};

using Occurrences = PartIndex<Occurrence>;

// An event is easier to read under its own name, unless that is long.
bool is_worth_a_number(const Token &token) {
    return !token.is_event() || token.name.size() >= kLargePart;
}

// The operands of a part that repeats count once, and a NOT passes its uses on.
Occurrences count_uses(View formula) {
    struct Open {
        std::size_t occurrence;
        std::size_t first_operand;
    };
    SmallVector<Open, 32> open;
    Vector<std::uint32_t> operands;
    Occurrences found;
    IdTable by_bytes;
    const char *last_reference = nullptr;

    // Any longer repeat is a reference. Parts with references can differ though their bytes do not.
    const bool is_small_tree = stored_version(formula) == kPlainVersion;
    const auto first_of = [&](std::uint32_t self, const char *end) {
        const Bytes part(found.start_of(self), end - found.start_of(self));
        if ((part.size() >= kLargePart && !is_small_tree) || last_reference > part.data())
            return self;
        return by_bytes.intern(hash_of(part), self, [&](std::uint32_t other) {
            return same_bytes({found.start_of(other), part.size()}, part);
        });
    };
    const auto close = [&](Open part, const char *end) {
        const std::uint32_t first = first_of(part.occurrence, end);
        found[part.occurrence].first = first;
        for (; operands.size() > part.first_operand; operands.pop_back())
            found[operands.back()].uses += first == part.occurrence;
        operands.push_back(first);
    };

    Pacer pacer;
    for (Tokens tokens(body_of(formula)); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        const Token token = tokens.next();
        if (token.tag == Tag::Reference) {
            last_reference = start;
            operands.push_back(found.at(start - tokens.distance()).first);
        } else if (token.tag == Tag::End) {
            close(open.back(), tokens.position());
            open.pop_back();
        } else if (has_end(token.tag)) {
            open.push_back({found.add(start), operands.size()});
        } else if (is_large(start, tokens.position())) {
            close({found.add(start), operands.size()}, tokens.position());
        }
    }
    return found;
}

}  // namespace

Outline::Outline(View formula, Sharing sharing) : whole_(body_of(formula)) {
    if (sharing == Sharing::Shared ||
        (is_shared(formula) && !PartMap(formula).fits_plain_version()))
        number_parts(formula);
    else
        is_expanded_ = is_shared(formula);
}

Bytes Outline::part(std::size_t number) const {
    const std::size_t start = number == 1 ? 0 : ends_[number - 2];
    return parts_.view().substr(start, ends_[number - 1] - start);
}

void Outline::number_parts(View formula) {
    struct Open {
        std::size_t occurrence;
        std::size_t start;  // in rest_
    };
    SmallVector<Open, 32> open;
    Occurrences found = count_uses(formula);
    std::size_t met = 0;
    rest_.reserve(whole_.size());

    const auto refer_to = [&](const Occurrence &part) {
        append_tag(Tag::Reference, rest_);
        append_number(part.number, rest_);
    };
    const auto cut_out = [&](Open closed) {
        Occurrence &part = found[found[closed.occurrence].first];
        if (part.uses < 2)
            return;
        if (part.number == 0) {
            parts_.append(rest_.view().substr(closed.start));
            ends_.push_back(parts_.size());
            part.number = static_cast<std::uint32_t>(ends_.size());
        }
        rest_.truncate(closed.start);
        refer_to(part);
    };

    Pacer pacer;
    for (Tokens tokens(whole_); !tokens.done(); pacer.step()) {
        const char *start = tokens.position();
        const Token token = tokens.next();
        if (token.tag == Tag::Reference) {
            const char *target = start - tokens.distance();
            if (const Token head = Tokens({target, tokens.distance()}).next();
                !is_worth_a_number(head))
                append_token(head, rest_);
            else
                refer_to(found.at(target));
            continue;
        }
        const Open here = {met, rest_.size()};
        append_token(token, rest_);
        met += has_end(token.tag) || is_large(start, tokens.position());
        if (token.tag == Tag::End) {
            cut_out(open.back());
            open.pop_back();
        } else if (has_end(token.tag)) {
            open.push_back(here);
        } else if (token.is_event() && is_worth_a_number(token)) {
            cut_out(here);
        }
    }
    if (same_bytes(rest_.view(), whole_))
        rest_ = {};
    else
        whole_ = rest_.view();
}

}  // namespace tpset::lineage
