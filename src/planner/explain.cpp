#include "planner/explain.h"

#include "executor/nodes/lawa_spec.h"

extern "C" {
#include "utils/builtins.h"
}

namespace tpset::planner {
namespace {

List *one_or_none(int number) {
    return number == 0 ? NIL : lappend_int(NIL, number);
}

void add_property(List *&properties, const char *label, const char *text) {
    if (*text != '\0')
        properties =
            lappend(lappend(properties, makeString(pstrdup(label))), makeString(pstrdup(text)));
}

// Names a role's columns once if the operands agree on them. A nested call has no say in a role
// that it does not need.
template <typename Columns>
void add_role(List *&properties, const Sweep *sweep, const char *label, Columns columns_of) {
    const char *names[2] = {"", ""};
    for (size_t i = 0; i < sweep->all_operands().size(); i++)
        names[i] = column_names(*sweep->operands[i], columns_of(*sweep->operands[i]));

    const auto is_silent = [&](Side side) {
        return sweep->operands[side] == nullptr ||
               (sweep->operands[side]->nested != nullptr && *names[side] == '\0');
    };
    const auto or_none = [&](Side side) { return *names[side] == '\0' ? "none" : names[side]; };
    add_property(properties, label,
                 is_silent(kLeft) ? names[kRight]
                 : is_silent(kRight) || strcmp(names[kLeft], names[kRight]) == 0
                     ? names[kLeft]
                     : psprintf("%s in r; %s in s", or_none(kLeft), or_none(kRight)));
}

}  // namespace

List *describe_sweep(const Sweep *sweep, const List *sources) {
    List *properties = NIL;
    if (sweep->aggregation == nullptr && (sweep->node == nullptr || !needs_order(sweep->operation)))
        add_property(properties, "Operation", meaning_of(sweep->operation).name);
    add_property(properties, "Duplicates", sweep->keeps_duplicates ? "kept" : "");
    add_role(properties, sweep, sweep->aggregation != nullptr ? "Group Key" : "Fact",
             [](const Operand &operand) { return operand.roles.facts; });
    if (sweep->operation == Operation::States)
        add_role(properties, sweep, "State", [](const Operand &operand) { return operand.others; });
    add_role(properties, sweep, "Time",
             [](const Operand &operand) { return one_or_none(operand.roles.time); });
    add_role(properties, sweep, "Lineage",
             [](const Operand &operand) { return one_or_none(operand.roles.lineage); });
    add_role(properties, sweep, "Probability",
             [](const Operand &operand) { return one_or_none(operand.roles.probability); });
    for (const Operand *operand : sweep->all_operands())
        add_property(properties, operand == sweep->operands[kLeft] ? "Tables" : "Right Tables",
                     operand->tables != nullptr ? operand->tables : "");
    if (is_join(sweep->operation)) {
        add_role(properties, sweep, "Join Key",
                 [](const Operand &operand) { return operand.keys; });
        if (sweep->condition_text != nullptr)
            add_property(properties, "Join Condition", sweep->condition_text);
        add_property(properties, "Pairs", sweep->is_paired ? "found by the join below" : "");
    }

    const bool lineage = list_member_int(sources, executor::kLineage) ||
                         list_member_int(sources, executor::kRightLineage);
    const bool probability = list_member_int(sources, executor::kProbability);
    add_property(properties, "Computes",
                 lineage && probability ? "lineage, probability"
                 : lineage              ? "lineage"
                 : probability          ? "probability"
                                        : "");
    return properties;
}

}  // namespace tpset::planner
