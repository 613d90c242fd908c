#include "analyzer/reference.h"

extern "C" {
#include "catalog/pg_type.h"
#include "optimizer/tlist.h"
}

namespace tpset::analyzer {
namespace {

Bitmapset *open_symbols(const Sweep *sweep) {
    check_stack_depth();
    Bitmapset *open = symbols_in(pg::list_of({sweep->condition, sweep->arguments}));
    for (const Operand *operand : sweep->all_operands()) {
        open = bms_join(open, symbols_in(pg::list_of({operand->query, operand->columns})));
        if (operand->nested != nullptr)
            open = bms_join(open, open_symbols(operand->nested));
    }
    return open;
}

}  // namespace

Node *make_pointer(const void *target) {
    return pg::as_node(makeConst(INTERNALOID, -1, InvalidOid, sizeof(Datum),
                                 PointerGetDatum(target), false, true));
}

void *pointee(const Node *node) {
    const auto *constant = reinterpret_cast<const Const *>(node);
    return IsA(node, Const) && constant->consttype == INTERNALOID && !constant->constisnull
               ? DatumGetPointer(constant->constvalue)
               : nullptr;
}

RangeTblEntry *reference_to(const Context &context, Sweep *sweep) {
    const List *columns = nested_operand(sweep, nullptr)->columns;
    Algebra algebra = {};
    algebra.extension = context.extension();
    algebra.sweep = sweep;
    algebra.symbols = algebra.values = context.symbols.list(open_symbols(sweep));
    algebra.result = {ExecTypeFromTL(const_cast<List *>(columns)),
                      palloc0_array(ResultColumn, list_length(columns))};
    for (const TargetEntry *column : pg::each<TargetEntry>(columns))
        algebra.result.columns[column->resno - 1] = {
            column->resname, castNode(Var, column->expr)->varattno,
            column->resno <= list_length(sweep->roles.facts), nullptr, nullptr};
    return reference_to(algebra);
}

RangeTblEntry *reference_to(const Algebra &algebra) {
    // Any operation would do. This one has the fewest arguments, and is in every version.
    RangeTblFunction *function = makeNode(RangeTblFunction);
    function->funcexpr = pg::as_node(
        makeFuncExpr(algebra.extension.function("tp_distinct", {REGCLASSOID}), RECORDOID,
                     lcons(make_pointer(pg::allocated(algebra)), pg::copy_of(algebra.values)),
                     InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
    pg::set_column_list(function, algebra.result.tuple);

    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = pg::list_of({function});
    entry->eref = makeAlias(algebra.sweep->name, function->funccolnames);
    return entry;
}

std::optional<Algebra> referred_to(const Call &call) {
    const void *target = call.form == Form::Operands ? pointee(call.argument(0)) : nullptr;
    if (target == nullptr)
        return std::nullopt;
    Algebra algebra = *static_cast<const Algebra *>(target);
    algebra.values = list_copy_tail(call.expression->args, 1);
    return algebra;
}

bool has_reference(const Query *query) {
    return pg::any_node(query, [](Node *node) { return pointee(node) != nullptr; });
}

void read_through_query(const Context &context, Operand &operand) {
    Sweep *nested = std::exchange(operand.nested, nullptr);
    operand.query = pg::select_from(pg::list_of({reference_to(context, nested)}));
    const List *offered = nested_operand(nested, nullptr)->columns;
    operand.columns =
        reinterpret_cast<List *>(pg::replace_vars(operand.columns, kUnbound, [&](Var *var) {
            return makeVarFromTargetEntry(
                1, tlist_member(pg::as_expr(var), const_cast<List *>(offered)));
        }));
}

}  // namespace tpset::analyzer
