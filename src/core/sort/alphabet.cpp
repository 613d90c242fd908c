#include "core/sort/alphabet.h"

#include <algorithm>

#include "core/sort/merge_sort.h"

namespace tpset::sort {
namespace {

// Strings that agree for longer are left to the comparisons.
constexpr std::size_t kLongestText = 240;

// Further characters count as the last of the alphabet, which bounds its memory.
constexpr std::size_t kMostCharacters = 8192;

// A character's bytes as a number, the first one lowest. None of them is 0.
std::uint32_t packed(Bytes character) {
    std::uint32_t number = 0;
    for (std::size_t i = 0; i < character.size(); i++)
        number |= std::uint32_t{static_cast<unsigned char>(character[i])} << 8 * i;
    return number;
}

Text text_of(std::uint32_t character) {
    Text text;
    for (; character != 0; character >>= 8)
        text.push_back(static_cast<char>(character));
    return text;
}

}  // namespace

// Calls visit(character, its Weight &).
template <typename Visit>
void Alphabet::for_each_weight(Bytes text, Visit visit) {
    for (std::size_t at = 0; at < std::min(text.size(), kLongestText);) {
        const auto byte = static_cast<unsigned char>(text[at]);
        if (byte < ascii_.size()) {
            visit(byte, ascii_[byte]);
            at++;
            continue;
        }
        const std::size_t size = collation_->character_size(text.substr(at));
        if (size > text.size() - at)
            return;
        const std::uint32_t character = packed(text.substr(at, size));
        if (others_.size() < kMostCharacters || others_.count(character) > 0) {
            visit(character, others_.try_emplace(character, kUnseen).first->second);
        } else {
            Weight last = kUnseen - 1;
            visit(character, last);
        }
        at += size;
    }
}

void Alphabet::survey(Bytes text) {
    for_each_weight(text, [&](std::uint32_t character, Weight &weight) {
        if (weight == kUnseen) {
            weight = 0;
            characters_.push_back(character);
            learnt_ = false;
        }
    });
}

void Alphabet::learn() {
    const auto before = [&](const Text &a, const Text &b) { return collation_->compare(a, b) < 0; };
    Vector<std::uint32_t> scratch(characters_.size() / 2);
    merge_sort(characters_.data(), characters_.size(), scratch.data(),
               [&](std::uint32_t a, std::uint32_t b) { return before(text_of(a), text_of(b)); });

    // A character has a weight of its own if that counts for more than the digit after it.
    Weight count = 0;
    Text previous;
    for (const std::uint32_t character : characters_) {
        host::poll();
        const Text text = text_of(character);
        const bool skipped = before("1" + text + "1", "12") && before("12", "1" + text + "3");
        if (!skipped) {
            count += static_cast<Weight>(count == 0 || before(previous + "2", text + "1"));
            previous = text;
        }
        (character < ascii_.size() ? ascii_[character] : others_[character]) = skipped ? 0 : count;
    }
    wide_ = count > UINT8_MAX;
    learnt_ = true;
}

void Alphabet::append_guess(Bytes text, ByteBuffer &guess) {
    if (!learnt_)
        learn();
    const bool wide = wide_;
    char *to = guess.extend(2 * std::min(text.size(), kLongestText) + 2);
    const auto put = [&](Weight weight) {
        if (wide)
            *to++ = static_cast<char>(weight >> 8);
        *to++ = static_cast<char>(weight);
    };
    for_each_weight(text, [&](std::uint32_t /*character*/, Weight weight) {
        if (weight != 0)
            put(weight);
    });
    put(0);
    guess.truncate(to - guess.data());
}

}  // namespace tpset::sort
