#include "planner/reference.h"

#include "algebra/operators.h"
#include "algebra/walk.h"
#include "pg/expressions.h"

namespace tpset::planner {

RangeTblEntry *reference_to(const Algebra &around, const Operator &op) {
    Algebra algebra = {around.extension, around.lineage_type, around.symbols, bag_of(&op)};
    algebra.time = algebra.symbols.like(op.time);
    algebra.parameters = algebra.values = algebra.symbols.list(open_symbols(op));

    List *columns = NIL;
    const auto add = [&](Node *symbol, const char *name, bool is_fact) {
        add_column(columns, symbol, name);
        algebra.outputs =
            lappend(algebra.outputs, pg::allocated(Output{symbol, symbol, nullptr, is_fact}));
    };
    for (const Column *column : pg::each<Column>(op.columns)) {
        if (!column->hidden)
            add(column->symbol, column->name, true);
    }
    add(algebra.time, "t", false);
    add(op.lineage, "lineage", false);
    add(op.probability, "p", false);
    algebra.tuple = ExecTypeFromTL(columns);
    return reference_to(algebra);
}

RangeTblEntry *reference_to(const Algebra &algebra) {
    // Any operation would do. This one has the fewest arguments, and is in every version.
    RangeTblFunction *function = makeNode(RangeTblFunction);
    function->funcexpr = pg::as_node(
        makeFuncExpr(algebra.extension.function("tp_distinct", {REGCLASSOID}), RECORDOID,
                     lcons(make_pointer(pg::allocated(algebra)), pg::copy_of(algebra.values)),
                     InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
    pg::set_column_list(function, algebra.tuple);

    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = pg::list_of({function});
    entry->eref =
        makeAlias(pg::nth<Operator>(algebra.top.operators, 0)->name, function->funccolnames);
    return entry;
}

std::optional<Algebra> referred_to(const analyzer::Call &call) {
    const void *target =
        call.form == analyzer::Form::Operands ? pointee(call.argument(0)) : nullptr;
    if (target == nullptr)
        return std::nullopt;
    Algebra algebra = *static_cast<const Algebra *>(target);
    algebra.values = list_copy_tail(call.expression->args, 1);
    return algebra;
}

bool has_reference(const Query *query) {
    return pg::any_node(query, [](Node *node) { return pointee(node) != nullptr; });
}

}  // namespace tpset::planner
