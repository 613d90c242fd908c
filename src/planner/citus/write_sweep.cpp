#include "planner/citus/write_sweep.h"

#include "algebra/equalities.h"
#include "algebra/window.h"
#include "planner/citus/kinds.h"
#include "planner/citus/placement.h"
#include "planner/citus/rank_format.h"
#include "planner/citus/shard_format.h"
#include "planner/citus/shipping.h"
#include "planner/subqueries.h"

extern "C" {
#include "catalog/pg_aggregate.h"
#include "catalog/pg_collation.h"
#include "optimizer/tlist.h"
#include "parser/parse_clause.h"
#include "parser/parse_oper.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
}

namespace tpset::planner::citus {
namespace {

Node *integer(int value) {
    return pg::as_node(
        makeConst(INT4OID, -1, InvalidOid, sizeof(int32), Int32GetDatum(value), false, true));
}

Node *integers(std::initializer_list<int> first, const List *rest) {
    ArrayBuildState *array = initArrayResult(INT4OID, CurrentMemoryContext, false);
    for (const int value : first)
        accumArrayResult(array, Int32GetDatum(value), false, INT4OID, CurrentMemoryContext);
    for (const int value : pg::each<int>(rest))
        accumArrayResult(array, Int32GetDatum(value), false, INT4OID, CurrentMemoryContext);
    return pg::as_node(makeConst(INT4ARRAYOID, -1, InvalidOid, -1,
                                 makeArrayResult(array, CurrentMemoryContext), false, false));
}

Node *text(const char *value) {
    return pg::as_node(makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, CStringGetTextDatum(value),
                                 false, false));
}

// count(argument), or count(*)
Node *count_of(Node *argument = nullptr) {
    Aggref *count = makeNode(Aggref);
    count->aggfnoid = argument != nullptr ? F_COUNT_ANY : F_COUNT_;
    count->aggtype = INT8OID;
    count->aggstar = argument == nullptr;
    if (argument != nullptr) {
        count->aggargtypes = lappend_oid(NIL, exprType(argument));
        add_column(count->args, argument, "argument");
    }
    count->aggkind = AGGKIND_NORMAL;
    count->aggno = count->aggtransno = count->location = -1;
    return pg::as_node(count);
}

Node *row_of(List *fields) {
    RowExpr *row = pg::make_row(RECORDOID, COERCE_EXPLICIT_CALL);
    row->args = fields;
    for (int i = 1; i <= list_length(fields); i++)
        row->colnames = lappend(row->colnames, makeString(psprintf("f%d", i)));
    return pg::as_node(row);
}

class Writer {
  public:
    Writer(const Extension &extension, const Sweep *sweep)
        : functions_(extension), sweep_(sweep), meaning_(meaning_of(sweep->operation)) {}

    Query *write(Query *const operands[2]) {
        if (!OidIsValid(functions_.mark) || !has_shard_form() || !place(operands) ||
            !choose_keys() || !can_ship_distances() || !runs_anywhere(sweep_->condition))
            return nullptr;
        if (placements_[kLeft].is_split && placements_[kRight].is_split)
            add_union(operands);
        else
            add_side_by_side(operands);
        add_columns();
        add_description();

        Query *marked = select_all(query_, sweep_->name);
        const Node *time = expression_at(marked->targetList, list_length(sweep_->roles.facts) + 1);
        pg::add_conditions(marked,
                           pg::list_of({pg::function_call(functions_.mark, BOOLOID, {time})}));
        return marked;
    }

  private:
    // Each is a column of the query several times over.
    static constexpr int kMaxColumns = 500;

    bool is_ranking() const { return sweep_->node == kWindow.node; }

    // Whether read_sweep.cpp can make the sweep again from what is written here.
    bool has_shard_form() const {
        if (list_length(sweep_->columns) > kMaxColumns)
            return false;
        if (sweep_->aggregation != nullptr)
            return !sweep_->aggregation->keeps_spelling;
        const Kind *kind = kind_for(sweep_->operation);
        return is_ranking() ? write_ranks(*sweep_) != NIL
                            : kind != nullptr && sweep_->node == kind->node && sweep_->spec == NIL;
    }

