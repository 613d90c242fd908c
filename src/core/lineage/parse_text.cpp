// An operator-precedence parser. Its stacks are explicit, so no input can exhaust the real one.
#include "core/base/pacer.h"
#include "core/lineage/graph.h"
#include "core/lineage/parse.h"
#include "core/lineage/scanner.h"

namespace tpset::lineage {
namespace {

class Parser {
  public:
    explicit Parser(Bytes text) : scanner_(text) {}

    void parse(ByteBuffer &out) {
        Symbol symbol = Symbol::End;
        do {
            read_operand();
            while ((symbol = next()) == Symbol::Close)
                close_parenthesis();
            if (symbol == Symbol::And || symbol == Symbol::Or)
                push_junction(symbol);
            else if (symbol != Symbol::End)
                scanner_.fail(scanner_.start(), "missing operator",
                              "Join events with & or |. Put a name with spaces in double quotes.");
        } while (symbol != Symbol::End);

        reduce(Symbol::Or);
        if (!operators_.empty())
            scanner_.fail(operators_.back().offset, "unclosed \"(\"");
        graph_.write(finish_value(), out);
    }

  private:
    struct Operator {
        Symbol symbol;
        std::size_t offset;
    };

    // The nodes from `first` on, up to the next value. They are joined by `junction` as late as
    // possible, so that ((a & b) & c) & ... is sorted once and not at every level.
    struct Value {
        Symbol junction;  // Operand for a single node
        std::size_t first;
    };

    Symbol next() {
        pacer_.step();
        return scanner_.next();
    }

    void read_operand() {
        Symbol symbol = next();
        for (; symbol == Symbol::Not || symbol == Symbol::Open; symbol = next()) {
            if (symbol == Symbol::Not && !operators_.empty() &&
                operators_.back().symbol == Symbol::Not)
                operators_.pop_back();
            else
                operators_.push_back({symbol, scanner_.start()});
        }
        if (symbol != Symbol::Operand)
            scanner_.fail(scanner_.start(), "missing event",
                          operators_.empty() && symbol == Symbol::End
                              ? "A row that is certain has the lineage true."
                              : "The operators are !, & and |, each written once.");

        const Token &token = scanner_.operand();
        values_.push_back({Symbol::Operand, nodes_.size()});
        nodes_.push_back(token.is_event()         ? graph_.event(token)
                         : token.tag == Tag::True ? Graph::kTrueNode
                                                  : Graph::kFalseNode);
    }

    void push_junction(Symbol junction) {
        reduce(junction);
        prepare_for(junction);
        operators_.push_back({junction, scanner_.start()});
    }

    void close_parenthesis() {
        reduce(Symbol::Or);
        if (operators_.empty())
            scanner_.fail(scanner_.start(), "unmatched \")\"");
        operators_.pop_back();
    }

    // Applies the waiting operators that bind at least as tightly as `loosest`.
    void reduce(Symbol loosest) {
        for (; !operators_.empty() && operators_.back().symbol <= loosest; operators_.pop_back()) {
            const Symbol symbol = operators_.back().symbol;
            if (symbol == Symbol::Not) {
                const NodeId operand = finish_value();
                nodes_.back() = graph_.negation(operand);
            } else {
                prepare_for(symbol);
                values_.pop_back();
                values_.back().junction = symbol;
            }
        }
    }

    void prepare_for(Symbol junction) {
        if (values_.back().junction != junction)
            finish_value();
    }

    // Makes the last value a single node.
    NodeId finish_value() {
        Value &value = values_.back();
        if (value.junction != Symbol::Operand) {
            const NodeId id = graph_.junction(value.junction == Symbol::And ? Tag::And : Tag::Or,
                                              {&nodes_[value.first], nodes_.size() - value.first});
            nodes_.resize(value.first);
            nodes_.push_back(id);
            value.junction = Symbol::Operand;
        }
        return nodes_.back();
    }

    Scanner scanner_;
    Graph graph_;
    Vector<Operator> operators_;
    Vector<Value> values_;
    Vector<NodeId> nodes_;
    Pacer pacer_;
};

}  // namespace

void parse_text(Bytes text, ByteBuffer &out) {
    // Most input is one event, which needs no graph.
    Scanner scanner(text);
    if (scanner.next() == Symbol::Operand) {
        const Token token = scanner.operand();
        if (scanner.next() == Symbol::End) {
            out.clear();
            append_token(token, out);
            return check_size(out.size());
        }
    }
    Parser(text).parse(out);
}

}  // namespace tpset::lineage
