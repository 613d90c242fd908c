// Compares and keeps cuts. With kDecoded the points must be, and a loop is then compiled without
// any call to the Domain.
#pragma once

#include <type_traits>

#include "core/sweep/domain.h"

namespace tpset::sweep {

template <bool kDecoded>
class Cuts {
    struct PlainCut {
        Cut cut;
        Cut get() const { return cut; }
    };

  public:
    using Held = std::conditional_t<kDecoded, PlainCut, HeldCut>;

    explicit Cuts(Domain &domain) : domain_(domain) {}

    bool before(Cut a, Cut b) const {
        return kDecoded ? decoded_before(a, b) : domain_.before(a, b);
    }
    Cut earlier(Cut a, Cut b) const { return before(b, a) ? b : a; }
    Cut later(Cut a, Cut b) const { return before(a, b) ? b : a; }

    void hold(PlainCut &held, Cut cut) const { held.cut = cut; }
    void hold(HeldCut &held, Cut cut) const { held.set(cut, domain_); }

  private:
    Domain &domain_;
};

}  // namespace tpset::sweep