    Node *details() const {
        if (const Aggregation *aggregation = sweep_->aggregation)
            return integers({aggregation->shown, aggregation->grouped}, aggregation->expected);
        return integers({}, is_ranking() ? write_ranks(*sweep_) : NIL);
    }

    // An aggregation's others are named by its aggregates.
    Node *roles_of(const Operand &operand) const {
        const Roles &roles = operand.roles;
        const List *others = sweep_->aggregation == nullptr && operand.others != NIL
                                 ? lcons_int(0, list_copy(operand.others))
                                 : NIL;
        return integers({roles.time, roles.lineage, roles.probability},
                        list_concat_copy(roles.facts, others));
    }

    bool can_ship_distances() const {
        const Oid time = exprType(expression_at(sweep_->columns, sweep_->roles.time));
        for (const Node *distance :
             pg::each<Node>(looks_across_time(sweep_->operation) ? sweep_->arguments : NIL)) {
            if (!can_ship_distance(distance, time))
                return false;
        }
        return true;
    }

    bool place(Query *const operands[2]) {
        for (int side = 0; side < sweep_->operand_count(); side++) {
            Query *stored = pg::copy_of(operands[side]);
            for (TargetEntry *column : pg::each<TargetEntry>(stored->targetList))
                column->expr = pg::as_expr(as_stored(pg::as_node(column->expr)));
            const std::optional<Placement> placement = placement_of(stored);
            if (!placement || list_length(stored->targetList) > kMaxColumns)
                return false;
            placements_[side] = *placement;
        }
        const int left = placements_[kLeft].colocation;
        const int right = placements_[kRight].colocation;
        return left == right || left == 0 || right == 0;
    }

    // The operand's column if this column of the sweep is a distribution column of that side, or 0.
    int key_behind(Side side, int column) const {
        const int own = side < sweep_->operand_count() ? sweep_->operand_column(side, column) : 0;
        return bms_is_member(own, placements_[side].keys) ? own : 0;
    }

    bool try_keys(int left, int right) {
        keys_[kLeft] = key_behind(kLeft, left);
        keys_[kRight] = key_behind(kRight, right);
        return (keys_[kLeft] != 0) == placements_[kLeft].is_split &&
               (keys_[kRight] != 0) == placements_[kRight].is_split;
    }

    // All rows that bear on one row of the result must lie in one shard, and no other may make it.
    bool choose_keys() {
        const bool is_split[] = {placements_[kLeft].is_split, placements_[kRight].is_split};
        if (!is_split[kLeft] && !is_split[kRight])
            return true;
        if (is_split[kLeft] != is_split[kRight]) {
            const Side split = is_split[kLeft] ? kLeft : kRight;
            if (!meaning_.needs[split] || !shows(split))
                return false;
        } else if (is_join(sweep_->operation)) {
            for (const Node *condition :
                 pg::each<Node>(conjuncts_of(pg::as_node(make_ands_explicit(sweep_->condition))))) {
                const List *pair = equated_columns(as_equality(condition));
                for (int i = 0; i < list_length(pair); i++) {
                    if (try_keys(pg::nth<Var>(pair, i)->varattno,
                                 pg::nth<Var>(pair, 1 - i)->varattno))
                        return true;
                }
            }
            return false;
        }
        for (int column = 1; column < sweep_->roles.time; column++) {
            if (try_keys(column, column))
                return true;
        }
        return false;
    }

    // Whether the result has this side's facts.
    bool shows(Side side) const {
        return side == kLeft || meaning_.pairs || !is_join(sweep_->operation);
    }

    // Keys are never NULL, so for them IS NOT DISTINCT FROM is equality.
    static const Node *as_equality(const Node *condition) {
        const Node *negated =
            is_notclause(condition) ? pg::as_node(get_notclausearg(condition)) : condition;
        if (negated == condition || !IsA(negated, DistinctExpr))
            return condition;
        Node *equality = pg::copy_of(negated);
        NodeSetTag(equality, T_OpExpr);
        return equality;
    }

