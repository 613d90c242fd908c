// An OR of terms, each an AND of atoms, and the rewritings that make it smaller. An atom is any
// literal. The rewritings are laws of logic, and so hold however the atoms depend on each other.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/hash.h"
#include "core/base/lists.h"
#include "core/probability/circuit.h"

namespace tpset::probability {

using Atom = std::uint32_t;

struct Dnf {
    Vector<Literal> atoms;
    Lists<Atom> terms;  // each ascending

    std::size_t size() const { return terms.items.size(); }
};

// A sum, so that an atom can be taken out again.
inline std::uint64_t hash_of_atom(Atom atom) {
    return hash_word(atom + kGoldenRatio);
}

inline std::uint64_t hash_of_term(Span<Atom> term) {
    std::uint64_t sum = 0;
    for (const Atom atom : term)
        sum += hash_of_atom(atom);
    return sum;
}

// Drops repeats, and terms that contain another: a | a & b is a. The others need distinct terms.
void absorb(Dnf &dnf);

// Atoms that occur only together become one: their AND.
void merge_companions(Circuit &circuit, Dnf &dnf);

// Atoms that can stand in for each other become one: a & c | b & c is (a | b) & c. These two
// merges, repeated, make a single atom of every hierarchical query's lineage.
void merge_alternatives(Circuit &circuit, Dnf &dnf);

// Where atoms go with ever fewer of the same partners, as after a join on an inequality, each
// partner gets one term: a & x | a & y | b & y is a & x | (a | b) & y. Uses up some of `effort`.
void merge_staircases(Circuit &circuit, Dnf &dnf, std::size_t &effort);

}  // namespace tpset::probability
