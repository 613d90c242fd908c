#include "core/aggregate/combinations.h"

#include <algorithm>
#include <string>

#include "core/aggregate/truth.h"
#include "core/base/error.h"
#include "core/base/pacer.h"
#include "core/lineage/combine.h"
#include "core/lineage/events.h"
#include "core/lineage/order.h"
#include "core/probability/probability.h"

namespace tpset::aggregate {
namespace {

using lineage::Graph;
using lineage::NodeId;
using lineage::Tag;
using lineage::View;
using Table = Vector<std::uint64_t>;

constexpr std::size_t kVariablesInWord = 6;

std::size_t words_for(std::size_t variables) {
    return std::size_t{1} << (std::max(variables, kVariablesInWord) - kVariablesInWord);
}

void set_bit(Table &table, std::uint32_t bit) {
    table[bit / 64] |= std::uint64_t{1} << bit % 64;
}

bool is_empty(const Table &table) {
    return std::all_of(table.begin(), table.end(), [](std::uint64_t word) { return word == 0; });
}

// The half of a table in which the last of its variables has a given value.
class Half {
  public:
    Half(const Table &table, std::size_t variables, bool value) : words_(table.data()) {
        if (variables > kVariablesInWord) {
            words_ += value ? table.size() / 2 : 0;
            return;
        }
        const unsigned bits = 1U << (variables - 1);
        shift_ = value ? bits : 0;
        mask_ = (std::uint64_t{1} << bits) - 1;
    }

    std::uint64_t operator[](std::size_t i) const { return words_[i] >> shift_ & mask_; }

