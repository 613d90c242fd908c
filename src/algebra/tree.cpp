#include "algebra/tree.h"

#include "algebra/casts.h"
#include "pg/expressions.h"
#include "pg/types.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::algebra {
namespace {

Node *folded(Oid function, const List *parts) {
    Node *all = pg::nth<Node>(parts, 0);
    for (int i = 1; i < list_length(parts); i++)
        all = pg::as_node(makeFuncExpr(function, exprType(all),
                                       pg::list_of({all, list_nth(parts, i)}), InvalidOid,
                                       InvalidOid, COERCE_EXPLICIT_CALL));
    return all;
}

const Column *find_column(const List *columns, int symbol) {
    for (const Column *column : pg::each<Column>(columns)) {
        if (column->number() == symbol && !column->hidden)
            return column;
    }
    return nullptr;
}

}  // namespace

void Bag::join(const Bag &other) {
    operators = list_concat_copy(operators, other.operators);
    definitions = list_concat_copy(definitions, other.definitions);
    conditions = list_concat_copy(conditions, other.conditions);
    times = list_concat_copy(times, other.times);
    lineages = list_concat_copy(lineages, other.lineages);
    periods = list_concat_copy(periods, other.periods);
}

void Bag::filter(const void *condition) {
    conditions = lappend(list_copy(conditions), pg::as_node(condition));
}

void Bag::define(const Node *symbol, const char *name, const Node *value) {
    Assert(symbol_number(symbol) != 0 && value != nullptr);
    definitions = lappend(list_copy(definitions),
                          pg::allocated(Column{pg::as_node(symbol), name, pg::as_node(value)}));
}

Bitmapset *Bag::defined() const {
    Bitmapset *symbols = nullptr;
    for (const Operator *op : pg::each<Operator>(operators))
        symbols = bms_join(symbols, op->defined());
    for (const Column *definition : pg::each<Column>(definitions))
        symbols = bms_add_member(symbols, definition->number());
    return symbols;
}

const Column *Bag::definition_of(int symbol) const {
    return find_column(definitions, symbol);
}

Operator *Bag::operator_of(int symbol) const {
    for (Operator *op : pg::each<Operator>(operators)) {
        if (find_column(op->columns, symbol) != nullptr)
            return op;
        for (const Node *role : {op->time, op->lineage, op->probability}) {
            if (role != nullptr && symbol_number(role) == symbol)
                return op;
        }
    }
    return nullptr;
}

const char *Bag::name_of(const Node *expression) const {
    Node *value = strip_implicit_coercions(pg::as_node(expression));
    if (IsA(value, CollateExpr))
        return name_of(pg::as_node(castNode(CollateExpr, value)->arg));
    const Column *column = definition_of(symbol_number(value));
    for (const Operator *op : pg::each<Operator>(operators))
        column = column != nullptr ? column : find_column(op->columns, symbol_number(value));
    return column != nullptr ? column->name : "expression";
}

Operator *Bag::only_operator() const {
    if (list_length(operators) != 1 || conditions != NIL || periods != NIL ||
        list_length(times) != 1)
        return nullptr;
    auto *op = pg::nth<Operator>(operators, 0);
    const bool has_its_lineage =
        op->uncertain ? list_length(lineages) == 1 &&
                            equal(expanded(pg::nth<LineagePart>(lineages, 0)->lineage), op->lineage)
                      : lineages == NIL;
    return has_its_lineage && equal(expanded(pg::nth<Node>(times, 0)), op->time) ? op : nullptr;
}

List *Operator::symbols() const {
    List *all = NIL;
    for (const Column *column : pg::each<Column>(columns))
        all = lappend(all, column->symbol);
    return all;
}

List *Operator::shown() const {
    List *all = NIL;
    for (const Column *column : pg::each<Column>(columns))
        all = column->hidden ? all : lappend(all, column->symbol);
    return all;
}

Bitmapset *Operator::defined() const {
    Bitmapset *all = nullptr;
    for (const Node *role : {time, lineage, probability})
        all = role == nullptr ? all : bms_add_member(all, symbol_number(role));
    for (const Column *column : pg::each<Column>(columns))
        all = column->hidden ? all : bms_add_member(all, column->number());
    return all;
}

int Operator::first_fact_of(int n) const {
    return n == kRight && kind->facts == Kind::Facts::Joined ? list_length(input(kLeft).facts) : 0;
}

bool Operator::pads(Side side) const {
    const sweep::Meaning meaning = meaning_of(operation);
    return meaning.pairs && meaning.single[other(side)] != sweep::Concatenation::None;
}

bool Operator::is_duplicate_free() const {
    return kind->runs_as == Kind::RunsAs::Sweep && !keeps_duplicates &&
           !(is_join(operation) && looks_across_time(operation));
}

bool Output::is_faithful() const {
    if (!is_fact || check != nullptr)
        return false;
    const Oid from = getBaseType(exprType(source));
    const Oid to = getBaseType(exprType(value));
    return from == to || (pg::is_text_type(from) && pg::is_text_type(to));
}

Algebra Algebra::empty(const Extension &extension) {
    Algebra algebra = {};
    algebra.extension = extension;
    algebra.lineage_type = extension.lineage_type();
    return algebra;
}

Node *Algebra::admit(Node *value) {
    if (IsA(value, Const))
        return pg::copy_of(value);
    Node *symbol = symbols.like(value);
    parameters = lappend(list_copy(parameters), symbol);
    values = lappend(list_copy(values), value);
    return pg::copy_of(symbol);
}

Node *Algebra::define(Bag &bag, const char *name, const Node *value) {
    Node *symbol = symbols.like(value);
    bag.define(symbol, name, value);
    return symbol;
}

Node *Algebra::time_of(const Bag &bag, Oid type) const {
    const List *parts = list_concat_copy(bag.times, bag.periods);
    if (list_length(parts) < 2)
        return parts == NIL ? literal("(,)", type) : pg::nth<Node>(parts, 0);
    const Oid common = extension.find_function("tp_common_time", {ANYRANGEOID, ANYRANGEOID});
    return folded(OidIsValid(common) ? common : F_RANGE_INTERSECT, parts);
}

Node *Algebra::lineage_of(const Bag &bag) const {
    const Oid type = lineage_type;
    List *parts = NIL;
    for (const LineagePart *part : pg::each<LineagePart>(bag.lineages))
        parts = lappend(
            parts, part->probability == nullptr
                       ? part->lineage
                       : pg::function_call(extension.function("tp_row_lineage", {type, ANYOID}),
                                           type, {part->lineage, part->probability}));
    return parts == NIL ? literal("true", type)
                        : folded(extension.function("lineage_conjoin", {type, type}), parts);
}

Node *Algebra::probability_of(const Bag &bag) const {
    if (const Operator *op = bag.only_operator(); op != nullptr && op->probability != nullptr)
        return op->probability;
    return pg::function_call(extension.function("probability", {lineage_type}), FLOAT8OID,
                             {lineage_of(bag)});
}

}  // namespace tpset::algebra
