#include "analyzer/sql/sql.h"

#include "algebra/casts.h"

extern "C" {
#include "utils/builtins.h"
}

namespace tpset::analyzer {

void Sql::refuse(const char *what, const char *hint, const void *where) const {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("%s is not supported over time-bound or uncertain rows", what),
            errhint("%s", hint), parser_errposition(parser, exprLocation(pg::as_node(where))));
    pg_unreachable();
}

void Sql::check_time_type(Oid type, const char *label) const {
    if (type != time_type)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("time types %s and %s cannot be matched", format_type_be(time_type),
                       format_type_be(type)),
                errdetail("The second is that of %s.", label),
                errhint("Read that through a subquery that builds a range of the other type from "
                        "lower() and upper(), and names it t."));
}

Operator *Sql::operate(const Kind &kind, List *inputs, Operation operation) const {
    for (const Input *input : pg::each<Input>(kind.runs_as == Kind::RunsAs::Sweep ? inputs : NIL))
        check_sortable(*input);
    return make_operator(algebra(), kind, "tp_query", time_type, inputs, operation);
}

Selection Sql::rows_like(const Operator *op, const List *models) {
    return {bag_of(op), relabelled_like(op->shown(), models)};
}

Selection Sql::distinct(const Selection &rows) const {
    return rows_like(operate(kSetOperation, pg::list_of({make_input(rows.bag, rows.outputs)})),
                     rows.outputs);
}

Selection Sql::union_all(const List *arms) const {
    List *inputs = NIL;
    for (const Selection *arm : pg::each<Selection>(arms))
        inputs = lappend(inputs, make_input(arm->bag, arm->outputs));
    return rows_of(operate(kUnionAll, inputs));
}

Bag Sql::join(Operation operation, const Bag &r, const Bag &s, const List *conditions) const {
    return bag_of(make_bag_join(algebra(), time_type, operation, whole(algebra(), r),
                                whole(algebra(), s), conditions));
}

Selection Sql::any_is_true(const Bag &bag, Node *truth) const {
    return rows_of(make_any_is_true(algebra(), time_type, bag, truth));
}

}  // namespace tpset::analyzer
