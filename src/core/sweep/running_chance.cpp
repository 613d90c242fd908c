#include "core/sweep/running_chance.h"

#include <cmath>

#include "core/base/error.h"
#include "core/probability/probability.h"

namespace tpset::sweep {
namespace {

using lineage::View;

// Beyond the logarithm of the least double.
constexpr double kHugeLogarithm = 1000;

Weight weight_of_event(double p) {
    return {p < 1 ? -std::log1p(-p) : 0, p > 0, p == 1};
}

Weight weight_of_formula(View formula, const Setup &setup) {
    const std::size_t memory = setup.probability_memory;
    const double p = setup.may_evaluate ? probability::exact(formula, memory) : 0;
    if (p > 0 && p <= 0.5)
        return weight_of_event(p);

    ByteBuffer negation;
    lineage::negate(formula, negation);
    if (!probability::possible(negation.view(), memory))
        return {0, true, true};
    if (p == 0)
        return {0, probability::possible(formula, memory), false};
    const double q = probability::exact(negation.view(), memory);
    return {q > 0 ? -std::log(q) : kHugeLogarithm, true, false};
}

// No user's name has a zero byte. The side comes next, since names decide the order in which a
// product is rounded.
void write_event(RunningChance::Name name, char part, double p, ByteBuffer &out) {
    char bytes[3 + sizeof name.serial] = {0, static_cast<char>(name.side + 2 * name.is_handed_on),
                                          part};
    store(bytes + 3, name.serial);
    out.clear();
    lineage::append_token({lineage::Tag::Event, {bytes, sizeof bytes}, p}, out);
}

}  // namespace

std::optional<Weight> weight_of(View formula, const Setup &setup) {
    if (lineage::tag_of(formula) == lineage::Tag::Event)
        return weight_of_event(lineage::Tokens(formula).next().p);
    // The error is raised again if a result row needs the lineage.
    try {
        return weight_of_formula(formula, setup);
    } catch (const Error &) {
        return std::nullopt;
    }
}

void RunningChance::write_stand_in(Name name, bool is_subtracted, ByteBuffer &out) {
    const double sum = must_hold_ > 0 ? kHugeLogarithm : sum_.value();
    const double p = sum >= kHugeLogarithm ? (is_subtracted ? 0 : 1)
                     : is_subtracted       ? std::exp(-sum)
                                           : -std::expm1(-sum);
    const bool is_possible = is_subtracted ? must_hold_ == 0 : can_hold_ > 0;
    if (p > 0 || !is_possible) {
        write_event(name, 0, p, out);
    } else {
        // Too small for one double.
        write_event(name, 0, 1e-300, scratch_[0]);
        write_event(name, 1, 1e-300, scratch_[1]);
        lineage::conjoin(scratch_[0].view(), scratch_[1].view(), out);
    }
    if (is_subtracted) {
        lineage::negate(out.view(), scratch_[0]);
        out.swap(scratch_[0]);
    }
}

}  // namespace tpset::sweep
