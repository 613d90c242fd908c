#include "algebra/recursion.h"

#include "algebra/casts.h"
#include "algebra/target_list.h"
#include "pg/expressions.h"

namespace tpset::algebra {

const Kind kRecursion = {"Recursion", Kind::RunsAs::Recursion, Kind::Facts::Keys,
                         Kind::Clipped::ThePeriod};
const Kind kReachability = {"Reachability", Kind::RunsAs::Recursion, Kind::Facts::Keys,
                            Kind::Clipped::ThePeriod};

WorkTable::WorkTable(Algebra &algebra, const List *names, const List *models, Oid time_type,
                     bool uncertain)
    : algebra_(algebra), mark_(algebra.symbols.of_type(BOOLOID)), rows_() {
    Input *rows = make_input({}, NIL);
    for (int i = 0; i < list_length(models); i++)
        rows->facts = lappend(rows->facts, algebra.define(rows->bag, strVal(list_nth(names, i)),
                                                          pg::nth<Node>(models, i)));
    if (uncertain)
        rows->bag.lineages = pg::list_of(
            {pg::allocated(LineagePart{literal("true", algebra.lineage_type), nullptr})});
    rows_ = {psprintf("round #%d", symbol_number(mark_)), rows, time_type, nullptr, false};
}

Selection WorkTable::read() const {
    const Selection rows = read_shared(algebra_, rows_);
    pg::nth<Operator>(rows.bag.operators, 0)->arguments = pg::list_of({mark_});
    return rows;
}

RangeTblEntry *WorkTable::entry() const {
    return pg::nth<Operator>(read().bag.operators, 0)->entry;
}

bool WorkTable::is_read_by(const Operator &op) const {
    return op.is_table() && list_member(op.arguments, mark_);
}

Selection WorkTable::close(const Kind &kind, bool keeps_duplicates, const Selection &start,
                           const Selection &step, const List *order, int unchanged) const {
    List *inputs = NIL;
    for (const Selection *rows : {&start, &step}) {
        Input *input = make_input(rows->bag, NIL);
        for (const int column : pg::each<int>(order)) {
            List *&place = list_length(input->facts) < unchanged ? input->facts : input->others;
            place = lappend(place, list_nth(rows->outputs, column));
        }
        inputs = lappend(inputs, input);
    }
    Operator *op = make_operator(algebra_, kind, "tp_query", rows_.time_type, inputs);
    op->keeps_duplicates = keeps_duplicates;
    op->spec = pg::list_of({makeString(pstrdup(rows_.name)), order});
    op->columns = NIL;
    List *outputs = list_copy(rows_.rows->facts);
    for (const int column : pg::each<int>(order)) {
        const auto *model = pg::nth<Node>(rows_.rows->facts, column);
        lfirst(list_nth_cell(outputs, column)) =
            add_column(algebra_, *op, rows_.rows->bag.name_of(model), model);
    }
    op->columns = lappend(op->columns, pg::allocated(Column{mark_, "round", nullptr, true}));
    return {bag_of(op), outputs};
}

Recursion recursion_of(const Operator &op) {
    return {strVal(linitial(op.spec)), op.column(list_length(op.columns) - 1).symbol,
            pg::nth<List>(op.spec, 1)};
}

}  // namespace tpset::algebra
