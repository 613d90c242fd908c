// Touches in SQL that the server runs as it is: views, operands, and the filter above a call.
#include "maintain/kept/survey.h"
#include "maintain/reach/walk.h"

#include "algebra/equalities.h"

extern "C" {
#include "access/relation.h"
#include "parser/parsetree.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

Touch *touch_of_table(Oid table, int number) {
    Touch *touch = pg::allocated(Touch(table));
    Relation relation = relation_open(table, AccessShareLock);
    for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++) {
        const FormData_pg_attribute *column = TupleDescAttr(RelationGetDescr(relation), i);
        if (!column->attisdropped)
            touch->set_key(pg::as_node(makeVar(number, column->attnum, column->atttypid,
                                               column->atttypmod, column->attcollation, 0)),
                           column->attnum);
    }
    relation_close(relation, NoLock);
    return touch;
}

List *forgetting_all(const List *touches) {
    List *blank = NIL;
    for (const Touch *touch : pg::each<Touch>(touches))
        blank = lappend(blank, pg::allocated(Touch(touch->table())));
    return blank;
}

// With the columns of joins, and of GROUP BY, replaced by what they stand for.
template <typename T>
T *over_tables(const Query *query, const T *tree) {
    check_stack_depth();
    return pg::mutated(tree, [&](Node *node, int depth) -> Node * {
        const auto *var = reinterpret_cast<const Var *>(node);
        if (!IsA(node, Var) || depth > 0 || var->varlevelsup > 0 || var->varattno < 1)
            return nullptr;
        const List *aliased = pg::aliased_expressions(rt_fetch(var->varno, query->rtable));
        return aliased == NIL ? nullptr
                              : over_tables(query, pg::nth<Node>(aliased, var->varattno - 1));
    });
}

// An item of FROM. A row on a side that is padded decides about rows that have none of its values.
List *touches_of_item(Walk &walk, const Query *query, const Node *item) {
    check_stack_depth();
    if (IsA(item, RangeTblRef)) {
        const int number = castNode(RangeTblRef, item)->rtindex;
        return touches_of_entry(walk, rt_fetch(number, query->rtable), number);
    }
    List *touches = NIL;
    Node *condition = nullptr;
    if (IsA(item, FromExpr)) {
        for (const Node *member : pg::each<Node>(castNode(FromExpr, item)->fromlist))
            touches = list_concat(touches, touches_of_item(walk, query, member));
        condition = castNode(FromExpr, item)->quals;
    } else {
        const JoinExpr *join = castNode(JoinExpr, item);
        for (const auto &[side, keeping] :
             {std::pair(join->larg, JOIN_LEFT), std::pair(join->rarg, JOIN_RIGHT)}) {
            const List *of_side = touches_of_item(walk, query, side);
            const bool is_padded = join->jointype != JOIN_INNER && join->jointype != keeping;
            touches = list_concat(touches, is_padded ? forgetting_all(of_side) : of_side);
        }
        condition = join->jointype == JOIN_INNER ? join->quals : nullptr;
    }
    const List *conditions = algebra::conjuncts_of(over_tables(query, condition));
    for (Touch *touch : pg::each<Touch>(touches))
        touch->follow_equalities(conditions);
    return touches;
}

// Each row, or each group, depends on no other.
bool keeps_rows_apart(const Query *query) {
    return !query->hasWindowFuncs && !query->hasDistinctOn && query->groupingSets == NIL &&
           query->limitCount == nullptr && query->limitOffset == nullptr;
}

// Everything but FROM's tables that can read a column.
List *expressions_in(const Query *query) {
    List *expressions = pg::list_of({query->targetList, query->jointree, query->havingQual});
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        if (entry->lateral)
            expressions =
                list_concat(expressions, pg::list_of({entry->subquery, entry->functions,
                                                      entry->values_lists, entry->tablefunc}));
    }
    return expressions;
}

// Outside an aggregate, a value is the same in all rows of its group.
List *touches_of_select(Walk &walk, const Query *query, int number) {
    const List *below = touches_of_item(walk, query, pg::as_node(query->jointree));
    const List *outputs = over_tables(query, query->targetList);
    const List *expressions = over_tables(query, expressions_in(query));
    const bool merges = query->groupClause != NIL || query->distinctClause != NIL || query->hasAggs;
    List *touches = NIL;
    for (Touch *from : pg::each<Touch>(below)) {
        from->forget_instants_read_twice(merges ? list_concat_copy(expressions, expressions)
                                                : expressions);
        Touch *to = pg::allocated(Touch(from->table()));
        for (const TargetEntry *output : pg::each<TargetEntry>(outputs)) {
            const Node *value = pg::as_node(output->expr);
            walk.times.hand_on(*from, value, *to, column_like(number, output->resno, value));
        }
        touches = lappend(touches, to);
    }
    return touches;
}