    bool is_key(int column) const {
        if (!is_join(sweep_->operation))
            return (keys_[kLeft] != 0 || keys_[kRight] != 0) &&
                   (keys_[kLeft] == 0 || key_behind(kLeft, column) != 0) &&
                   (keys_[kRight] == 0 || key_behind(kRight, column) != 0);
        return (meaning_.needs[kLeft] && key_behind(kLeft, column) != 0) ||
               (meaning_.needs[kRight] && key_behind(kRight, column) != 0);
    }

    // The operand's query, with its key first if it has one, and without further columns yet.
    Query *starting_with_key(Query *operand, Side side, List *columns) {
        if (keys_[side] != 0) {
            const int key = add_named_column(
                columns, pg::copy_of(as_stored(expression_at(operand->targetList, keys_[side]))),
                "shard_key");
            key_ = makeVarFromTargetEntry(list_length(query_->rtable) + 1, column_at(columns, key));
        }
        Query *part = pg::allocated(*operand);
        part->targetList = columns;
        return part;
    }

    void add_operand_columns(Query *part, const Query *operand, Side side, bool padded) {
        columns_[side] = NIL;
        for (const TargetEntry *column : pg::each<TargetEntry>(operand->targetList)) {
            const Node *value = pg::as_node(column->expr);
            const int number =
                add_named_column(part->targetList, padded ? pg::null_like(value) : value,
                                 padded ? "other" : column->resname);
            columns_[side] = lappend(columns_[side],
                                     makeVarFromTargetEntry(list_length(query_->rtable) + 1,
                                                            column_at(part->targetList, number)));
        }
    }

    void add_side_by_side(Query *const operands[2]) {
        for (int i = 0; i < sweep_->operand_count(); i++) {
            const auto side = static_cast<Side>(i);
            Query *part = starting_with_key(operands[side], side, NIL);
            add_operand_columns(part, operands[side], side, false);
            RangeTblEntry *entry = pg::subquery_entry(part, side == kLeft ? "r" : "s");
            // Pulled up, its WHERE false would rule out the shards of the other operand.
            entry->security_barrier = !placements_[side].is_split;
            pg::add_table(query_, entry);
        }
    }

    void add_union(Query *const operands[2]) {
        Query *both = pg::select_from(NIL);
        for (const Side side : sweep::kSides) {
            List *columns = NIL;
            add_column(columns, integer(side), "side");
            Query *part = starting_with_key(operands[side], side, columns);
            for (const Side of : sweep::kSides)
                add_operand_columns(part, operands[of], of, of != side);
            both->rtable =
                lappend(both->rtable, pg::subquery_entry(part, side == kLeft ? "r" : "s"));
        }
        both->targetList = columns_of(rt_fetch(1, both->rtable)->subquery, 1);

        SetOperationStmt *set = makeNode(SetOperationStmt);
        set->op = SETOP_UNION;
        set->all = true;
        set->larg = pg::as_node(pg::table_reference(1));
        set->rarg = pg::as_node(pg::table_reference(2));
        for (const TargetEntry *column : pg::each<TargetEntry>(both->targetList)) {
            const Var *var = castNode(Var, column->expr);
            set->colTypes = lappend_oid(set->colTypes, var->vartype);
            set->colTypmods = lappend_int(set->colTypmods, var->vartypmod);
            set->colCollations = lappend_oid(set->colCollations, var->varcollid);
        }
        both->setOperations = pg::as_node(set);
        pg::add_table(query_, pg::subquery_entry(both, "operands"));
    }

    Node *operand_column(Side side, int number) const {
        return pg::copy_of(pg::nth<Node>(columns_[side], number - 1));
    }

    Node *stand_in(int column, const Node *model) const {
        Node *value = pg::function_call(functions_.column, exprType(model),
                                        {integer(column), model, count_of()});
        exprSetCollation(value, exprCollation(model));
        return value;
    }

    void group_by(Node *value) {
        TargetEntry *column = tlist_member(pg::as_expr(value), query_->targetList);
        if (column == nullptr) {
            column =
                column_at(query_->targetList, add_column(query_->targetList, value, "grouped"));
            column->resjunk = true;
        }
        SortGroupClause *clause = makeNode(SortGroupClause);
        clause->tleSortGroupRef = assignSortGroupRef(column, query_->targetList);
        get_sort_group_operators(exprType(value), false, true, false, &clause->sortop,
                                 &clause->eqop, nullptr, &clause->hashable);
        query_->groupClause = list_append_unique(query_->groupClause, clause);
    }

