#include "core/probability/problem.h"

#include <algorithm>
#include <optional>

#include "core/base/pacer.h"
#include "core/base/text.h"
#include "core/probability/factoring.h"

namespace tpset::probability {
namespace {

using lineage::Tag;

// A shared gate with more inputs is not spliced into the gates above it.
constexpr std::size_t kMostCopiedInputs = 16;

// A part of a formula: still a plain number if none of its events occurs elsewhere.
struct Part {
    std::optional<Value> folded;
    Literal literal = Literal::True;
};

class CircuitBuilder {
  public:
    CircuitBuilder(Problem &problem, Purpose purpose, CircuitForm form)
        : problem_(problem), purpose_(purpose), form_(form), factoring_(problem.circuit) {}

    void count_events(lineage::View formula) {
        for (lineage::Tokens tokens(formula); !tokens.done(); pacer_.step()) {
            const char *start = tokens.position();
            const lineage::Token token = tokens.next();
            if (token.is_event())
                occurrences_.push_back(problem_.events.add(token));
            else if (token.tag == Tag::Reference)
                referenced_.push_back(start - tokens.distance());
        }
    }

    void value_events() {
        paced_sort(referenced_.begin(), referenced_.end(), std::less<>());
        referenced_.erase(std::unique(referenced_.begin(), referenced_.end()), referenced_.end());
        shared_.resize(referenced_.size());

        for (const lineage::Event &event : problem_.events) {
            pacer_.step();
            const bool bare = event.token.tag == Tag::Bare;
            if (bare && purpose_ != Purpose::Possibility)
                refuse_bare_event(event.token.name);
            const double p = bare ? 0.5 : event.token.p;
            const Value value = problem_.tape.fresh(chance_in<Wide>(chance_of(p)));
            problem_.event_values.push_back(value);

            if ((p == 0 || p == 1) && purpose_ != Purpose::Influence)
                event_literals_.emplace_back(p == 1 ? Literal::True : Literal::False);
            else if (event.occurrences > 1)
                event_literals_.emplace_back(problem_.circuit.variable(value));
            else
                event_literals_.emplace_back();
        }
    }

    Literal translate(lineage::View formula) {
        Part part;
        for (lineage::Tokens tokens(lineage::body_of(formula)); !tokens.done(); pacer_.step()) {
            const char *start = tokens.position();
            const lineage::Token token = tokens.next();
            if (is_operator(token.tag)) {
                open_.push_back({token.tag, token.name, start, inputs_.size(), terms_.size(), {}});
                continue;
            }
            if (token.is_event()) {
                part = share_if_referenced(start, next_event());
            } else if (token.tag == Tag::Reference) {
                part = {{}, *shared_at(start - tokens.distance())};
            } else if (token.tag != Tag::End) {
                part = {{}, token.tag == Tag::True ? Literal::True : Literal::False};
            } else if (close_as_term()) {
                continue;
            } else {
                const Open open = open_.back();
                open_.pop_back();
                part = share_if_referenced(open.start,
                                           open.tag == Tag::AtLeast ? count(open) : junction(open));
            }

            for (; !open_.empty() && open_.back().tag == Tag::Not; open_.pop_back())
                part = negation(part);
            if (!open_.empty())
                add_operand(part);
        }
        return as_literal(part);
    }

  private:
    // An OR is gathered as the negated AND of its negated operands.
    struct Open {
        Tag tag;
        Bytes numbers;
        const char *start;
        std::size_t first_input;
        std::size_t first_term;
        std::optional<Value> folded;
    };

    Literal as_literal(const Part &part) {
        return part.folded ? problem_.circuit.variable(*part.folded) : part.literal;
    }

    Literal *shared_at(const char *start) {
        const auto found =
            std::lower_bound(referenced_.begin(), referenced_.end(), start, std::less<>());
        return found != referenced_.end() && *found == start ? &shared_[found - referenced_.begin()]
                                                             : nullptr;
    }

    Part share_if_referenced(const char *start, const Part &part) {
        Literal *shared = shared_at(start);
        if (shared == nullptr)
            return part;
        *shared = as_literal(part);
        if (problem_.circuit.inputs(node_of(*shared)).size() > kMostCopiedInputs)
            problem_.circuit.keep_whole(*shared);
        return {{}, *shared};
    }

    Part next_event() {
        const lineage::EventId id = occurrences_[next_occurrence_++];
        if (event_literals_[id])
            return {{}, *event_literals_[id]};
        return {problem_.event_values[id]};
    }