  private:
    const std::uint64_t *words_;
    unsigned shift_ = 0;
    std::uint64_t mask_ = UINT64_MAX;
};

void unite(Half a, Half b, Table &out) {
    for (std::size_t i = 0; i < out.size(); i++)
        out[i] = a[i] | b[i];
}

bool overlap(Half a, Half b, std::size_t words) {
    for (std::size_t i = 0; i < words; i++) {
        if ((a[i] & b[i]) != 0)
            return true;
    }
    return false;
}

bool precedes(View a, View b) {
    return lineage::compare(a, b) < 0;
}

}  // namespace

bool Combinations::can_take(Span<View> rows) {
    constexpr Mask kNever = Mask{1} << kMaxRows;
    possible_.clear();
    variables_.clear();
    needs_.clear();
    Pacer pacer;
    for (const View row : rows) {
        pacer.step();
        const Truth truth = truth_of(row, memory_);
        needs_.push_back(truth == Truth::Never ? kNever : truth == Truth::Sometimes);
        if (truth == Truth::Sometimes)
            variables_.push_back(row);
    }
    paced_sort(variables_.begin(), variables_.end(), precedes);
    variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
    return variables_.size() <= kMaxRows;
}

void Combinations::check(Span<View> rows) {
    if (!can_take(rows))
        throw Error(Condition::ProgramLimitExceeded, "too many uncertain rows are valid together",
                    "The answer is worked out for each combination of " +
                        std::to_string(variables_.size()) + " rows, and the limit is " +
                        std::to_string(kMaxRows) + ".",
                    hint_);
}

void Combinations::find(Span<View> rows) {
    check(rows);
    Pacer pacer;
    for (std::size_t row = 0; row < rows.size(); row++, pacer.step()) {
        if (needs_[row] == 1)
            needs_[row] <<=
                std::find(variables_.begin(), variables_.end(), rows[row]) - variables_.begin();
    }
    graph_.reset();
    probabilities_.clear();
    tied_ = find_tied_variables();
    list(variables_.size(), 0, lineage::kTrue);
}

Combinations::Mask Combinations::find_tied_variables() const {
    lineage::Events events;
    Vector<Mask> users;  // for each event
    Mask tied = 0;
    Pacer pacer;
    for (std::size_t i = 0; i < variables_.size(); i++) {
        const Mask bit = Mask{1} << i;
        for (lineage::Tokens tokens(variables_[i]); !tokens.done(); pacer.step()) {
            const lineage::Token token = tokens.next();
            if (!token.is_event())
                continue;
            const lineage::EventId event = events.add(token);
            users.resize(events.size());
            users[event] |= bit;
            tied |= users[event] != bit ? users[event] : 0;
        }
    }
    return tied;
}

// Decides the first variables. `evidence`, which is possible, is what has been decided of the tied
// ones.
void Combinations::list(std::size_t undecided, Mask decided, View evidence) {
    if (undecided == 0)
        return possible_.push_back(decided);
    const std::size_t variable = undecided - 1;
    const Mask bit = Mask{1} << variable;
    if ((tied_ & bit) == 0) {
        list(variable, decided, evidence);
        return list(variable, decided | bit, evidence);
    }

    host::poll_stack();
    ByteBuffer next;
    lineage::subtract(evidence, variables_[variable], next);
    if (!probability::possible(next.view(), memory_))
        return list(variable, decided | bit, evidence);
    list(variable, decided, next.view());
    lineage::conjoin(evidence, variables_[variable], next);
    if (probability::possible(next.view(), memory_))
        list(variable, decided | bit, next.view());
}

void Combinations::start_graph() {
    graph_.emplace();
    for (std::size_t i = 0; i < variables_.size(); i++)
        nodes_[i] = graph_->read(variables_[i]);
    for (std::size_t variables = 0; variables <= variables_.size(); variables++) {
        functions_[variables].yes.resize(words_for(variables));
        functions_[variables].no.resize(words_for(variables));
    }
    possible_table_.assign(words_for(variables_.size()), 0);
    for (const Mask mask : possible_)
        set_bit(possible_table_, mask);
}

void Combinations::write_lineage(Span<Id> combinations, ByteBuffer &out) {
    host::poll();
    if (!graph_)
        start_graph();
    Function &function = functions_[variables_.size()];
    std::fill(function.yes.begin(), function.yes.end(), 0);
    for (const Id combination : combinations)
        set_bit(function.yes, possible_[combination]);
    for (std::size_t i = 0; i < possible_table_.size(); i++)
        function.no[i] = possible_table_[i] & ~function.yes[i];
    graph_->write(diagram(variables_.size()), out);
}

// For functions_[variables]. Overwrites those before it.
NodeId Combinations::diagram(std::size_t variables) {
    const Function &whole = functions_[variables];
    if (is_empty(whole.yes))
        return Graph::kFalseNode;
    if (is_empty(whole.no))
        return Graph::kTrueNode;

    Function &part = functions_[variables - 1];
    const Half yes[] = {{whole.yes, variables, false}, {whole.yes, variables, true}};
    const Half no[] = {{whole.no, variables, false}, {whole.no, variables, true}};
    const auto diagram_between = [&](int first, int second) {
        unite(yes[first], yes[second], part.yes);
        unite(no[first], no[second], part.no);
        return diagram(variables - 1);
    };
    // If the halves agree wherever both matter, the last variable is not needed.
    if (!overlap(yes[0], no[1], part.yes.size()) && !overlap(yes[1], no[0], part.yes.size()))
        return diagram_between(0, 1);
    const NodeId otherwise = diagram_between(0, 0);
    return choice(nodes_[variables - 1], diagram_between(1, 1), otherwise);
}

NodeId Combinations::choice(NodeId test, NodeId then, NodeId otherwise) {
    const auto join = [&](Tag tag, NodeId a, NodeId b) {
        const NodeId operands[] = {a, b};
        return graph_->junction(tag, {operands, 2});
    };
    if (then == Graph::kTrueNode)
        return join(Tag::Or, test, otherwise);
    if (otherwise == Graph::kFalseNode)
        return join(Tag::And, test, then);
    const NodeId fails = graph_->negation(test);
    if (otherwise == Graph::kTrueNode)
        return join(Tag::Or, fails, then);
    if (then == Graph::kFalseNode)
        return join(Tag::And, fails, otherwise);
    return join(Tag::Or, join(Tag::And, test, then), join(Tag::And, fails, otherwise));
}

double Combinations::probability(Span<Id> combinations) {
    if (combinations.size() == size())
        return 1;
    if (tied_ != 0)
        return -1;
    if (probabilities_.empty()) {
        Vector<double> products = {1};
        for (const View variable : variables_) {
            lineage::negate(variable, negation_);
            const double with = probability::exact(variable, memory_);
            const double without = probability::exact(negation_.view(), memory_);
            for (std::size_t mask = 0, before = products.size(); mask < before; mask++) {
                products.push_back(products[mask] * with);
                products[mask] *= without;
            }
        }
        probabilities_.swap(products);
    }
    double sum = 0;
    for (const Id combination : combinations)
        sum += probabilities_[possible_[combination]];
    return std::min(sum, 1.0);
}

}  // namespace tpset::aggregate
