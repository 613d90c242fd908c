// A term without one of its atoms is a *rest*. A staircase is a series of atoms in which each
// completes some of the rests that the one before it does:
//
//          x  y  z        p1 = a
//       a  *  *  *        p2 = p1 | b          p1 & x | p2 & y | p3 & z
//       b     *  *        p3 = p2 | c
//       c        *
//
// The chain of ORs is as long as the series, and is easy to eliminate. Staircases are found
// greedily: the next atom is the one that keeps the most rests.
#include <algorithm>
#include <queue>

#include "core/base/id_table.h"
#include "core/probability/dnf.h"

namespace tpset::probability {
namespace {

// Lower ones are not worth a look.
constexpr std::size_t kLeastRests = 5;

// A staircase must replace this many terms for each rest and each atom that it has.
constexpr std::size_t kLeastGain = 2;

using RestId = std::uint32_t;

// Atoms by a count that only falls. An entry is put right when it comes to the top.
using Counted = std::pair<std::uint32_t, Atom>;
using Queue = std::priority_queue<Counted, Vector<Counted>>;

// An atom in a term.
struct Place {
    std::uint32_t term;
    Atom atom;
    RestId rest;
};

class Staircases {
  public:
    Staircases(Circuit &circuit, Dnf &dnf, std::size_t &effort)
        : circuit_(circuit),
          dnf_(dnf),
          effort_(effort),
          covered_(dnf.terms.size()),
          kept_(dnf.atoms.size()) {}

    void run() {
        index_rests();
        Queue starts;
        for (Atom atom = 0; atom < by_atom_.size(); atom++, pacer_.step()) {
            if (by_atom_[atom].size() >= kLeastRests)
                starts.emplace(by_atom_[atom].size(), atom);
        }
        while (!starts.empty() && starts.top().first >= kLeastRests && effort_ > 0) {
            const auto [promised, start] = starts.top();
            starts.pop();
            std::uint32_t rests = 0;
            for_each_uncovered(by_atom_[start], [&](const Place & /*place*/) { rests++; });
            if (rests < promised) {
                starts.emplace(rests, start);
                continue;
            }
            climb_from(start);
            if (replaced_.size() >= kLeastGain * (series_.size() + ends_.size()))
                replace();
        }

        for (std::uint32_t id = 0; id < dnf_.terms.size(); id++, pacer_.step()) {
            if (!covered_[id])
                fresh_.push_back(dnf_.terms[id]);
        }
        dnf_.terms = std::move(fresh_);
    }

  private:
    // A rest, and how many atoms of the series complete it.
    struct End {
        RestId rest;
        std::size_t atoms;
    };

    bool same_rest(const Place &a, const Place &b) const {
        const Span<Atom> left = dnf_.terms[a.term];
        const Span<Atom> right = dnf_.terms[b.term];
        if (left.size() != right.size())
            return false;
        for (std::size_t n = 1, i = 0, j = 0; n < left.size(); n++, i++, j++) {
            i += left[i] == a.atom ? 1 : 0;
            j += right[j] == b.atom ? 1 : 0;
            if (left[i] != right[j])
                return false;
        }
        return true;
    }

    void index_rests() {
        Vector<std::uint32_t> uses(dnf_.atoms.size());
        for (const Atom atom : dnf_.terms.items)
            uses[atom]++;

        Vector<Place> places;
        IdTable index;
        for (std::uint32_t id = 0; id < dnf_.terms.size(); id++, pacer_.step()) {
            const std::uint64_t hash = hash_of_term(dnf_.terms[id]);
            for (const Atom atom : dnf_.terms[id]) {
                if (uses[atom] < 2)
                    continue;
                Place place = {id, atom, static_cast<RestId>(examples_.size())};
                place.rest = index.intern(hash - hash_of_atom(atom), place.rest, [&](RestId other) {
                    return same_rest(place, examples_[other]);
                });
                if (place.rest == examples_.size())
                    examples_.push_back(place);
                places.push_back(place);
            }
        }
        by_atom_ = Lists<Place>::gather(dnf_.atoms.size(), [&](auto file) {
            for (const Place &place : places)
                file(place.atom, place);
        });
        by_rest_ = Lists<Place>::gather(examples_.size(), [&](auto file) {
            for (const Place &place : places)
                file(place.rest, place);
        });
        heights_.resize(examples_.size());
    }

