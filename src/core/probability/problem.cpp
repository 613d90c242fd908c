#include "core/probability/problem.h"

#include <optional>

#include "core/base/pacer.h"
#include "core/base/text.h"

namespace tpset::probability {
namespace {

using lineage::Tag;

// A part of a formula: still a plain number if none of its events occurs elsewhere.
struct Part {
    std::optional<Value> folded;
    Literal literal = Literal::True;
};

class Translator {
  public:
    Translator(Problem &problem, Purpose purpose) : problem_(problem), purpose_(purpose) {}

    void count_events(lineage::View formula) {
        for (lineage::Tokens tokens(formula); !tokens.done(); pacer_.step()) {
            const lineage::Token token = tokens.next();
            if (token.is_event())
                occurrences_.push_back(problem_.events.add(token));
        }
    }

    void value_events() {
        for (const lineage::Event &event : problem_.events) {
            pacer_.step();
            const bool bare = event.token.tag == Tag::Bare;
            if (bare && purpose_ != Purpose::Possibility)
                refuse_bare_event(event.token.name);
            const double p = bare ? 0.5 : event.token.p;
            const Value value = problem_.tape.fresh(chance_of(p));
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
        for (lineage::Tokens tokens(formula); !tokens.done(); pacer_.step()) {
            const lineage::Token token = tokens.next();
            if (token.tag >= Tag::And) {
                open_.push_back({token.tag, inputs_.size(), {}});
                continue;
            }
            if (token.is_event())
                part = next_event();
            else if (token.tag == Tag::End)
                part = close_junction();
            else
                part = {{}, token.tag == Tag::True ? Literal::True : Literal::False};

            for (; !open_.empty() && open_.back().tag == Tag::Not; open_.pop_back())
                part = negation(part);
            if (!open_.empty())
                add_operand(part);
        }
        return part.folded ? problem_.circuit.variable(*part.folded) : part.literal;
    }

  private:
    // An OR is gathered as the negated AND of its negated operands.
    struct Open {
        Tag tag;
        std::size_t first_input;
        std::optional<Value> folded;
    };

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
        const Part part = open.tag == Tag::Or ? negation(operand) : operand;
        if (part.folded)
            open.folded =
                open.folded ? problem_.tape.both(*open.folded, *part.folded) : part.folded;
        else if (part.literal != Literal::True)
            inputs_.push_back(part.literal);
    }

    Part close_junction() {
        const Open open = open_.back();
        open_.pop_back();
        Part part = {open.folded};
        if (inputs_.size() > open.first_input) {
            if (open.folded)
                inputs_.push_back(problem_.circuit.variable(*open.folded));
            part = {{},
                    problem_.circuit.conjunction(
                        {&inputs_[open.first_input], inputs_.size() - open.first_input})};
            inputs_.resize(open.first_input);
        }
        return open.tag == Tag::Or ? negation(part) : part;
    }

    Problem &problem_;
    Purpose purpose_;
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
                 std::size_t memory_limit)
    : budget(memory_limit), tape(purpose == Purpose::Influence), circuit(budget) {
    Translator translator(*this, purpose);
    for (const lineage::View formula : formulas)
        translator.count_events(formula);
    translator.value_events();
    for (const lineage::View formula : formulas)
        roots.push_back(translator.translate(formula));
}

}  // namespace tpset::probability
