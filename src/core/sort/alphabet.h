// Guesses a collation's order of strings from its order of the characters that occur in them.
//
// A character's weight is its place in the alphabet. Those that only break ties share one, as a, A
// and á mostly do, and those that the collation skips have none. What this misses, such as ß = ss
// or the Czech ch, the sort mends. The libraries' own sort keys would miss nothing, but they take
// longer to make than a comparison does, and before version 16 the server does not offer them.
#pragma once

#include <array>
#include <cstdint>

#include "core/base/byte_buffer.h"
#include "core/base/memory.h"

namespace tpset::sort {

class Collation {
  public:
    virtual int compare(Bytes a, Bytes b) = 0;

    // Of the first character, which is not ASCII. From 1 to 4.
    virtual std::size_t character_size(Bytes text) = 0;

  protected:
    ~Collation() = default;
};

class Alphabet {
  public:
    explicit Alphabet(Collation &collation) : collation_(&collation) {}

    void survey(Bytes text);

    // Appends the weights of a text that was surveyed, and then one that is below all.
    void append_guess(Bytes text, ByteBuffer &guess);

  private:
    using Weight = std::uint16_t;
    static constexpr Weight kUnseen = UINT16_MAX;

    template <typename Visit>
    void for_each_weight(Bytes text, Visit visit);
    void learn();

    Collation *collation_;
    bool learnt_ = true;
    bool wide_ = false;  // a weight takes two bytes
    Vector<std::uint32_t> characters_;
    std::array<Weight, 128> ascii_ = make_unseen();
    HashMap<std::uint32_t, Weight> others_;

    static constexpr std::array<Weight, 128> make_unseen() {
        std::array<Weight, 128> weights = {};
        for (Weight &weight : weights)
            weight = kUnseen;
        return weights;
    }
};

}  // namespace tpset::sort