    void add_columns() {
        for (const int number : pg::each<int>(shown_columns(sweep_))) {
            const TargetEntry *column = column_at(sweep_->columns, number);
            add_named_column(query_->targetList,
                             is_key(number)
                                 ? pg::copy_of(pg::as_node(key_))
                                 : stand_in(number, pg::null_like(pg::as_node(column->expr))),
                             column->resname);
        }
        if (key_ != nullptr)
            group_by(pg::copy_of(pg::as_node(key_)));
        const Operand &left = *sweep_->operands[kLeft];
        for (const int column : pg::each<int>(
                 lcons_int(left.roles.time,
                           sweep_->aggregation != nullptr ? list_copy(left.roles.facts) : NIL)))
            group_by(operand_column(kLeft, column));
    }

    List *aggregates() const {
        const List *own = sweep_->aggregation != nullptr ? sweep_->aggregation->aggregates : NIL;
        return reinterpret_cast<List *>(pg::replace_vars(own, 1, [&](const Var *var) {
            // A polymorphic aggregate may have been resolved for a domain.
            return applyRelabelType(operand_column(kLeft, var->varattno), var->vartype,
                                    var->vartypmod, var->varcollid, COERCE_EXPLICIT_CAST, -1,
                                    false);
        }));
    }

    // The model is a real column where there is one, so that its collation stays implicit.
    Node *over_groups(const List *expressions) const {
        const int keys = list_length(sweep_->operands[kLeft]->roles.facts);
        Expr *written = pg::replace_vars(expressions, kUnbound, [&](Var *var) {
            if (var->varattno <= keys)
                return stand_in(var->varattno, operand_column(kLeft, sweep_->operand_column(
                                                                         kLeft, var->varattno)));
            return stand_in(var->varattno,
                            OidIsValid(var->varcollid)
                                ? pg::nth<Node>(aggregates(), var->varattno - keys - 1)
                                : pg::null_like(pg::as_node(var)));
        });
        return row_of(lcons(count_of(), reinterpret_cast<List *>(written)));
    }

    void add_description() {
        const bool joins = is_join(sweep_->operation);
        if (joins && sweep_->condition != NIL) {
            const Expr *condition = pg::replace_vars(
                make_ands_explicit(sweep_->condition), kUnbound, [&](const Var *var) {
                    const Side side =
                        var->varattno < sweep_->first_fact_of(kRight) ? kLeft : kRight;
                    return operand_column(side, sweep_->operand_column(side, var->varattno));
                });
            pg::add_conditions(
                query_, pg::list_of({pg::function_call(functions_.mark, BOOLOID, {condition})}));
        }

        List *arguments = pg::list_of(
            {text(is_ranking() ? kRanking : meaning_.name), text(sweep_->name),
             makeBoolConst(sweep_->keeps_duplicates, false), integers({}, sweep_->roles.facts),
             details(), row_of(lcons(count_of(), aggregates())),
             over_groups(joins ? NIL : sweep_->condition), over_groups(sweep_->arguments)});
        for (int side = 0; side < sweep_->operand_count(); side++) {
            const Operand &operand = *sweep_->operands[side];
            arguments = list_concat(arguments, pg::list_of({text(operand.label), roles_of(operand),
                                                            count_of(row_of(columns_[side]))}));
        }
        query_->havingQual = pg::as_node(makeFuncExpr(
            functions_.sweep, BOOLOID, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
        query_->hasAggs = true;
        query_->hasSubLinks = checkExprHasSubLink(pg::as_node(query_));
    }

    ShardFunctions functions_;
    const Sweep *sweep_;
    sweep::Meaning meaning_;
    Placement placements_[2] = {};
    int keys_[2] = {};  // the operands' columns that the sweep is split by
    Query *query_ = pg::select_from(NIL);
    Var *key_ = nullptr;     // in the query
    List *columns_[2] = {};  // the operands' columns, as Vars of the query
};

}  // namespace

Query *write_sweep(const Extension &extension, const Sweep *sweep, Query *const operands[2]) {
    return Writer(extension, sweep).write(operands);
}

}  // namespace tpset::planner::citus
