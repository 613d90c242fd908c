#include "executor/time/arguments.h"

#include "pg/distance_argument.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {

void LatestValue::init(Oid type) {
    type_ = type;
    get_typlenbyval(type, &length_, &by_value_);
    context_ = AllocSetContextCreate(CurrentMemoryContext, "tpset argument", ALLOCSET_SMALL_SIZES);
    constant_ = nullptr;
}

Const *LatestValue::start_over(NullableDatum given) {
    constant_ = nullptr;
    MemoryContextReset(context_);
    Datum copy = 0;
    if (!given.isnull)
        copy = length_ == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(given.value))
                             : datumCopy(given.value, by_value_, length_);
    return makeConst(type_, -1, get_typcollation(type_), length_, copy, given.isnull, by_value_);
}

void DurationArgument::init(Oid range_type, Oid given_type, const char *name, Duration::Use use) {
    range_type_ = range_type;
    name_ = name;
    latest_.init(given_type);
    duration_.init(range_type, name, use);
}

void DurationArgument::change(NullableDatum given) {
    latest_.change(given, [&](Const *copy) {
        const Const *typed = evaluated(pg::typed_distance(pg::as_node(copy), range_type_, name_));
        duration_.set(typed->constvalue, typed->constisnull, typed->consttype);
    });
}

Const *evaluated(Node *expression) {
    if (IsA(expression, Const))
        return castNode(Const, expression);
    return castNode(Const, evaluate_expr(pg::as_expr(expression), exprType(expression), -1,
                                         exprCollation(expression)));
}

}  // namespace tpset::executor
