#include "algebra/verify.h"

#include "algebra/walk.h"

extern "C" {
#include "utils/lsyscache.h"
}

namespace tpset::algebra {
namespace {

Oid base_type(const void *value) {
    return getBaseType(exprType(pg::as_node(value)));
}

const char *fault_of(const Operator &op) {
    if (op.is_table())
        return op.entry == nullptr || op.inputs != NIL ? "a table without an entry" : nullptr;
    for (int n = 0; n < list_length(op.inputs); n++) {
        const Input &input = op.input(n);
        if (op.first_fact_of(n) + list_length(input.facts) > list_length(op.columns))
            return "more facts than columns";
        for (int i = 0; i < list_length(input.facts); i++) {
            if (base_type(list_nth(input.facts, i)) !=
                base_type(op.column(op.first_fact_of(n) + i).symbol))
                return "a fact of another type than its column";
        }
        for (const Node *time :
             pg::each<Node>(list_concat_copy(input.bag.times, input.bag.periods))) {
            if (exprType(time) != exprType(op.time))
                return "a time of another type than its operator's";
        }
    }
    return nullptr;
}

const char *fault_of(const Bag &bag) {
    if (reads_any(bag.periods, bag.defined()))
        return "a period that reads its own bag";
    for (const Node *condition : pg::each<Node>(bag.conditions)) {
        if (base_type(condition) != BOOLOID)
            return "a condition that is not Boolean";
    }
    Bitmapset *later = nullptr;
    for (int i = list_length(bag.operators) - 1; i >= 0; i--) {
        const auto *op = pg::nth<Operator>(bag.operators, i);
        if (bms_overlap(later, op->defined()))
            return "a symbol that two operators define";
        if (bms_overlap(later, open_symbols(*op)))
            return "an operator that reads a later one";
        if (const char *fault = fault_of(*op))
            return fault;
        later = bms_join(later, op->defined());
    }
    return nullptr;
}

void print_symbols(StringInfo out, const char *label, const void *tree) {
    const Bitmapset *symbols = symbols_in(tree);
    appendStringInfoString(out, symbols != nullptr ? label : "");
    for (int number = 0; (number = bms_next_member(symbols, number)) > 0;)
        appendStringInfo(out, " #%d", number);
}

void print_bag(StringInfo out, const Bag &bag, const List *facts, int depth) {
    check_stack_depth();
    appendStringInfo(out, "\n%*sBag", 2 * depth, "");
    print_symbols(out, " gives", facts);
    print_symbols(out, " reads", expressions_of(bag));
    for (const Column *definition : pg::each<Column>(bag.definitions)) {
        appendStringInfo(out, ", #%d =", definition->number());
        print_symbols(out, "", definition->value);
    }
    for (const Operator *op : pg::each<Operator>(bag.operators)) {
        appendStringInfo(out, "\n%*s%s (%s)", 2 * depth + 2, "", op->kind->name,
                         op->is_table() ? op->name : meaning_of(op->operation).name);
        print_symbols(out, " gives", pg::list_of({op->shown(), op->time, op->lineage}));
        print_symbols(out, " reads", expressions_of(*op));
        for (int n = 0; n < list_length(op->inputs); n++)
            print_bag(out, op->input(n).bag, expressions_of(*op, n), depth + 2);
    }
}

}  // namespace

void verify(const Algebra &algebra, const char *stage) {
    Bitmapset *open = open_symbols(algebra.top, expressions_of(algebra.outputs));
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        if (shared->rows != nullptr)
            open = bms_join(open, open_symbols(shared->rows->bag, shared->rows->facts));
    }
    open = bms_del_members(open, symbols_in(pg::list_of({algebra.parameters, algebra.time})));
    const char *fault = bms_is_empty(open)
                            ? nullptr
                            : psprintf("symbol #%d without a value", bms_next_member(open, 0));
    for_each_bag(const_cast<Algebra &>(algebra),
                 [&](const Bag &bag) { fault = fault != nullptr ? fault : fault_of(bag); });
    if (fault != nullptr)
        ereport(ERROR, errmsg_internal("%s has left %s", stage, fault),
                errdetail_internal("%s", print(algebra)));
}

char *print(const Algebra &algebra) {
    StringInfoData out;
    initStringInfo(&out);
    print_bag(&out, algebra.top, expressions_of(algebra.outputs), 0);
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        appendStringInfo(&out, "\nWith %s", shared->name);
        if (shared->rows != nullptr)
            print_bag(&out, shared->rows->bag, shared->rows->facts, 1);
    }
    return out.data;
}

}  // namespace tpset::algebra
