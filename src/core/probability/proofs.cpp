#include "core/probability/proofs.h"

#include <algorithm>

namespace tpset::probability {

Proofs::Proofs(Circuit &circuit, Literal root)
    : circuit_(circuit),
      root_(root),
      cone_(circuit.cone(node_of(root))),
      evaluation_(circuit, cone_),
      seen_in_(2 * cone_.size()),
      claimed_by_(cone_.size(), UINT32_MAX),
      proven_(2 * cone_.size()) {
    // A variable takes about as long to draw as this many wires do to follow.
    constexpr std::size_t kDrawing = 24;
    for (const Node node : cone_)
        size_ += circuit.is_gate(node) ? 1 + circuit.inputs(node).size() : kDrawing;
    search_effort_ = 64 * size_;

    for (const Node node : cone_) {
        pacer_.step();
        if (!circuit.is_gate(node)) {
            for (const Literal literal : {literal_of(node), !literal_of(node)}) {
                entries_.push_back({Kind::Variable, circuit.chance(literal).p});
                parts_.end_list();
            }
            continue;
        }
        // A count needs at least one true input to hold, and one false one to fail.
        if (circuit.is_count(node))
            add_one_of(circuit.inputs(node), false);
        else
            add_all_of(circuit.inputs(node));
        add_one_of(circuit.inputs(node), true);
    }
}

void Proofs::add_all_of(Span<Literal> inputs) {
    Vector<Literal> rarest_first(inputs.begin(), inputs.end());
    paced_sort(rarest_first.begin(), rarest_first.end(), [&](Literal a, Literal b) {
        return std::pair(total_of(a), a) < std::pair(total_of(b), b);
    });
    Entry entry = {Kind::Free, 1};
    for (const Literal input : rarest_first) {
        if (entries_[index(input)].kind == Kind::Free)
            continue;
        // The first needs no search to be right, only to let others follow.
        if (claim_variables(input) || entry.kind == Kind::Free) {
            entry = {Kind::All, entry.total * total_of(input)};
            parts_.items.push_back({input, 0});
        }
    }
    entries_.push_back(entry);
    parts_.end_list();
}

void Proofs::add_one_of(Span<Literal> inputs, bool negated) {
    Wide total = 0;
    for (const Literal input : inputs)
        total += total_of(negate_if(negated, input));
    const bool rare = total < 1;
    Wide so_far = 0;
    for (std::size_t i = 0; rare && i < inputs.size(); i++) {
        const Literal part = negate_if(negated, inputs[i]);
        so_far += total_of(part);
        parts_.items.push_back({part, 0 < total ? ratio(so_far, total) : 1});
    }
    entries_.push_back(rare ? Entry{Kind::One, total} : Entry{Kind::Free, 1});
    parts_.end_list();
}

// For the AND that is being added. Fails if the literal's proofs may use a variable that it has
// already, and once the searches have taken too long.
bool Proofs::claim_variables(Literal literal) {
    const auto claimant = static_cast<std::uint32_t>(entries_.size());
    Vector<std::uint32_t> variables;
    searches_++;
    for (to_do_.assign(1, literal); !to_do_.empty(); pacer_.step()) {
        if (search_effort_ == 0)
            return false;
        search_effort_--;
        const std::uint32_t i = index(to_do_.back());
        to_do_.pop_back();
        if (entries_[i].kind == Kind::Variable) {
            if (claimed_by_[i / 2] == claimant)
                return false;
            variables.push_back(i / 2);
        }
        for (const Part &part : parts_[i]) {
            if (std::exchange(seen_in_[index(part.literal)], searches_) != searches_)
                to_do_.push_back(part.literal);
        }
    }
    for (const std::uint32_t position : variables)
        claimed_by_[position] = claimant;
    return true;
}

int Proofs::trial(std::mt19937_64 &random) {
    picks_.clear();
    for (int world = 0; world < kWorldsPerWord; world++)
        draw_proof(world, random);

    evaluation_.run([&](std::size_t position) {
        // The smaller chance has all its digits.
        const Chance chance = chance_in<double>(circuit_.value(cone_[position]).chance);
        const Worlds free = chance.p < chance.q ? draw(chance.p, random) : ~draw(chance.q, random);
        return (free | std::exchange(proven_[2 * position], 0)) &
               ~std::exchange(proven_[2 * position + 1], 0);
    });
    return __builtin_popcountll(evaluation_.worlds_of(root_) & ~worlds_with_earlier_parts());
}

void Proofs::draw_proof(int world, std::mt19937_64 &random) {
    for (to_do_.assign(1, root_); !to_do_.empty(); pacer_.step()) {
        const std::uint32_t i = index(to_do_.back());
        to_do_.pop_back();
        const Span<Part> parts = parts_[i];
        if (entries_[i].kind == Kind::Variable) {
            proven_[i] |= Worlds{1} << world;
        } else if (entries_[i].kind == Kind::One) {
            const double uniform = static_cast<double>(random() >> 11) * 0x1p-53;
            const Part *part =
                std::partition_point(parts.begin(), parts.end() - 1,
                                     [&](const Part &one) { return one.until <= uniform; });
            picks_.push_back({i, static_cast<std::uint32_t>(part - parts.begin()), world});
            to_do_.push_back(part->literal);
        } else {
            for (const Part &part : parts)
                to_do_.push_back(part.literal);
        }
    }
}

Worlds Proofs::worlds_with_earlier_parts() {
    paced_sort(picks_.begin(), picks_.end(), [](const Pick &a, const Pick &b) {
        return std::pair(a.entry, a.part) < std::pair(b.entry, b.part);
    });
    Worlds found = 0;
    for (auto pick = picks_.begin(); pick != picks_.end();) {
        const std::uint32_t entry = pick->entry;
        Worlds earlier = 0;
        for (std::uint32_t part = 0; pick != picks_.end() && pick->entry == entry; ++pick) {
            for (; part < pick->part; part++)
                earlier |= evaluation_.worlds_of(parts_[entry][part].literal);
            found |= earlier & Worlds{1} << pick->world;
        }
    }
    return found;
}

}  // namespace tpset::probability
