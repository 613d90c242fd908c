#include "planner/citus/shipping.h"

#include "planner/citus/catalog.h"

extern "C" {
#include "catalog/pg_collation.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace tpset::planner::citus {
namespace {

// A worker has a clock, a time zone and a search path of its own.
bool is_local_function(Oid function, void * /*context*/) {
    // It is stable only for how a value is stored, which a worker knows best.
    if (function == F_PG_COLUMN_SIZE)
        return false;
    return func_volatile(function) != PROVOLATILE_IMMUTABLE ||
           !is_on_workers(ProcedureRelationId, function);
}

bool is_local_node(Node *node) {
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

Node *with_collations(const Node *tree) {
    return pg::mutated(tree, [](Node *node, int /*depth*/) -> Node * {
        const auto *cast = reinterpret_cast<const RelabelType *>(node);
        if (!IsA(node, RelabelType) || !OidIsValid(cast->resultcollid) ||
            cast->resultcollid == exprCollation(pg::as_node(cast->arg)))
            return nullptr;
        RelabelType *copy = pg::allocated(*cast);
        copy->arg = pg::as_expr(with_collations(pg::as_node(cast->arg)));
        CollateExpr *collate = makeNode(CollateExpr);
        collate->arg = pg::as_expr(copy);
        collate->collOid = cast->resultcollid;
        collate->location = -1;
        return pg::as_node(collate);
    });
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

Query *for_deparsing(const Query *query) {
    Query *copy = pg::copy_of(castNode(Query, with_collations(pg::as_node(query))));
    pg::for_each_query(copy, [](Query *level, int /*depth*/) {
        make_printable(level, pg::as_node(level->jointree));
    });
    return copy;
}

}  // namespace tpset::planner::citus
