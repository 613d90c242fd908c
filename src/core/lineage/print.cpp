#include "core/lineage/print.h"

#include <string>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/base/text.h"
#include "core/lineage/graph.h"
#include "core/lineage/names.h"
#include "core/lineage/outline.h"
#include "core/lineage/part_map.h"

namespace tpset::lineage {
namespace {

struct Punctuation {
    Bytes open;
    Bytes between;
    Bytes close;
};

struct Syntax {
    Punctuation conjunction;
    Punctuation disjunction;
    Punctuation negation;
    Punctuation count;
    Bytes after_k;
    Punctuation weighted;
    Punctuation reference;
    bool encloses_root;

    const Punctuation &of(Tag tag) const {
        return tag == Tag::And   ? conjunction
               : tag == Tag::Or  ? disjunction
               : tag == Tag::Not ? negation
                                 : count;
    }
};

constexpr Punctuation kCount = {"at_least(", ", ", ")"};
constexpr Punctuation kWeighted = {"", " * ", ""};
constexpr Punctuation kPart = {"$", "", ""};
constexpr Syntax kAscii = {
    {"(", " & ", ")"}, {"(", " | ", ")"}, {"!", "", ""}, kCount, ", ", kWeighted, kPart, false};
constexpr Syntax kLogic = {
    {"(", " ∧ ", ")"}, {"(", " ∨ ", ")"}, {"¬", "", ""}, kCount, ", ", kWeighted, kPart, false};
constexpr Syntax kJson = {{"{\"and\":[", ",", "]}"},
                          {"{\"or\":[", ",", "]}"},
                          {"{\"not\":", "", "}"},
                          {"{\"at_least\":", ",", "]}"},
                          ",\"of\":[",
                          {"{\"weight\":", ",\"of\":", "}"},
                          {"{\"part\":", "", "}"},
                          true};

void print_number(Bytes before, std::uint64_t number, Bytes after, ByteBuffer &out) {
    out.append(before);
    out.append(std::to_string(number));
    out.append(after);
}

// A reference in `term` holds the number of a part, not a distance.
template <typename PrintEvent>
void print_nested(Bytes term, const Syntax &syntax, ByteBuffer &out, PrintEvent print_event) {
    struct Count {
        Threshold threshold;
        bool weighted;  // the operand that is being printed
    };
    SmallVector<Tag, 32> open;
    SmallVector<Count, 4> counts;
    const auto in = [&](Tag tag) { return !open.empty() && open.back() == tag; };
    const auto enclosed = [&](Tag tag) {
        return syntax.encloses_root || !open.empty() || tag >= Tag::Not;
    };
    const auto close = [&] {
        const Tag tag = open.back();
        open.pop_back();
        if (tag == Tag::AtLeast)
            counts.pop_back();
        if (enclosed(tag))
            out.append(syntax.of(tag).close);
    };

    bool first = true;
    Pacer pacer;
    for (Tokens tokens(term); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        if (!first && token.tag != Tag::End)
            out.append(syntax.of(open.back()).between);
        if (in(Tag::AtLeast) && token.tag != Tag::End) {
            const std::int64_t weight = counts.back().threshold.next_weight();
            counts.back().weighted = weight != 1;
            if (weight != 1)
                print_number(syntax.weighted.open, weight, syntax.weighted.between, out);
        }
        first = is_operator(token.tag);
        if (token.tag == Tag::AtLeast) {
            counts.push_back({Threshold(token.name), false});
            print_number(syntax.count.open, counts.back().threshold.k(), syntax.after_k, out);
        } else if (first && enclosed(token.tag)) {
            out.append(syntax.of(token.tag).open);
        }
        if (first) {
            open.push_back(token.tag);
            continue;
        }

        if (token.tag == Tag::End)
            close();
        else if (token.is_event())
            print_event(token);
        else if (token.tag == Tag::Reference)
            print_number(syntax.reference.open, tokens.distance(), syntax.reference.close, out);
        else
            out.append(token.tag == Tag::True ? "true" : "false");
        while (in(Tag::Not))
            close();
        if (in(Tag::AtLeast) && counts.back().weighted)
            out.append(syntax.weighted.close);
    }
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

void print_json_name(Bytes name, ByteBuffer &out) {
    print_escaped(name, out, [&](char byte) {
        if (!is_control(byte) && byte != '"' && byte != '\\')
            return false;
        out.append("\\u00");
        out.push_back("0123456789abcdef"[byte >> 4]);
        out.push_back("0123456789abcdef"[byte & 15]);
        return true;
    });
}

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
    const auto print_term = [&](Bytes term) {
        print_nested(term, notation == Notation::Logic ? kLogic : kAscii, out,
                     [&](const Token &token) {
                         print_name(token.name, out);
                         if (notation == Notation::Full && token.tag == Tag::Event) {
                             out.push_back(':');
                             out.append(number_text(token.p));
                         }
                     });
    };
    const Outline outline(formula, sharing == Sharing::Expanded);
    for (std::size_t number = 1; number <= outline.part_count(); number++) {
        print_number("$", number, " = ", out);
        print_term(outline.part(number));
        out.append("; ");
    }
    print_term(outline.whole());
}

void print_json(View formula, Sharing sharing, ByteBuffer &out) {
    const auto print_term = [&](Bytes term) {
        print_nested(term, kJson, out, [&](const Token &token) {
            out.append("{\"event\":\"");
            print_json_name(token.name, out);
            out.append("\",\"p\":");
            out.append(token.tag == Tag::Event ? number_text(token.p) : "null");
            out.push_back('}');
        });
    };
    const Outline outline(formula, sharing == Sharing::Expanded);
    if (outline.part_count() == 0)
        return print_term(outline.whole());
    for (std::size_t number = 1; number <= outline.part_count(); number++) {
        out.append(number == 1 ? "{\"parts\":[" : ",");
        print_term(outline.part(number));
    }
    out.append("],\"formula\":");
    print_term(outline.whole());
    out.push_back('}');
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
