// Mutually exclusive alternatives, written over independent events.
//
// The alternatives, with "none of them" as the last, are the leaves of a balanced tree. Each fork
// is an event, and an alternative is the AND of the turns that lead to it. The fork after
// alternative j is named `name#j`. For {0.2, 0.3, 0.4}:
//
//     1: "w#1":0.4 & "w#2":0.5      2: "w#2":0.5 & !"w#1":0.4      3: "w#3":0.8 & !"w#2":0.5
//
// Stored alternatives meet new ones, so this scheme, rounding included, must never change.
#pragma once

#include <cstddef>

#include "core/base/byte_buffer.h"
#include "core/base/memory.h"
#include "core/base/span.h"

namespace tpset::lineage {

// For all alternatives of one choice.
class Choice : public HostAllocated {
  public:
    // Probabilities that make no distribution are an Error.
    Choice(Bytes name, Span<double> probabilities);

    // Counted from 0. Takes logarithmic time.
    void alternative(std::size_t index, ByteBuffer &out) const;

  private:
    void weigh_forks(std::size_t first, std::size_t last);

    Text name_;
    Vector<double> leaves_;
    Vector<std::pair<double, double>> forks_;  // the two sides, by the first leaf on the right
};

// Alternative `index`, counted from 0. Takes linear time.
void choose(Bytes name, Span<double> probabilities, std::size_t index, ByteBuffer &out);

}  // namespace tpset::lineage
