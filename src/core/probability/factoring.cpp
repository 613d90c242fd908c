#include "core/probability/factoring.h"

#include <algorithm>

namespace tpset::probability {
namespace {

// Unless some atom is in this many terms, any product is small enough to eliminate.
constexpr std::size_t kFewestTerms = 5;

bool has_frequent_atom(const Dnf &dnf) {
    Vector<std::uint8_t> uses(dnf.atoms.size());
    return std::any_of(dnf.terms.items.begin(), dnf.terms.items.end(),
                       [&](Atom atom) { return ++uses[atom] == kFewestTerms; });
}

}  // namespace

std::optional<Literal> Factoring::factor(Span<Literal> inputs, const Lists<Literal> &terms,
                                         std::size_t first) {
    const auto is_term = [&](Literal input) {
        return is_negated(input) && circuit_.is_spliced(node_of(input));
    };
    if (terms.size() - first + std::count_if(inputs.begin(), inputs.end(), is_term) < kFewestTerms)
        return std::nullopt;

    atoms_.resize(2 * std::size_t{circuit_.size()});
    Dnf dnf;
    dnf.terms.starts.reserve(1 + inputs.size() + terms.size() - first);
    dnf.terms.items.reserve(2 * inputs.size() + terms.items.size() - terms.starts[first]);
    Pacer pacer;
    for (const Literal input : inputs) {
        pacer.step();
        const Literal negation = !input;
        add_term(is_term(input) ? circuit_.inputs(node_of(input)) : Span<Literal>{&negation, 1},
                 dnf);
    }
    for (std::size_t i = first; i < terms.size(); i++, pacer.step())
        add_term(terms[i], dnf);

    if (!has_frequent_atom(dnf))
        return std::nullopt;

    // A small gain is not worth it: the terms would no longer be found in other gates that have
    // them.
    const std::size_t before = dnf.size();
    shrink(dnf);
    if (dnf.size() > before / 4 * 3)
        return std::nullopt;
    return none_of(dnf);
}

void Factoring::add_term(Span<Literal> literals, Dnf &dnf) {
    Vector<Atom> &items = dnf.terms.items;
    for (const Literal literal : literals) {
        Atom &atom = atoms_[static_cast<std::size_t>(literal)];
        if (atom >= dnf.atoms.size() || dnf.atoms[atom] != literal) {
            atom = static_cast<Atom>(dnf.atoms.size());
            dnf.atoms.push_back(literal);
        }
        items.push_back(atom);
    }
    const auto start = items.begin() + dnf.terms.starts.back();
    std::sort(start, items.end());
    items.erase(std::unique(start, items.end()), items.end());
    dnf.terms.end_list();
}

void Factoring::shrink(Dnf &dnf) {
    // Merging can go on for long with little gain, where a staircase would end it at once.
    constexpr int kSlowRounds = 5;
    std::size_t effort = 24 * dnf.size();

    absorb(dnf);
    for (int slow_rounds = 0; dnf.size() > 1 && effort > 0;) {
        const std::size_t before = dnf.size();
        effort -= std::min(effort, before);
        merge_alternatives(circuit_, dnf);
        merge_companions(circuit_, dnf);
        slow_rounds += dnf.size() > before - before / 16 ? 1 : 0;
        if (dnf.size() == before || slow_rounds > kSlowRounds) {
            merge_staircases(circuit_, dnf, effort);
            slow_rounds = 0;
        }
        if (dnf.size() == before)
            break;
    }
}

Literal Factoring::none_of(const Dnf &dnf) {
    Vector<Literal> inputs;
    Vector<Literal> literals;
    for (std::size_t i = 0; i < dnf.terms.size(); i++) {
        literals.clear();
        for (const Atom atom : dnf.terms[i])
            literals.push_back(dnf.atoms[atom]);
        inputs.push_back(!circuit_.conjunction(span_of(literals)));
    }
    return circuit_.conjunction(span_of(inputs));
}

}  // namespace tpset::probability