bool is_union_all(const Node *node) {
    check_stack_depth();
    if (!IsA(node, SetOperationStmt))
        return true;
    const SetOperationStmt *step = castNode(SetOperationStmt, node);
    return step->op == SETOP_UNION && step->all && is_union_all(step->larg) &&
           is_union_all(step->rarg);
}

// An arm may have other types than the whole, to which it is then cast.
List *touches_of_arms(Walk &walk, const Query *query, int number) {
    List *touches = NIL;
    for (const RangeTblEntry *arm : pg::each<RangeTblEntry>(query->rtable)) {
        if (arm->rtekind != RTE_SUBQUERY)
            continue;
        for (const Touch *from : pg::each<Touch>(touches_of_query(walk, arm->subquery, number))) {
            Touch *to = pg::allocated(Touch(from->table()));
            for (const TargetEntry *output : pg::each<TargetEntry>(query->targetList)) {
                const Node *column = column_like(number, output->resno, pg::as_node(output->expr));
                to->set_key(column, from->key_of(column));
                to->set_span(column, from->span_of(column));
            }
            touches = lappend(touches, to);
        }
    }
    return touches;
}

List *touches_of_function(Walk &walk, const RangeTblEntry *entry, int number) {
    const std::optional<algebra::Algebra> call =
        list_length(entry->functions) == 1 && !entry->funcordinality
            ? algebra_of(pg::nth<RangeTblFunction>(entry->functions, 0))
            : std::nullopt;
    return call ? touches_of_call(walk, *call, number) : touches_anywhere(walk, entry->functions);
}

}  // namespace

List *touches_of_entry(Walk &walk, const RangeTblEntry *entry, int number) {
    List *touches = touches_anywhere(walk, entry->securityQuals);
    switch (entry->rtekind) {
        case RTE_RELATION:
            return lappend(touches, touch_of_table(entry->relid, number));
        case RTE_SUBQUERY:
            return list_concat(touches, touches_of_query(walk, entry->subquery, number));
        case RTE_FUNCTION:
            return list_concat(touches, touches_of_function(walk, entry, number));
        case RTE_CTE:
            // The tables of an ordinary WITH query count where it is defined.
            return algebra::reads_shared(entry)
                       ? list_concat(touches, touches_of_shared(walk, entry->ctename, number))
                       : touches;
        default:
            return list_concat(
                touches,
                touches_anywhere(walk, pg::list_of({entry->values_lists, entry->tablefunc})));
    }
}

List *touches_of_query(Walk &walk, const Query *query, int number) {
    check_stack_depth();
    CHECK_FOR_INTERRUPTS();
    const Node *arms = query->setOperations;
    if (!keeps_rows_apart(query) || (arms != nullptr && !is_union_all(arms)))
        return touches_anywhere(walk, query);
    List *expressions =
        pg::list_of({query->targetList, query->jointree, query->havingQual, query->cteList});
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable))
        expressions = lappend(expressions, pg::aliased_expressions(entry));
    return list_concat(arms != nullptr ? touches_of_arms(walk, query, number)
                                       : touches_of_select(walk, query, number),
                       touches_anywhere(walk, expressions));
}

List *touches_anywhere(Walk &walk, const void *tree) {
    List *touches = NIL;
    pg::any_node(tree, [&](Node *node) {
        if (IsA(node, RangeTblFunction)) {
            if (const auto call = algebra_of(castNode(RangeTblFunction, node)))
                touches = list_concat(touches, touches_anywhere(walk, call->queries));
        }
        for (const RangeTblEntry *entry :
             pg::each<RangeTblEntry>(IsA(node, Query) ? castNode(Query, node)->rtable : NIL)) {
            if (entry->rtekind == RTE_RELATION && entry->relkind != RELKIND_VIEW)
                touches = lappend(touches, pg::allocated(Touch(entry->relid)));
            else if (algebra::reads_shared(entry))
                touches = list_concat(touches,
                                      forgetting_all(touches_of_shared(walk, entry->ctename, 1)));
        }
        return false;
    });
    return touches;
}

Node *column_like(int number, int column, const Node *model) {
    return pg::as_node(makeVar(number, static_cast<AttrNumber>(column), exprType(model),
                               exprTypmod(model), exprCollation(model), 0));
}

}  // namespace tpset::maintain
