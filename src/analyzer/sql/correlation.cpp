#include "analyzer/sql/correlation.h"

#include "analyzer/sql/joins.h"

namespace tpset::analyzer {

Correlation::Correlation(const Bag &rows, const Bag &outer_bag)
    : outer(outer_bag.defined()),
      is_separable(!bms_overlap(rows.read_by_tables(), outer)),
      inner{rows.tables} {
    for (Node *condition : pg::each<Node>(rows.expanded(rows.conditions))) {
        List *&place = bms_overlap(symbols_in(condition), outer) ? conditions : inner.conditions;
        place = lappend(place, condition);
    }
    // What is defined in terms of the outer row has been expanded wherever it is read.
    for (Definition *definition : pg::each<Definition>(rows.definitions)) {
        if (!bms_overlap(symbols_in(rows.expanded(definition->value)), outer))
            inner.definitions = lappend(inner.definitions, definition);
    }
}

int Correlation::inner_argument(const Node *test) const {
    for (const int n : {0, 1}) {
        if (!is_separable || !is_grouping_equality(test, n))
            continue;
        const List *arguments = reinterpret_cast<const OpExpr *>(test)->args;
        if (!bms_overlap(symbols_in(list_nth(arguments, n)), outer) &&
            !bms_overlap(symbols_in(list_nth(arguments, 1 - n)), inner.defined()))
            return n;
    }
    return -1;
}

List *Correlation::keys() const {
    List *all = NIL;
    for (Node *condition : pg::each<Node>(conditions)) {
        const int n = inner_argument(condition);
        if (n < 0)
            return NIL;
        all = lappend(all, list_nth(castNode(OpExpr, condition)->args, n));
    }
    return all;
}

List *Correlation::conditions_on(const List *symbols) const {
    List *equalities = pg::copy_of(conditions);
    for (int i = 0; i < list_length(equalities); i++) {
        auto *equality = pg::nth<Node>(equalities, i);
        lfirst(list_nth_cell(castNode(OpExpr, equality)->args, inner_argument(equality))) =
            list_nth(symbols, i);
    }
    return equalities;
}

}  // namespace tpset::analyzer
