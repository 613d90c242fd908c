#include "core/lineage/choice.h"

#include <algorithm>
#include <cfloat>
#include <numeric>
#include <string>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/lineage/graph.h"

namespace tpset::lineage {
namespace {

// Room for probabilities that were once single precision.
constexpr double kRoundingExcess = 1e-6;

// 1 - p loses the digits of a chance this small, so such a side gets the event to itself.
constexpr double kRare = 1.0 / 1024;

// The alternatives' probabilities, then that of none.
Vector<double> leaves_of(Bytes name, Span<double> probabilities) {
    double sum = 0;
    for (const double p : probabilities)
        sum += checked_event(name, p).p;
    if (sum > 1 + kRoundingExcess)
        throw Error(Condition::InvalidParameterValue,
                    "probabilities of choice " + quoted(name) + " sum to " + number_text(sum),
                    "Alternatives that exclude each other sum to at most 1.",
                    "Divide each by their sum.");

    Vector<double> leaves(probabilities.begin(), probabilities.end());
    const double rounding = static_cast<double>(leaves.size()) * DBL_EPSILON / 2;
    leaves.push_back(1 - sum > rounding ? 1 - sum : 0);
    return leaves;
}

// A stored probability is compared with a new one, so the sums are always made in this order.
std::pair<double, double> sides_of(const Vector<double> &leaves, std::size_t first,
                                   std::size_t last) {
    const double *fork = leaves.data() + (first + last) / 2;
    return {std::accumulate(leaves.data() + first, fork, 0.0),
            std::accumulate(fork, leaves.data() + last, 0.0)};
}

// sides(first, last) is sides_of() those leaves.
template <typename Sides>
void write_alternative(Bytes name, const Vector<double> &leaves, std::size_t index, Sides sides,
                       ByteBuffer &out) {
    if (leaves[index] == 0)
        return out.assign(kFalse);

    Graph graph;
    Vector<NodeId> turns;
    Set<Text> names;
    for (std::size_t first = 0, last = leaves.size(); last - first > 1;) {
        const std::size_t fork = (first + last) / 2;
        const auto [left, right] = sides(first, last);
        const bool turn_left = index < fork;
        (turn_left ? last : first) = fork;
        if (left == 0 || right == 0)
            continue;

        const bool event_is_left = right >= kRare * left;
        const Text &event_name =
            *names.insert(Text(name).append("#").append(std::to_string(fork))).first;
        const NodeId event =
            graph.event(checked_event(event_name, (event_is_left ? left : right) / (left + right)));
        turns.push_back(turn_left == event_is_left ? event : graph.negation(event));
    }
    graph.write(graph.junction(Tag::And, span_of(turns)), out);
}

}  // namespace

Choice::Choice(Bytes name, Span<double> probabilities)
    : name_(name), leaves_(leaves_of(name, probabilities)), forks_(leaves_.size()) {
    weigh_forks(0, leaves_.size());
}

void Choice::weigh_forks(std::size_t first, std::size_t last) {
    if (last - first < 2)
        return;
    host::poll_stack();
    const std::size_t fork = (first + last) / 2;
    forks_[fork] = sides_of(leaves_, first, last);
    weigh_forks(first, fork);
    weigh_forks(fork, last);
}

void Choice::alternative(std::size_t index, ByteBuffer &out) const {
    const auto sides = [&](std::size_t first, std::size_t last) {
        return forks_[(first + last) / 2];
    };
    write_alternative(name_, leaves_, index, sides, out);
}

void choose(Bytes name, Span<double> probabilities, std::size_t index, ByteBuffer &out) {
    const Vector<double> leaves = leaves_of(name, probabilities);
    const auto sides = [&](std::size_t first, std::size_t last) {
        return sides_of(leaves, first, last);
    };
    write_alternative(name, leaves, index, sides, out);
}

}  // namespace tpset::lineage