    Part negation(const Part &part) {
        return part.folded ? Part{problem_.tape.negation(*part.folded)} : Part{{}, !part.literal};
    }

    void add_operand(const Part &operand) {
        Open &open = open_.back();
        if (open.tag == Tag::AtLeast)
            return inputs_.push_back(as_literal(operand));
        const Part part = open.tag == Tag::Or ? negation(operand) : operand;
        if (part.folded)
            open.folded =
                open.folded ? problem_.tape.both(*open.folded, *part.folded) : part.folded;
        else if (part.literal != Literal::True)
            inputs_.push_back(part.literal);
    }

    Span<Literal> inputs_of(const Open &open) const {
        return {inputs_.data() + open.first_input, inputs_.size() - open.first_input};
    }

    // A term of a junction gets no gate yet, since factoring may do away with it.
    bool close_as_term() {
        const Open &open = open_.back();
        if (form_ != CircuitForm::Factored || open_.size() < 2 || open.tag == Tag::AtLeast ||
            inputs_of(open).empty() || terms_.size() > open.first_term)
            return false;
        const bool negated = open_[open_.size() - 2].tag == Tag::Not;
        const std::size_t depth = open_.size() - (negated ? 2 : 1);
        if (depth == 0 || open_[depth - 1].tag == Tag::AtLeast ||
            (open_[depth - 1].tag == open.tag) != negated || shared_at(open.start) != nullptr)
            return false;

        if (open.folded)
            inputs_.push_back(problem_.circuit.variable(*open.folded));
        const Span<Literal> term = inputs_of(open);
        if (std::find(term.begin(), term.end(), Literal::False) == term.end())
            terms_.push_back(term);
        inputs_.resize(open.first_input);
        open_.resize(depth);
        return true;
    }

    Part junction(const Open &open) {
        Part part = {open.folded};
        if (!inputs_of(open).empty() || terms_.size() > open.first_term) {
            if (open.folded)
                inputs_.push_back(problem_.circuit.variable(*open.folded));
            part = {{}, conjunction(open)};
            inputs_.resize(open.first_input);
            terms_.truncate(open.first_term);
        }
        return open.tag == Tag::Or ? negation(part) : part;
    }

    Literal conjunction(const Open &open) {
        if (form_ == CircuitForm::Factored) {
            if (const auto factored = factoring_.factor(inputs_of(open), terms_, open.first_term)) {
                problem_.factored = true;
                return *factored;
            }
        }
        for (std::size_t i = open.first_term; i < terms_.size(); i++)
            inputs_.push_back(!problem_.circuit.conjunction(terms_[i]));
        return problem_.circuit.conjunction(inputs_of(open));
    }

    Part count(const Open &open) {
        lineage::Threshold threshold(open.numbers);
        Vector<std::int64_t> weights(inputs_of(open).size());
        std::generate(weights.begin(), weights.end(), [&] { return threshold.next_weight(); });
        const Literal gate =
            problem_.circuit.at_least(threshold.k(), inputs_of(open), span_of(weights));
        inputs_.resize(open.first_input);
        return {{}, gate};
    }

    Problem &problem_;
    Purpose purpose_;
    CircuitForm form_;
    Factoring factoring_;
    Vector<const char *> referenced_;  // where the shared parts start
    Vector<Literal> shared_;           // and what they became
    Lists<Literal> terms_;
    Vector<lineage::EventId> occurrences_;
    std::size_t next_occurrence_ = 0;
    Vector<std::optional<Literal>> event_literals_;
    Vector<Open> open_;
    Vector<Literal> inputs_;
    Pacer pacer_;
};

}  // namespace

void refuse_bare_event(Bytes name) {
    throw Error(Condition::InvalidParameterValue, "event " + quoted(name) + " has no probability",
                {},
                "Write it as name:probability, use lineage_with(), or give the operand a column "
                "\"p\" beside the single event.");
}

Problem::Problem(std::initializer_list<lineage::View> formulas, Purpose purpose,
                 std::size_t memory_limit, CircuitForm form)
    : budget(memory_limit), tape(purpose == Purpose::Influence), circuit(budget) {
    CircuitBuilder builder(*this, purpose, form);
    for (const lineage::View formula : formulas)
        builder.count_events(formula);
    builder.value_events();
    for (const lineage::View formula : formulas)
        roots.push_back(builder.translate(formula));
}

}  // namespace tpset::probability
