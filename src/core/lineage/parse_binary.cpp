// Checks the binary form, so that everything after it may trust the tokens.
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
        if (const char version = take(1).front(); version != kFormatVersion)
            fail("unknown format version " + std::to_string(static_cast<unsigned char>(version)));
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
        std::size_t operands;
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

    void check_token() {
        const Tag tag = tag_of(take(1));
        switch (tag) {
            case Tag::And:
            case Tag::Or:
            case Tag::Not:
                open_.push_back({tag, 0});
                return check_depth(open_.size());
            case Tag::End:
                if (open_.empty() || open_.back().operands < 2)
                    fail("misplaced end mark");
                open_.pop_back();
                break;
            case Tag::Event:
            case Tag::Bare:
                check_event(tag);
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

    void check_event(Tag tag) {
        std::size_t length = 0;
        for (int shift = 0;; shift += 7) {
            if (shift > 21)
                fail("name is too long");
            const auto byte = static_cast<unsigned char>(take(1).front());
            length |= static_cast<std::size_t>(byte & 0x7F) << shift;
            if (byte < 0x80)
                break;
        }
        const Bytes name = take(length);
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
    Vector<Open> open_;
};

}  // namespace

void parse_binary(Bytes message, ByteBuffer &out) {
    check_size(message.empty() ? 0 : message.size() - 1);
    Checker(message).check();
    Graph graph;
    graph.write(graph.read(message.substr(1)), out);
}

}  // namespace tpset::lineage
