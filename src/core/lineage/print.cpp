#include "core/lineage/print.h"

#include <string>

#include "core/base/pacer.h"
#include "core/base/small_vector.h"
#include "core/base/text.h"
#include "core/lineage/graph.h"
#include "core/lineage/names.h"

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
    bool encloses_root;

    const Punctuation &of(Tag tag) const {
        return tag == Tag::And ? conjunction : tag == Tag::Or ? disjunction : negation;
    }
};

constexpr Syntax kAscii = {{"(", " & ", ")"}, {"(", " | ", ")"}, {"!", "", ""}, false};
constexpr Syntax kLogic = {{"(", " ∧ ", ")"}, {"(", " ∨ ", ")"}, {"¬", "", ""}, false};
constexpr Syntax kJson = {
    {"{\"and\":[", ",", "]}"}, {"{\"or\":[", ",", "]}"}, {"{\"not\":", "", "}"}, true};

template <typename PrintEvent>
void print_nested(View formula, const Syntax &syntax, ByteBuffer &out, PrintEvent print_event) {
    SmallVector<Tag, 32> open;
    const auto enclosed = [&](Tag tag) {
        return syntax.encloses_root || !open.empty() || tag == Tag::Not;
    };
    const auto close = [&] {
        const Tag tag = open.back();
        open.pop_back();
        if (enclosed(tag))
            out.append(syntax.of(tag).close);
    };

    bool first = true;
    Pacer pacer;
    for (Tokens tokens(formula); !tokens.done(); pacer.step()) {
        const Token token = tokens.next();
        if (!first && token.tag != Tag::End)
            out.append(syntax.of(open.back()).between);
        first = token.tag >= Tag::And;
        if (first) {
            if (enclosed(token.tag))
                out.append(syntax.of(token.tag).open);
            open.push_back(token.tag);
            continue;
        }

        if (token.tag == Tag::End)
            close();
        else if (token.is_event())
            print_event(token);
        else
            out.append(token.tag == Tag::True ? "true" : "false");
        while (!open.empty() && open.back() == Tag::Not)
            close();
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
    constexpr Bytes kLabels[] = {"", "false", "true", "", "", "AND", "OR", "NOT"};
    out.append(kLabels[static_cast<int>(token.tag)]);
    print_dot_name(token.name, out);
    if (token.tag == Tag::Event)
        out.append("\\n" + number_text(token.p));
}

}  // namespace

void print(View formula, Notation notation, ByteBuffer &out) {
    print_nested(formula, notation == Notation::Logic ? kLogic : kAscii, out,
                 [&](const Token &token) {
                     print_name(token.name, out);
                     if (notation == Notation::Full && token.tag == Tag::Event) {
                         out.push_back(':');
                         out.append(number_text(token.p));
                     }
                 });
}

void print_json(View formula, ByteBuffer &out) {
    print_nested(formula, kJson, out, [&](const Token &token) {
        out.append("{\"event\":\"");
        print_json_name(token.name, out);
        out.append("\",\"p\":");
        out.append(token.tag == Tag::Event ? number_text(token.p) : "null");
        out.push_back('}');
    });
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
        print_dot_label(graph.token(id), out);
        out.append(graph.operands(id).empty() ? "\", shape=box];\n" : "\"];\n");
        for (const NodeId operand : graph.operands(id)) {
            pacer.step();
            out.append(node + " -> n" + std::to_string(operand) + ";\n");
        }
    }
    out.append("}\n");
}

}  // namespace tpset::lineage
