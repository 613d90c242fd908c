#include "executor/aggregate/certain_part.h"

#include "pg/settings.h"

extern "C" {
#include "access/transam.h"
}

namespace tpset::executor {
namespace {

// DISTINCT must see equal values together, and another's min or max may lose its partial states.
bool can_be_kept_apart(const Call &call) {
    return call.expected ||
           (call.is_measurable() && !call.distinct && call.method != Method::Rescan &&
            call.aggref->aggfnoid < FirstGenbkiObjectId);
}

}  // namespace

CertainPart::CertainPart(const AggregationSetup &setup)
    : setup_(setup),
      usable_(settings::enable_running_state &&
              std::all_of(setup.calls.begin(), setup.calls.end(), can_be_kept_apart)),
      parts_(setup.calls.size()) {}

void CertainPart::change(Slot slot, const Facts &facts, int times) {
    rows_ += times;
    has_changed_ = true;
    for (const Call &call : setup_.calls) {
        if (call.expected || !call.takes(facts))
            continue;
        Part &part = parts_[call.position];
        part.total.count += times;
        if (call.is_scaled())
            change_scaled(call, facts.values[call.argument], times);
        else if (call.function == Function::Sum)
            part.total.sum.number += __int128{times} * call.integer(facts.values[call.argument]);
        if (!call.is_extreme())
            continue;
        if (part.extreme == nullptr)
            part.extreme = make_tree(call, setup_, nullptr);
        if (times > 0)
            part.extreme->add(slot, facts);
        else
            part.extreme->remove(slot, facts);
    }
}

void CertainPart::change_scaled(const Call &call, Datum argument, int times) {
    const aggregate::FixedPoint number = fixed_point_of(call, argument, setup_.scratch);
    ScaledTotals &totals = parts_[call.position].scaled;
    const auto place = totals.try_emplace(number.digits()).first;
    if (call.number == Number::Integer || number.digits().fit())
        place->second.sum.number += times * number.at_scale(number.digits().scale);
    if ((place->second.count += times) == 0)
        totals.erase(place);
}

void CertainPart::move(Slot from, Slot to, Bytes payload) {
    if (payload.front() != kCertainPayload)
        return;
    const Facts &facts = setup_.facts->read(payload.substr(1), setup_.scratch);
    remove(from, facts);
    add(to, facts);
}

NullableDatum CertainPart::extreme(const Call &call) {
    return total(call).count > 0 ? parts_[call.position].extreme->value() : kNull;
}

}  // namespace tpset::executor
