#include "planner/citus/shipping.h"

#include "pg/distance.h"
#include "planner/citus/catalog.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "parser/parsetree.h"
#include "utils/float.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/typcache.h"
}

namespace tpset::planner::citus {
namespace {

// CREATE AGGREGATE calls every aggregate immutable, whatever its functions are.
bool has_mutable_step(Oid function) {
    HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(function));
    if (row == nullptr)
        return false;
    const auto *aggregate = reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(row));
    bool found = false;
    for (const Oid step : {aggregate->aggtransfn, aggregate->aggcombinefn, aggregate->aggfinalfn})
        found |= OidIsValid(step) && func_volatile(step) != PROVOLATILE_IMMUTABLE;
    ReleaseSysCache(row);
    return found;
}

// A worker has a clock, a time zone and a search path of its own.
bool is_local_function(Oid function, void * /*context*/) {
    // It is stable only for how a value is stored, which a worker knows best.
    if (function == F_PG_COLUMN_SIZE)
        return false;
    return func_volatile(function) != PROVOLATILE_IMMUTABLE || has_mutable_step(function) ||
           !is_on_workers(ProcedureRelationId, function);
}

// Whether test(type) holds for a type, or for one that its values are made of.
template <typename Test>
bool any_part(Oid type, Test test) {
    check_stack_depth();
    type = getBaseType(type);
    if (get_typtype(type) == TYPTYPE_COMPOSITE) {
        TupleDesc row = lookup_rowtype_tupdesc_copy(type, -1);
        for (int i = 0; i < row->natts; i++) {
            if (!TupleDescAttr(row, i)->attisdropped &&
                any_part(TupleDescAttr(row, i)->atttypid, test))
                return true;
        }
        return false;
    }
    const Oid inner = type_is_range(type)        ? get_range_subtype(type)
                      : type_is_multirange(type) ? get_multirange_range(type)
                                                 : get_element_type(type);
    return OidIsValid(inner) ? any_part(inner, test) : test(type);
}

bool has_floats(Oid type) {
    return type == FLOAT4OID || type == FLOAT8OID || TypeCategory(type) == TYPCATEGORY_GEOMETRIC;
}

// These output functions count as immutable, and yet follow a setting.
bool is_printed_by_setting(Oid type) {
    return has_floats(type) || type == BYTEAOID || type == INTERVALOID;
}

bool is_printed_in_own_style(Oid type) {
    return (TypeCategory(type) == TYPCATEGORY_DATETIME && DateStyle != USE_ISO_DATES) ||
           (type == INTERVALOID && IntervalStyle == INTSTYLE_SQL_STANDARD) ||
           (has_floats(type) && extra_float_digits <= 0);
}

// Citus picks shards by a value's hash, whichever collation it is compared in.
bool is_nondeterministic(Oid collation) {
    return OidIsValid(collation) && !get_collation_isdeterministic(collation);
}

bool is_local_node(Node *node) {
    if (is_nondeterministic(exprInputCollation(node)) ||
        ((IsA(node, RelabelType) || IsA(node, CollateExpr)) &&
         is_nondeterministic(exprCollation(node))) ||
        (IsA(node, CoerceViaIO) &&
         any_part(exprType(pg::as_node(castNode(CoerceViaIO, node)->arg)), is_printed_by_setting)))
        return true;
    switch (nodeTag(node)) {
        case T_Var:
            // A shard has a row type and system columns of its own.
            return castNode(Var, node)->varattno <= 0;
        case T_Const:
        case T_Param:
            // These cannot be read from text, or only with this node's OIDs.
            return (get_typtype(exprType(node)) == TYPTYPE_PSEUDO &&
                    exprType(node) != UNKNOWNOID) ||
                   getBaseType(exprType(node)) == REGCLASSOID ||
                   !is_on_workers(TypeRelationId, exprType(node)) ||
                   !is_on_workers(CollationRelationId, exprCollation(node));
        case T_OpExpr:
        case T_DistinctExpr:
        case T_NullIfExpr:
            return !is_on_workers(OperatorRelationId, reinterpret_cast<OpExpr *>(node)->opno);
        case T_ScalarArrayOpExpr:
            return !is_on_workers(OperatorRelationId, castNode(ScalarArrayOpExpr, node)->opno);
        case T_CollateExpr:
        case T_RelabelType:
        case T_CoerceViaIO:
        case T_CoerceToDomain:
        case T_RowExpr:
            return !is_on_workers(TypeRelationId, exprType(node)) ||
                   !is_on_workers(CollationRelationId, exprCollation(node));
        case T_SQLValueFunction:
        case T_NextValueExpr:
        case T_CurrentOfExpr:
        case T_XmlExpr:
            return true;
        default:
            return false;
    }
}

