#include "core/lineage/print.h"

#include <string>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/base/text.h"
#include "core/lineage/graph.h"
#include "core/lineage/names.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {
namespace {

struct Signs {
    Bytes conjunction;
    Bytes disjunction;
    Bytes negation;
};

constexpr Signs kAscii = {" & ", " | ", "!"};
constexpr Signs kLogic = {" ∧ ", " ∨ ", "¬"};

void print_number(Bytes before, std::uint64_t number, Bytes after, ByteBuffer &out) {
    out.append(before);
    out.append(std::to_string(number));
    out.append(after);
}

// `escape` appends the replacement of a byte and says so, or leaves the byte to be copied.
template <typename Escape>
void print_escaped(Bytes text, ByteBuffer &out, Escape escape) {
    Pacer pacer;
    for (const char byte : text) {
        pacer.step();
        if (!escape(byte))
            out.push_back(byte);
    }
}

bool is_control(char byte) {
    return static_cast<unsigned char>(byte) < ' ';
}

void print_name(Bytes name, ByteBuffer &out) {
    if (!needs_quotes(name))
        return out.append(name);
    out.push_back('"');
    print_escaped(name, out, [&](char byte) {
        if (byte == '"')
            out.append("\"\"");
        return byte == '"';
    });
    out.push_back('"');
}

// One term of an outline, in one pass and without recursion.
class TermPrinter {
  public:
    TermPrinter(const Outline &outline, Notation notation, ByteBuffer &out)
        : expands_(outline.is_expanded()),
          has_probabilities_(notation == Notation::Full),
          signs_(notation == Notation::Logic ? kLogic : kAscii),
          out_(out) {}

    void print(Bytes term) {
        Tag last = Tag::Not;
        Pacer pacer;
        for (Tokens tokens(term); !tokens.done(); pacer.step()) {
            const char *start = tokens.position();
            const Token token = tokens.next();
            if (token.tag != Tag::End && last != Tag::Not)
                begin_operand(has_end(last));

            if (token.tag == Tag::Not)
                out_.append(signs_.negation);
            else if (has_end(token.tag))
                open(token, start, start == term.data());
            else if (token.tag == Tag::End)
                close();
            else if (token.tag == Tag::Reference)
                refer(start, tokens.distance());
            else if (token.is_event())
                print_event(token, start, tokens.position());
            else
                out_.append(token.tag == Tag::True ? "true" : "false");
            last = token.tag;
        }
    }

  private:
    struct Open {
        Tag tag;
        bool is_enclosed;
        std::uint32_t part;
        Threshold threshold;
    };

    std::uint32_t here() const { return static_cast<std::uint32_t>(out_.size()); }

    void begin_operand(bool is_first) {
        Open &outer = open_.back();
        if (outer.tag == Tag::AtLeast) {
            out_.append(", ");
            if (const std::int64_t weight = outer.threshold.next_weight(); weight != 1)
                print_number("", weight, " * ", out_);
        } else if (!is_first) {
            out_.append(outer.tag == Tag::And ? signs_.conjunction : signs_.disjunction);
        }
    }

    void open(const Token &token, const char *start, bool is_root) {
        const bool is_count = token.tag == Tag::AtLeast;
        const auto part =
            static_cast<std::uint32_t>(expands_ ? printed_.add(start, {here(), 0}) : 0);
        open_.push_back({token.tag, is_count || !is_root, part,
                         is_count ? Threshold(token.name) : Threshold()});
        if (is_count)
            print_number("at_least(", open_.back().threshold.k(), "", out_);
        else if (!is_root)
            out_.push_back('(');
    }

    void close() {
        if (open_.back().is_enclosed)
            out_.push_back(')');
        if (expands_)
            printed_[open_.back().part].end = here();
        open_.pop_back();
    }

    void refer(const char *start, std::size_t distance) {
        if (!expands_)
            return print_number("$", distance, "", out_);
        host::poll();
        const Printed part = printed_.at(start - distance);
        char *copy = out_.extend(part.end - part.start);
        copy_bytes(copy, out_.view().substr(part.start, part.end - part.start));
    }

    void print_event(const Token &token, const char *start, const char *end) {
        const std::uint32_t first = here();
        print_name(token.name, out_);
        if (has_probabilities_ && token.tag == Tag::Event) {
            out_.push_back(':');
            out_.append(number_text(token.p));
        }
        if (expands_ && is_large(start, end))
            printed_.add(start, {first, here()});
    }

    const bool expands_;
    const bool has_probabilities_;
    const Signs &signs_;
    ByteBuffer &out_;
    SmallVector<Open, 16> open_;
    PartIndex<Printed> printed_;
};

// Graphviz gives a meaning to backslashes and to HTML entities, even in a plain label.
void print_dot_name(Bytes name, ByteBuffer &out) {
    print_escaped(name, out, [&](char byte) {
        const Bytes escaped = byte == '"'        ? "\\\""
                              : byte == '\\'     ? "\\\\"
                              : byte == '&'      ? "&amp;"
                              : is_control(byte) ? " "
                                                 : "";
        out.append(escaped);
        return !escaped.empty();
    });
}

void print_dot_label(const Token &token, ByteBuffer &out) {
    constexpr Bytes kLabels[] = {"", "false", "true", "", "", "AND", "OR", "NOT", "AT LEAST "};
    out.append(kLabels[static_cast<int>(token.tag)]);
    if (token.is_event())
        print_dot_name(token.name, out);
    if (token.tag == Tag::Event)
        out.append("\\n" + number_text(token.p));
    if (token.tag == Tag::AtLeast)
        out.append(std::to_string(Threshold(token.name).k()));
}

}  // namespace

void print(View formula, Notation notation, Sharing sharing, ByteBuffer &out) {
    const Outline outline(formula, sharing);
    TermPrinter printer(outline, notation, out);
    for (std::size_t number = 1; number <= outline.part_count(); number++) {
        print_number("$", number, " = ", out);
        printer.print(outline.part(number));
        out.append("; ");
    }
    printer.print(outline.whole());
}

void print_binary(View formula, Sharing sharing, ByteBuffer &out) {
    if (sharing == Sharing::Expanded && is_shared(formula)) {
        if (const PartMap map(formula); map.fits_plain_version()) {
            out.push_back(kPlainVersion);
            return map.append_tree(out);
        }
    }
    out.push_back(is_shared(formula) ? kSharedVersion : kPlainVersion);
    out.append(formula);
}

void print_dot(View formula, ByteBuffer &out) {
    Graph graph;
    const NodeId root = graph.read(formula);

    out.append("digraph lineage {\n");
    Pacer pacer;
    for (NodeId id = std::min(root, Graph::kTrueNode + 1); id <= root; id++) {
        pacer.step();
        const std::string node = "  n" + std::to_string(id);
        out.append(node + " [label=\"");
        const Token token = graph.token(id);
        print_dot_label(token, out);
        out.append(graph.operands(id).empty() ? "\", shape=box];\n" : "\"];\n");
        Threshold threshold = token.tag == Tag::AtLeast ? Threshold(token.name) : Threshold();
        for (const NodeId operand : graph.operands(id)) {
            pacer.step();
            out.append(node + " -> n" + std::to_string(operand));
            if (const std::int64_t weight = threshold.next_weight(); weight != 1)
                print_number(" [label=", weight, "]", out);
            out.append(";\n");
        }
    }
    out.append("}\n");
}

}  // namespace tpset::lineage
