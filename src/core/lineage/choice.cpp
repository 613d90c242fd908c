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

}  // namespace

void choose(Bytes name, Span<double> probabilities, std::size_t index, ByteBuffer &out) {
    const Vector<double> leaves = leaves_of(name, probabilities);
    if (leaves[index] == 0)
        return out.assign(kFalse);

    Graph graph;
    Vector<NodeId> turns;
    Set<Text> names;
    for (std::size_t first = 0, last = leaves.size(); last - first > 1;) {
        const std::size_t fork = (first + last) / 2;
        const double left = std::accumulate(leaves.data() + first, leaves.data() + fork, 0.0);
        const double right = std::accumulate(leaves.data() + fork, leaves.data() + last, 0.0);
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

}  // namespace tpset::lineage
