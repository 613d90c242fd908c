// Hashes find the candidates, and the terms themselves then prove them right.
#include "core/probability/dnf.h"

#include <algorithm>
#include <numeric>

#include "core/base/id_table.h"

namespace tpset::probability {
namespace {

// Finds terms by their atoms.
class TermIndex {
  public:
    explicit TermIndex(const Lists<Atom> &terms) : terms_(terms) {}

    // Returns whether the term is the first of its kind.
    bool add(std::uint32_t id) {
        const Span<Atom> term = terms_[id];
        return index_.intern(hash_of_term(term), id,
                             [&](std::uint32_t other) { return is(other, term); }) == id;
    }

    std::optional<std::uint32_t> find(Span<Atom> term) const {
        return index_.find(hash_of_term(term), [&](std::uint32_t id) { return is(id, term); });
    }

  private:
    bool is(std::uint32_t id, Span<Atom> term) const {
        return std::equal(term.begin(), term.end(), terms_[id].begin(), terms_[id].end());
    }

    const Lists<Atom> &terms_;
    IdTable index_;
};

template <typename Keep>
Lists<Atom> terms_that(const Lists<Atom> &terms, Keep keep) {
    Lists<Atom> kept;
    Pacer pacer;
    for (std::uint32_t id = 0; id < terms.size(); id++, pacer.step()) {
        if (keep(id))
            kept.push_back(terms[id]);
    }
    return kept;
}

// The atoms in classes of equal signature, each led by its first.
struct Classes {
    // An atom's signature is the sum of share(term's hash, atom) over its terms.
    template <typename Share>
    Classes(const Dnf &dnf, Share share) : leaders(dnf.atoms.size()), sizes(dnf.atoms.size()) {
        Vector<std::uint64_t> signatures(dnf.atoms.size());
        Pacer pacer;
        for (std::uint32_t id = 0; id < dnf.terms.size(); id++, pacer.step()) {
            const std::uint64_t hash = hash_of_term(dnf.terms[id]);
            for (const Atom atom : dnf.terms[id])
                signatures[atom] += hash_word(share(hash, atom) + kGoldenRatio);
        }
        IdTable index;
        for (Atom atom = 0; atom < leaders.size(); atom++, pacer.step()) {
            const auto same = [&](Atom other) { return signatures[other] == signatures[atom]; };
            leaders[atom] =
                signatures[atom] == 0 ? atom : index.intern(signatures[atom], atom, same);
            sizes[leaders[atom]]++;
            any |= leaders[atom] != atom;
        }
    }

    bool leads(Atom atom) const { return leaders[atom] == atom; }

    // Makes each leader the AND of its class, or the OR.
    void merge(Circuit &circuit, Dnf &dnf, bool as_or) const {
        const auto members = Lists<Literal>::gather(leaders.size(), [&](auto file) {
            for (Atom atom = 0; atom < leaders.size(); atom++)
                file(leaders[atom], negate_if(as_or, dnf.atoms[atom]));
        });
        for (Atom atom = 0; atom < leaders.size(); atom++) {
            if (sizes[atom] > 1)
                dnf.atoms[atom] =
                    circuit.keep_whole(negate_if(as_or, circuit.conjunction(members[atom])));
        }
    }

    Vector<Atom> leaders;
    Vector<std::uint32_t> sizes;  // by leader
    bool any = false;
};

}  // namespace

void absorb(Dnf &dnf) {
    // A term's subsets are tried one by one, so only so many of its atoms are looked at.
    constexpr std::size_t kMostAtoms = 10;
    std::size_t effort = 32 * dnf.size();

    TermIndex index(dnf.terms);
    Vector<bool> first(dnf.terms.size());
    Vector<std::size_t> shortest(dnf.atoms.size(), SIZE_MAX);
    unsigned lengths = 0;
    Pacer pacer;
    for (std::uint32_t id = 0; id < dnf.terms.size(); id++, pacer.step()) {
        const Span<Atom> term = dnf.terms[id];
        first[id] = index.add(id);
        lengths |= term.size() <= kMostAtoms ? 1U << term.size() : 0;
        for (const Atom atom : term)
            shortest[atom] = std::min(shortest[atom], term.size());
    }

    const auto contains_another = [&](Span<Atom> term) {
        Atom candidates[kMostAtoms];
        std::size_t count = 0;
        for (const Atom atom : term) {
            if (shortest[atom] < term.size() && count < kMostAtoms)
                candidates[count++] = atom;
        }
        for (unsigned subset = 1; subset < 1U << count && effort > 0; subset++, effort--) {
            Atom chosen[kMostAtoms];
            std::size_t length = 0;
            for (unsigned rest = subset; rest != 0; rest &= rest - 1)
                chosen[length++] = candidates[__builtin_ctz(rest)];
            if (length < term.size() && (lengths >> length & 1) != 0 &&
                index.find({chosen, length}))
                return true;
        }
        return false;
    };
    dnf.terms = terms_that(
        dnf.terms, [&](std::uint32_t id) { return first[id] && !contains_another(dnf.terms[id]); });
}

void merge_companions(Circuit &circuit, Dnf &dnf) {
    const Classes classes(dnf, [](std::uint64_t term, Atom /*atom*/) { return term; });
    if (!classes.any)
        return;

    // Each term must have all of a class or none.
    Lists<Atom> shorter;
    Pacer pacer;
    for (std::uint32_t id = 0; id < dnf.terms.size(); id++, pacer.step()) {
        const Span<Atom> term = dnf.terms[id];
        std::size_t members = 0;
        for (const Atom atom : term) {
            if (classes.leads(atom)) {
                shorter.items.push_back(atom);
                members += classes.sizes[atom];
            } else if (!std::binary_search(term.begin(), term.end(), classes.leaders[atom])) {
                return;
            }
        }
        if (members != term.size())
            return;
        shorter.end_list();
    }
    classes.merge(circuit, dnf, false);
    dnf.terms = std::move(shorter);
}

void merge_alternatives(Circuit &circuit, Dnf &dnf) {
    const Classes classes(dnf,
                          [](std::uint64_t term, Atom atom) { return term - hash_of_atom(atom); });
    if (!classes.any)
        return;

    Lists<Atom> kept = terms_that(dnf.terms, [&](std::uint32_t id) {
        const Span<Atom> term = dnf.terms[id];
        return std::all_of(term.begin(), term.end(),
                           [&](Atom atom) { return classes.leads(atom); });
    });

    // Multiplied out, the kept terms must give all terms, and no more.
    TermIndex index(kept);
    double products = 0;
    Pacer pacer;
    for (std::uint32_t id = 0; id < kept.size(); id++, pacer.step()) {
        index.add(id);
        products +=
            std::accumulate(kept[id].begin(), kept[id].end(), 1.0,
                            [&](double all, Atom atom) { return all * classes.sizes[atom]; });
    }
    if (products != dnf.terms.size())
        return;
    Vector<Atom> leaders;
    for (std::uint32_t id = 0; id < dnf.terms.size(); id++, pacer.step()) {
        leaders.clear();
        for (const Atom atom : dnf.terms[id])
            leaders.push_back(classes.leaders[atom]);
        std::sort(leaders.begin(), leaders.end());
        if (!index.find(span_of(leaders)))
            return;
    }
    classes.merge(circuit, dnf, true);
    dnf.terms = std::move(kept);
}

}  // namespace tpset::probability