bool has_local_part(Node *node, void *context) {
    return node != nullptr && !IsA(node, Query) &&
           (is_local_node(node) || check_functions_in_node(node, is_local_function, nullptr) ||
            expression_tree_walker(node, pg::as_walker(has_local_part), context));
}

Node *collated(Node *value, Oid collation) {
    CollateExpr *collate = makeNode(CollateExpr);
    collate->arg = pg::as_expr(value);
    collate->collOid = collation;
    collate->location = -1;
    return pg::as_node(collate);
}

bool changes_collation(const Node *node) {
    const auto *cast = reinterpret_cast<const RelabelType *>(node);
    return IsA(node, RelabelType) && OidIsValid(cast->resultcollid) &&
           cast->resultcollid != exprCollation(pg::as_node(cast->arg));
}

bool is_printed_with_collate(const Node *node) {
    return changes_collation(node) || IsA(node, CollateExpr) ||
           (IsA(node, Const) && exprCollation(node) != get_typcollation(exprType(node)));
}

// Text has no way to give a value another collation but COLLATE, which outranks those of the values
// that it meets. So whatever uses such a value names its own collation for all its arguments.
Node *with_collations(Node *node, void *context) {
    if (node == nullptr)
        return nullptr;
    if (IsA(node, Query))
        return pg::as_node(
            query_tree_mutator(castNode(Query, node), pg::as_mutator(with_collations), context, 0));
    Node *copy = expression_tree_mutator(node, pg::as_mutator(with_collations), context);
    if (changes_collation(node))
        return collated(copy, exprCollation(node));

    const Oid used = exprInputCollation(node);
    const List *arguments = IsA(copy, FuncExpr)            ? castNode(FuncExpr, copy)->args
                            : IsA(copy, MinMaxExpr)        ? castNode(MinMaxExpr, copy)->args
                            : IsA(copy, ScalarArrayOpExpr) ? castNode(ScalarArrayOpExpr, copy)->args
                            : IsA(copy, OpExpr) || IsA(copy, DistinctExpr) || IsA(copy, NullIfExpr)
                                ? reinterpret_cast<OpExpr *>(copy)->args
                                : NIL;
    if (!OidIsValid(used) || !pg::any_node(arguments, is_printed_with_collate))
        return copy;
    for (int i = 0; i < list_length(arguments); i++) {
        if (auto *argument = pg::nth<Node>(arguments, i); OidIsValid(exprCollation(argument)))
            lfirst(list_nth_cell(arguments, i)) = collated(argument, used);
    }
    return copy;
}

// The deparser leaves out an entry that is not marked, and prints only an alias that was given.
void make_printable(const Query *query, const Node *item) {
    check_stack_depth();
    if (IsA(item, RangeTblRef)) {
        const int number = reinterpret_cast<const RangeTblRef *>(item)->rtindex;
        RangeTblEntry *entry = rt_fetch(number, query->rtable);
        entry->inFromCl |= number != query->resultRelation;
        if (entry->rtekind == RTE_SUBQUERY && entry->alias == nullptr)
            entry->alias = makeAlias(entry->eref->aliasname, NIL);
        return;
    }
    const auto *join = reinterpret_cast<const JoinExpr *>(item);
    for (const Node *part :
         pg::each<Node>(IsA(item, JoinExpr) ? pg::list_of({join->larg, join->rarg})
                                            : reinterpret_cast<const FromExpr *>(item)->fromlist))
        make_printable(query, part);
}

}  // namespace

bool can_ship(const void *expression) {
    return !has_local_part(pg::as_node(expression), nullptr);
}

bool can_ship_distance(const Node *distance, Oid range_type) {
    // A user's operator is found by the search path, and a string is read by IntervalStyle.
    const pg::Distance measure = pg::distance_of(range_type);
    if (!measure.is_built_in() || TypeCategory(exprType(distance)) == TYPCATEGORY_STRING)
        return false;
    if (measure.point_type != TIMESTAMPTZOID || exprType(distance) != INTERVALOID)
        return true;
    // The time zone says how long a day is.
    const auto *constant = reinterpret_cast<const Const *>(distance);
    return IsA(distance, Const) && !constant->constisnull &&
           DatumGetIntervalP(constant->constvalue)->day == 0 &&
           DatumGetIntervalP(constant->constvalue)->month == 0;
}

bool prints_portably(const void *tree) {
    return !pg::any_node(tree, [](Node *node) {
        const bool is_value =
            IsA(node, Const) ? !castNode(Const, node)->constisnull
                             : IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXTERN;
        return is_value && any_part(exprType(node), is_printed_in_own_style);
    });
}

Query *for_deparsing(const Query *query) {
    Query *copy = pg::copy_of(castNode(Query, with_collations(pg::as_node(query), nullptr)));
    pg::for_each_query(copy, [](Query *level, int /*depth*/) {
        make_printable(level, pg::as_node(level->jointree));
    });
    return copy;
}

}  // namespace tpset::planner::citus