    template <typename Visit>
    void for_each_uncovered(Span<Place> places, Visit visit) {
        effort_ -= std::min(effort_, places.size());
        for (const Place &place : places) {
            pacer_.step();
            if (!covered_[place.term])
                visit(place);
        }
    }

    void climb_from(Atom start) {
        series_.assign(1, start);
        ends_.clear();
        replaced_.clear();
        Vector<RestId> open;
        for_each_uncovered(by_atom_[start], [&](const Place &place) {
            open.push_back(place.rest);
            replaced_.push_back(place.term);
        });

        Vector<Atom> candidates;
        for (const RestId rest : open) {
            heights_[rest] = 1;
            for_each_uncovered(by_rest_[rest], [&](const Place &place) {
                if (kept_[place.atom]++ == 0 && place.atom != start)
                    candidates.push_back(place.atom);
            });
        }
        Queue queue;
        for (const Atom atom : candidates)
            queue.emplace(kept_[atom], atom);

        while (!queue.empty() && queue.top().first > 1) {
            const auto [promised, atom] = queue.top();
            queue.pop();
            if (promised == kept_[atom])
                step_to(atom, open);
            else
                queue.emplace(kept_[atom], atom);
        }
        for (const RestId rest : open)
            close(rest);
    }

    void step_to(Atom atom, Vector<RestId> &open) {
        const std::size_t height = series_.size();
        series_.push_back(atom);
        for_each_uncovered(by_atom_[atom], [&](const Place &place) {
            if (heights_[place.rest] == height) {
                heights_[place.rest]++;
                replaced_.push_back(place.term);
            }
        });
        const auto ended = std::partition(open.begin(), open.end(),
                                          [&](RestId rest) { return heights_[rest] > height; });
        std::for_each(ended, open.end(), [&](RestId rest) { close(rest); });
        open.erase(ended, open.end());
    }

    void close(RestId rest) {
        ends_.push_back({rest, std::exchange(heights_[rest], 0)});
        for_each_uncovered(by_rest_[rest], [&](const Place &place) { kept_[place.atom]--; });
    }

    void replace() {
        for (const std::uint32_t id : replaced_)
            covered_[id] = true;
        Vector<Literal> none;  // of the series so far
        std::size_t used = 0;
        for (const End &end : ends_) {
            if (used < end.atoms) {
                for (; used < end.atoms; used++)
                    none.push_back(!dnf_.atoms[series_[used]]);
                none.assign(1, circuit_.keep_whole(circuit_.conjunction(span_of(none))));
                dnf_.atoms.push_back(!none[0]);
            }
            const Place &example = examples_[end.rest];
            for (const Atom atom : dnf_.terms[example.term]) {
                if (atom != example.atom)
                    fresh_.items.push_back(atom);
            }
            fresh_.items.push_back(static_cast<Atom>(dnf_.atoms.size() - 1));
            fresh_.end_list();
        }
    }

    Circuit &circuit_;
    Dnf &dnf_;
    std::size_t &effort_;
    Vector<Place> examples_;  // by rest
    Lists<Place> by_atom_;
    Lists<Place> by_rest_;
    Vector<bool> covered_;  // by term
    Lists<Atom> fresh_;
    Pacer pacer_;

    // The staircase that is being tried.
    Vector<Atom> series_;
    Vector<End> ends_;  // lowest first
    Vector<std::uint32_t> replaced_;
    Vector<std::uint32_t> heights_;  // by rest; 0 unless it is open
    Vector<std::uint32_t> kept_;     // by atom: the open rests that it completes
};

}  // namespace

void merge_staircases(Circuit &circuit, Dnf &dnf, std::size_t &effort) {
    Staircases(circuit, dnf, effort).run();
}

}  // namespace tpset::probability
