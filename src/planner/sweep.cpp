#include "planner/sweep.h"

extern "C" {
#include "utils/builtins.h"
}

namespace tpset::planner {

bool Sweep::uncertain() const {
    if (aggregation != nullptr &&
        list_length(aggregation->expected) == list_length(aggregation->aggregates))
        return false;
    return operands[kLeft]->uncertain() ||
           (operands[kRight] != nullptr && operands[kRight]->uncertain());
}

bool Sweep::is_duplicate_free() const {
    return !keeps_duplicates && !(is_join(operation) && looks_across_time(operation));
}

bool Sweep::pads(Side side) const {
    const sweep::Meaning meaning = meaning_of(operation);
    return meaning.pairs && meaning.single[other(side)] != sweep::Concatenation::None;
}

int Sweep::first_fact_of(Side side) const {
    const bool follows = side == kRight && is_join(operation);
    return 1 + (follows ? list_length(operands[kLeft]->roles.facts) : 0);
}

int Sweep::operand_column(Side side, int column) const {
    const List *facts = operands[side]->roles.facts;
    const int index = column - first_fact_of(side);
    return index >= 0 && index < list_length(facts) ? list_nth_int(facts, index) : 0;
}

int fact_behind(const Result &result, AttrNumber attribute) {
    const bool is_column = attribute >= 1 && attribute <= result.tuple->natts;
    return is_column && result.columns[attribute - 1].is_faithful
               ? result.columns[attribute - 1].source
               : 0;
}

char *column_names(const Operand &operand, const List *numbers) {
    StringInfoData names;
    initStringInfo(&names);
    for (const int number : pg::each<int>(numbers))
        appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
                         quote_identifier(column_at(operand.columns, number)->resname));
    return names.data;
}

}  // namespace tpset::planner
