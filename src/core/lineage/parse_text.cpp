// An operator-precedence parser. Its stacks are explicit, so no input can exhaust the real one.
#include "core/base/pacer.h"
#include "core/lineage/graph.h"
#include "core/lineage/parse.h"
#include "core/lineage/scanner.h"

namespace tpset::lineage {
namespace {

constexpr const char *kPartHint = "Define each part before its use: $1 = a | b; $1 & !(c & $1).";

class TextParser {
  public:
    explicit TextParser(Bytes text) : size_(text.size()), scanner_(text) {}

    void parse(ByteBuffer &out) {
        Symbol symbol = next();
        for (; symbol == Symbol::Definition; symbol = next())
            read_definition();
        graph_.write(read_formula(symbol, Symbol::End), out);
    }

  private:
    struct Operator {
        Symbol symbol;
        std::size_t offset;
    };

    struct Count {
        std::int64_t k;
        std::size_t first_node;
        Map<std::size_t, std::int64_t> weights;  // by place in nodes_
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

    // A part can be used only after its definition, so there can be no cycle.
    void read_definition() {
        if (parts_.empty())
            graph_.limit_flattening(size_);
        const std::int64_t number = scanner_.number();
        if (parts_.count(number) > 0)
            scanner_.fail(scanner_.start(), "second definition of $" + std::to_string(number));
        const NodeId part = read_formula(next(), Symbol::Semicolon);
        parts_.emplace(number, part);
    }

    NodeId read_formula(Symbol symbol, Symbol last) {
        for (;; symbol = next()) {
            read_operand(symbol);
            while ((symbol = next()) == Symbol::Close)
                close_parenthesis();
            if (symbol == last)
                break;
            if (symbol == Symbol::And || symbol == Symbol::Or)
                push_junction(symbol);
            else if (symbol == Symbol::Comma)
                end_counted_operand();
            else
                refuse_after_operand(symbol);
        }
        reduce(Symbol::Or);
        if (!operators_.empty())
            scanner_.fail(operators_.back().offset, "unclosed \"(\"");
        const NodeId root = finish_value();
        values_.clear();
        nodes_.clear();
        return root;
    }

    [[noreturn]] void refuse_after_operand(Symbol symbol) const {
        if (symbol == Symbol::Semicolon)
            scanner_.fail_unexpected();
        if (symbol == Symbol::End)
            scanner_.fail(scanner_.start(), "missing \";\" after a definition", kPartHint);
        scanner_.fail(scanner_.start(), "missing operator",
                      "Join events with & or |. Put a name with spaces in double quotes.");
    }

    void read_operand(Symbol symbol) {
        for (; symbol == Symbol::Not || symbol == Symbol::Open || symbol == Symbol::AtLeast ||
               symbol == Symbol::Weight;
             symbol = next()) {
            if (symbol == Symbol::Weight)
                read_weight();
            else if (symbol == Symbol::Not && !operators_.empty() &&
                     operators_.back().symbol == Symbol::Not)
                operators_.pop_back();
            else
                operators_.push_back({symbol, scanner_.start()});
            if (symbol == Symbol::AtLeast)
                counts_.push_back({scanner_.number(), nodes_.size(), {}});
        }
        values_.push_back({Symbol::Operand, nodes_.size()});
        nodes_.push_back(node_for(symbol));
    }

    void read_weight() {
        if (operators_.empty() || operators_.back().symbol != Symbol::AtLeast ||
            !counts_.back().weights.emplace(nodes_.size(), scanner_.number()).second)
            scanner_.fail(scanner_.start(), "misplaced weight",
                          "A weight opens an operand of a count: at_least(3, 2 * a, b, c).");
    }

    NodeId node_for(Symbol symbol) {
        if (symbol == Symbol::Operand) {
            const Token &token = scanner_.operand();
            return token.is_event()         ? graph_.event(token)
                   : token.tag == Tag::True ? Graph::kTrueNode
                                            : Graph::kFalseNode;
        }
        if (symbol == Symbol::Part) {
            const auto found = parts_.find(scanner_.number());
            if (found == parts_.end())
                scanner_.fail(scanner_.start(),
                              "undefined part $" + std::to_string(scanner_.number()), kPartHint);
            return found->second;
        }
        if (symbol == Symbol::Definition)
            scanner_.fail(scanner_.start(), "definition inside a formula", kPartHint);
        if (symbol == Symbol::Comma || symbol == Symbol::Semicolon)
            scanner_.fail_unexpected();
        scanner_.fail(scanner_.start(), "missing event",
                      operators_.empty() && symbol == Symbol::End
                          ? "A row that is certain has the lineage true."
                          : "The operators are !, & and |, each written once.");
    }

    // Its node stays on the stack until the count is closed.
    void end_counted_operand() {
        reduce(Symbol::Or);
        if (operators_.empty() || operators_.back().symbol != Symbol::AtLeast)
            scanner_.fail_unexpected();
        finish_value();
        values_.pop_back();
    }

    void close_count() {
        finish_value();
        const Count &count = counts_.back();
        const Span<NodeId> operands = {&nodes_[count.first_node], nodes_.size() - count.first_node};
        Vector<std::int64_t> weights(operands.size(), 1);
        for (const auto &[place, weight] : count.weights)
            weights[place - count.first_node] = weight;
        std::int64_t missing = count.k;
        for (const std::int64_t weight : weights)
            missing -= std::min(missing, weight);
        if (missing > 0)
            scanner_.fail(operators_.back().offset, "count above what its operands add up to");

        const NodeId id = graph_.at_least(count.k, operands, span_of(weights));
        nodes_.resize(count.first_node);
        nodes_.push_back(id);
        values_.back().first = count.first_node;
        counts_.pop_back();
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
        if (operators_.back().symbol == Symbol::AtLeast)
            close_count();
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

    std::size_t size_;
    Scanner scanner_;
    Graph graph_;
    HashMap<std::int64_t, NodeId> parts_;
    Vector<Count> counts_;  // that are open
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
    TextParser(text).parse(out);
}

}  // namespace tpset::lineage
