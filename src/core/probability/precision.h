// How closely the methods that fill large tables work, and what that has cost.
#pragma once

#include "core/probability/wide.h"

namespace tpset::probability {

struct Precision {
    bool wide;      // or doubles
    Wide cutoff;    // the tails of a count's distribution are dropped below this
    Wide lost = 0;  // at least the error that underflow and dropping have made in any chance

    // Enough for nearly every answer; trusts() tells.
    static Precision quick() { return {false, 1e-40}; }

    // Loses nothing that a double could show.
    static Precision absolute() { return {true, Wide(1e-175) * 1e-175}; }

    static Precision relative() { return {true, 0}; }

    // Derivatives are doubles, and get no second try.
    static Precision derivatives() { return {false, 1e-300}; }

    void note_doubles() { lost += wide ? 0 : 1e-305; }
    bool trusts(Wide result) const { return !(result * 1e-13 < lost); }
};

}  // namespace tpset::probability
