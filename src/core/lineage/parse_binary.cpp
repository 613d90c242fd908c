// Checks the binary form, so that everything after it may trust the tokens.
#include <algorithm>

#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/lineage/graph.h"
#include "core/lineage/parse.h"

namespace tpset::lineage {
namespace {

class Checker {
  public:
    explicit Checker(Bytes message) : message_(message) {}

    void check() {
        const char version = take(1).front();
        if (version != kPlainVersion && version != kSharedVersion)
            fail("unknown format version " + std::to_string(static_cast<unsigned char>(version)));
        shared_ = version == kSharedVersion && message_.size() > 1 && is_shared(message_.substr(1));
        if (shared_) {
            take(1);
            whole_.resize(message_.size());
        }
        Pacer pacer;
        do {
            pacer.step();
            check_token();
        } while (!open_.empty());
        if (at_ != message_.size())
            fail("data after the formula's end");
    }

  private:
    struct Open {
        Tag tag;
        std::size_t start;
        std::size_t fewest;  // operands
        std::size_t most = SIZE_MAX;
        std::size_t operands = 0;
    };

    [[noreturn]] void fail(const std::string &cause) const {
        throw Error(Condition::InvalidBinaryRepresentation,
                    "invalid binary lineage: " + cause + " at byte " + std::to_string(at_));
    }

    Bytes take(std::size_t count) {
        if (count > message_.size() - at_)
            fail("data ends early");
        at_ += count;
        return message_.substr(at_ - count, count);
    }

    std::size_t take_number(const char *too_large, int max_bits = 28) {
        std::size_t number = 0;
        for (int shift = 0;; shift += 7) {
            if (shift >= max_bits)
                fail(too_large);
            const auto byte = static_cast<unsigned char>(take(1).front());
            number |= static_cast<std::size_t>(byte & 0x7F) << shift;
            if (byte < 0x80)
                return number;
        }
    }

    void check_token() {
        const std::size_t start = at_;
        const Tag tag = tag_of(take(1));
        if (tag > Tag::Not && !shared_)
            fail("unknown tag");
        switch (tag) {
            case Tag::And:
            case Tag::Or:
            case Tag::Not:
                return open({tag, start, 2});
            case Tag::AtLeast:
                return open(check_count(start));
            case Tag::End:
                close();
                break;
            case Tag::Event:
            case Tag::Bare:
                check_event(tag);
                note_whole(start);
                break;
            case Tag::Reference:
                check_reference(start);
                break;
            case Tag::False:
            case Tag::True:
                break;
            default:
                fail("unknown tag");
        }
        while (!open_.empty() && open_.back().tag == Tag::Not)
            open_.pop_back();
        if (!open_.empty())
            open_.back().operands++;
    }

    void open(const Open &opened) {
        open_.push_back(opened);
        check_depth(open_.size());
    }

    Open check_count(std::size_t start) {
        constexpr const char *kTooLarge = "count is too large";
        const std::size_t length = take_number(kTooLarge);
        const std::size_t end = at_ + length;
        const std::size_t k = take_number(kTooLarge, 63);
        std::size_t weights = 0;
        std::size_t missing = k;
        for (Pacer pacer; at_ < end; pacer.step(), weights++)
            missing -= std::min(missing, take_number(kTooLarge, 63));
        if (at_ != end)
            fail("count has the wrong length");
        if (weights == 0)
            return {Tag::AtLeast, start, std::max<std::size_t>(k, 1)};
        if (missing > 0)
            fail(kTooLarge);
        return {Tag::AtLeast, start, weights, weights};
    }

    void close() {
        if (open_.empty() || open_.back().tag == Tag::Not)
            fail("misplaced end mark");
        if (const Open &last = open_.back();
            last.operands < last.fewest || last.operands > last.most)
            fail(last.tag == Tag::AtLeast ? "count does not fit its operands"
                                          : "misplaced end mark");
        note_whole(open_.back().start);
        open_.pop_back();
    }

    void note_whole(std::size_t start) {
        if (shared_)
            whole_[start] = true;
    }

    // A part that is still open is not whole, so there can be no cycle.
    void check_reference(std::size_t start) {
        constexpr const char *kDangling = "reference to no earlier part";
        const std::size_t distance = take_number(kDangling);
        if (distance > start || !whole_[start - distance])
            fail(kDangling);
    }

    void check_event(Tag tag) {
        const Bytes name = take(take_number("name is too long"));
        if (name.empty() || name.find('\0') != Bytes::npos)
            fail("name is empty or has a zero byte");
        if (tag == Tag::Event) {
            const double p = load_probability(take(sizeof(double)).data());
            if (!(p >= 0 && p <= 1))
                fail("probability is not between 0 and 1");
        }
    }

    Bytes message_;
    std::size_t at_ = 0;
    bool shared_ = false;
    Vector<Open> open_;
    Vector<bool> whole_;  // by byte: whether a part that has ended starts there
};

}  // namespace

void parse_binary(Bytes message, ByteBuffer &out) {
    check_size(message.empty() ? 0 : message.size() - 1);
    Checker(message).check();
    Graph graph;
    const Bytes formula = message.substr(1);
    if (is_shared(formula))
        graph.limit_flattening(formula.size());
    graph.write(graph.read_any(formula), out);
}

}  // namespace tpset::lineage
