// Anyone can write such a query, so nothing in it is taken on trust.
#include "planner/citus/read_sweep.h"

#include "analyzer/calls/gap.h"
#include "analyzer/casts.h"
#include "analyzer/reference.h"
#include "analyzer/sql/grouping.h"
#include "planner/citus/catalog.h"
#include "planner/citus/shard_format.h"
#include "planner/subqueries.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/typcache.h"
}

namespace tpset::planner::citus {
namespace {

void require(bool holds) {
    if (!holds)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("tp_shard_sweep is for the planner's use only"),
                errhint("Every node needs the same version of tpset."));
}

// The arguments, if it is a call of that function.
const List *arguments_of(const Node *node, Oid function) {
    const auto *call = reinterpret_cast<const FuncExpr *>(node);
    return node != nullptr && IsA(node, FuncExpr) && call->funcid == function ? call->args : NIL;
}

Node *without_casts(Node *value) {
    while (IsA(value, RelabelType) || IsA(value, CoerceToDomain) || IsA(value, CollateExpr))
        value = pg::as_node(IsA(value, RelabelType)   ? castNode(RelabelType, value)->arg
                            : IsA(value, CollateExpr) ? castNode(CollateExpr, value)->arg
                                                      : castNode(CoerceToDomain, value)->arg);
    return value;
}

Const *constant(Node *node, Oid type) {
    require(IsA(node, Const) && exprType(node) == type && !castNode(Const, node)->constisnull);
    return castNode(Const, node);
}

List *integers(Node *node) {
    Datum *values = nullptr;
    int count = 0;
    deconstruct_array(DatumGetArrayTypeP(constant(node, INT4ARRAYOID)->constvalue), INT4OID,
                      sizeof(int32), true, TYPALIGN_INT, &values, nullptr, &count);
    List *numbers = NIL;
    for (int i = 0; i < count; i++)
        numbers = lappend_int(numbers, DatumGetInt32(values[i]));
    return numbers;
}

List *fields(Node *row) {
    require(IsA(row, RowExpr));
    return castNode(RowExpr, row)->args;
}

Operation operation_named(const char *name) {
    for (int i = 0;; i++) {
        require(i <= static_cast<int>(Operation::Throughout));
        if (strcmp(meaning_of(static_cast<Operation>(i)).name, name) == 0)
            return static_cast<Operation>(i);
    }
}

// The query of a sweep over shards, if that is the entry whose column a mark has.
const Query *marked_query(const ShardFunctions &functions, const Query *outer, const List *mark) {
    const Var *var = list_length(mark) == 1 ? pg::nth<Var>(mark, 0) : nullptr;
    if (var == nullptr || !IsA(var, Var) || var->varlevelsup != 0 || var->varno < 1 ||
        var->varno > list_length(outer->rtable))
        return nullptr;
    const RangeTblEntry *entry = rt_fetch(var->varno, outer->rtable);
    const bool is_plain = entry->rtekind == RTE_SUBQUERY && entry->subquery != nullptr &&
                          !entry->security_barrier && !OidIsValid(entry->relid);
    return is_plain && arguments_of(entry->subquery->havingQual, functions.sweep) != NIL
               ? entry->subquery
               : nullptr;
}

class Reader {
  public:
    Reader(const analyzer::Extension &extension, const Query *query)
        : extension_(extension),
          functions_(extension),
          query_(query),
          arguments_(arguments_of(query->havingQual, functions_.sweep)) {}

    Sweep *read() {
        check_stack_depth();
        require(list_length(arguments_) > kFirstOperand);
        const Operation operation = operation_named(text(kOperationName));
        const int count =
            operation == Operation::Distinct || operation == Operation::Episodes ? 1 : 2;
        require(list_length(arguments_) == kFirstOperand + count * kOperandArguments);

        Operand *left = operand(kLeft);
        Operand *right = count == 2 ? operand(kRight) : nullptr;
        const bool keeps_duplicates =
            DatumGetBool(constant(argument(kKeepsDuplicates), BOOLOID)->constvalue);
        require(!keeps_duplicates || is_join(operation));
        const analyzer::Aggregation *aggregates = aggregation(*left);
        require(aggregates == nullptr || operation == Operation::Distinct);
        sweep_ = analyzer::make_sweep(extension_.lineage_type(), text(kCallName), operation, left,
                                      right, keeps_duplicates, aggregates);

        List *facts = integers(argument(kFacts));
        require(list_difference_int(facts, sweep_->roles.facts) == NIL);
        sweep_->roles.facts = facts;
        read_condition();
        read_arguments();
        require(ExecCleanTargetListLength(query_->targetList) ==
                list_length(shown_columns(sweep_)));
        return sweep_;
    }

  private:
    Node *argument(int n) const { return pg::nth<Node>(arguments_, n); }
    char *text(int n) const { return analyzer::string_of(constant(argument(n), TEXTOID)); }
    List *expressions(int n) const { return list_copy_tail(fields(argument(n)), 1); }

    // The number of the operand's column that a Var of the query is, or 0.
    int column_of(Side side, const Var *var) const {
        for (int i = 0; i < list_length(columns_[side]); i++) {
            const auto *own = pg::nth<Var>(columns_[side], i);
            if (own->varno == var->varno && own->varattno == var->varattno)
                return i + 1;
        }
        return 0;
    }

    // Makes the operand read its own rows of the entry that has them.
    void read_rows(Operand &operand, Side side, const RangeTblEntry *entry, bool is_shared) const {
        require(entry->rtekind == RTE_SUBQUERY && is_self_contained(entry->subquery));
        const Query *rows = entry->subquery;
        const bool is_union =
            is_shared && rows->setOperations != nullptr && list_length(rows->rtable) == 2;
        if (is_union)
            rows = rt_fetch(side + 1, rows->rtable)->subquery;
        operand.query = select_all(pg::copy_of(rows), side == kLeft ? "r" : "s");
        const List *offered = std::exchange(operand.query->targetList, NIL);
        rt_fetch(1, operand.query->rtable)->security_barrier = entry->security_barrier;
        if (is_shared && !is_union) {
            require(offered != NIL && exprType(expression_at(offered, kSideColumn)) == INT4OID);
            const Const *wanted =
                makeConst(INT4OID, -1, InvalidOid, sizeof(int32), Int32GetDatum(side), false, true);
            pg::add_conditions(
                operand.query,
                pg::list_of({pg::comparison(Int4EqualOperator, expression_at(offered, kSideColumn),
                                            pg::as_node(wanted))}));
        }
        for (const Var *var : pg::each<Var>(columns_[side])) {
            const TargetEntry *column = column_at(offered, var->varattno);
            require(exprType(pg::as_node(column->expr)) == var->vartype &&
                    getBaseType(var->vartype) == var->vartype);
            add_column(operand.columns, column->expr, column->resname);
        }
        if (!entry->security_barrier && is_shared == is_union)
            read_nested(operand, rows);
    }

    // An operand that only passes on the rows of another sweep can have them in that sweep's order.
    void read_nested(Operand &operand, const Query *rows) const {
        const RangeTblEntry *entry =
            list_length(rows->rtable) == 1 && rows->jointree->quals == nullptr && only_scans(rows)
                ? rt_fetch(1, rows->rtable)
                : nullptr;
        const Query *marked =
            entry != nullptr && entry->rtekind == RTE_SUBQUERY && !entry->security_barrier
                ? entry->subquery
                : nullptr;
        const Query *query =
            marked != nullptr && list_length(marked->rtable) == 1 && only_scans(marked)
                ? marked_query(functions_, marked,
                               arguments_of(marked->jointree->quals, functions_.mark))
                : nullptr;
        if (query == nullptr)
            return;
        Sweep *nested = Reader(extension_, query).read();
        const List *offered = analyzer::nested_operand(nested, nullptr)->columns;
        List *columns = NIL;
        for (const TargetEntry *column : pg::each<TargetEntry>(operand.columns)) {
            Node *value = pg::as_node(column->expr);
            for (const Query *level : {rows, marked}) {
                if (IsA(value, Var) && castNode(Var, value)->varattno > 0)
                    value = analyzer::without_faithful_casts(
                        expression_at(level->targetList, castNode(Var, value)->varattno));
            }
            const int number = IsA(value, Var) ? castNode(Var, value)->varattno : 0;
            if (number < 1 || number > list_length(offered) ||
                exprType(expression_at(offered, number)) != exprType(pg::as_node(column->expr)) ||
                exprCollation(expression_at(offered, number)) !=
                    exprCollation(pg::as_node(column->expr)))
                return;
            add_column(columns, expression_at(offered, number), column->resname);
        }
        if (nested->operation == Operation::Windows)
            return;
        operand.query = nullptr;
        operand.nested = nested;
        operand.columns = columns;
    }

    Operand *operand(Side side) {
        const int first = kFirstOperand + side * kOperandArguments;
        const auto *count = reinterpret_cast<const Aggref *>(argument(first + kColumns));
        require(IsA(count, Aggref) && list_length(count->args) == 1);
        columns_[side] = fields(expression_at(count->args, 1));
        require(columns_[side] != NIL);
        const auto *leading = pg::nth<Var>(columns_[side], 0);
        for (const Var *var : pg::each<Var>(columns_[side]))
            require(IsA(var, Var) && var->varattno > 0 && var->varno == leading->varno);

        Operand operand = {};
        operand.label = text(first + kLabel);
        const bool is_shared = list_length(arguments_) > kFirstOperand + kOperandArguments &&
                               list_length(query_->jointree->fromlist) == 1;
        read_rows(operand, side, rt_fetch(leading->varno, query_->rtable), is_shared);
        read_roles(operand, integers(argument(first + kRoles)));
        return pg::allocated(operand);
    }

    void read_roles(Operand &operand, const List *numbers) const {
        require(list_length(numbers) >= 3);
        operand.roles = {list_copy_tail(numbers, 3), linitial_int(numbers), lsecond_int(numbers), 0,
                         lthird_int(numbers)};
        const auto type_of = [&](int column) {
            require(column >= 1 && column <= list_length(operand.columns));
            return exprType(expression_at(operand.columns, column));
        };
        List *used = NIL;
        for (const int column : pg::each<int>(numbers)) {
            require(column == 0 || !list_member_int(used, column));
            used = lappend_int(used, column);
        }
        for (const int fact : pg::each<int>(operand.roles.facts))
            type_of(fact);
        const analyzer::Roles &roles = operand.roles;
        require(type_is_range(type_of(roles.time)));
        require(roles.lineage == 0 || type_of(roles.lineage) == extension_.lineage_type());
        if (roles.probability != 0) {
            const Oid type = type_of(roles.probability);
            require(roles.lineage != 0 &&
                    (type == FLOAT8OID || type == FLOAT4OID || type == NUMERICOID));
        }
    }

    const analyzer::Aggregation *aggregation(const Operand &operand) const {
        const List *numbers = integers(argument(kAggregation));
        if (numbers == NIL)
            return nullptr;
        require(list_length(numbers) >= 2);
        analyzer::Aggregation result = {pg::copy_of(expressions(kAggregates)),
                                        list_copy_tail(numbers, 2), linitial_int(numbers),
                                        lsecond_int(numbers) != 0, NIL};
        require(result.aggregates != NIL && result.shown >= 0 &&
                result.shown <= list_length(result.aggregates) &&
                (result.grouped || operand.roles.facts == NIL));

        const auto as_input = [&](Expr *written) {
            const Node *value = pg::as_node(written);
            const auto *var = reinterpret_cast<const Var *>(without_casts(pg::as_node(written)));
            const int column = IsA(var, Var) ? column_of(kLeft, var) : 0;
            require(column != 0);
            result.inputs = list_append_unique_int(result.inputs, column);
            return pg::as_expr(makeVar(1, static_cast<AttrNumber>(column), exprType(value),
                                       exprTypmod(value), exprCollation(value), 0));
        };
        for (Aggref *aggregate : pg::each<Aggref>(result.aggregates)) {
            require(IsA(aggregate, Aggref) &&
                    !contain_var_clause(pg::as_node(aggregate->aggdirectargs)));
            for (TargetEntry *input : pg::each<TargetEntry>(aggregate->args))
                input->expr = as_input(input->expr);
            if (aggregate->aggfilter != nullptr)
                aggregate->aggfilter = as_input(aggregate->aggfilter);
        }
        int expected = 0;
        for (int i = 0; i < list_length(result.aggregates); i++) {
            const auto *aggregate = pg::nth<Aggref>(result.aggregates, i);
            const bool is_expected = list_member_int(result.expected, i);
            expected += is_expected ? 1 : 0;
            require(is_expected ? analyzer::has_expectation(pg::as_node(aggregate))
                                : !operand.uncertain() || (result.expected == NIL &&
                                                           analyzer::can_enumerate(aggregate)));
        }
        require(expected == list_length(result.expected));
        return pg::allocated(result);
    }

    // With the sweep's columns for the operands' facts and for tp_shard_column.
    List *over_columns(const List *written) const {
        return pg::mutated(written, [&](Node *node, int depth) -> Node * {
            int column = 0;
            if (const List *stand_in = arguments_of(node, functions_.column)) {
                column = DatumGetInt32(constant(pg::nth<Node>(stand_in, 0), INT4OID)->constvalue);
                require(sweep_->aggregation != nullptr);
            } else if (IsA(node, Var) &&
                       static_cast<int>(castNode(Var, node)->varlevelsup) == depth) {
                column = fact_of(castNode(Var, node));
            } else {
                require(!(IsA(node, Aggref) &&
                          static_cast<int>(castNode(Aggref, node)->agglevelsup) == depth) &&
                        !IsA(node, GroupingFunc));
                return nullptr;
            }
            require(column >= 1 && column < sweep_->roles.time);
            Var *var = pg::copy_of(castNode(Var, expression_at(sweep_->columns, column)));
            require(var->vartype == exprType(node));
            var->varlevelsup = depth;
            return pg::as_node(var);
        });
    }

    int fact_of(const Var *var) const {
        for (int column = 1; column < sweep_->roles.time && is_join(sweep_->operation); column++) {
            for (const Side side : sweep::kSides) {
                if (const int own = column_of(side, var);
                    own != 0 && own == sweep_->operand_column(side, column))
                    return column;
            }
        }
        return 0;
    }

    void read_condition() {
        const Node *where = query_->jointree->quals;
        const List *joined = arguments_of(where, functions_.mark);
        List *having = expressions(kHaving);
        require(where == nullptr || (joined != NIL && is_join(sweep_->operation)));
        require(having == NIL || sweep_->aggregation != nullptr);
        sweep_->condition = over_columns(list_concat(having, joined));
        for (const Node *condition : pg::each<Node>(sweep_->condition))
            require(exprType(condition) == BOOLOID);
    }

    void read_arguments() {
        List *given = sweep_->arguments = over_columns(expressions(kSweepArguments));
        if (sweep_->operation == Operation::Episodes) {
            require(list_length(given) == 1);
            linitial(given) =
                analyzer::typed_gap(pg::nth<Node>(given, 0),
                                    exprType(expression_at(sweep_->columns, sweep_->roles.time)));
            return;
        }
        int count = 0;
        for (const Aggref *aggregate : pg::each<Aggref>(
                 sweep_->aggregation != nullptr ? sweep_->aggregation->aggregates : NIL)) {
            for (const Node *model : pg::each<Node>(aggregate->aggdirectargs))
                require(count < list_length(given) &&
                        exprType(pg::nth<Node>(given, count++)) == exprType(model));
        }
        require(count == list_length(given));
        for (const Var *var : pg::each<Var>(pull_vars_of_level(pg::as_node(given), 0)))
            require(var->varattno <= list_length(sweep_->operands[kLeft]->roles.facts));
    }

    analyzer::Extension extension_;
    ShardFunctions functions_;
    const Query *query_;
    const List *arguments_;  // of tp_shard_sweep
    List *columns_[2] = {};  // the operands' columns, as Vars of the query
    Sweep *sweep_ = nullptr;
};

analyzer::Result result_of(const Sweep *sweep, const Query *query) {
    const List *sources = shown_columns(sweep);
    const analyzer::Result result = {ExecCleanTypeFromTL(query->targetList),
                                     palloc0_array(analyzer::ResultColumn, list_length(sources))};
    for (int i = 0; i < list_length(sources); i++) {
        const TargetEntry *column = column_at(query->targetList, i + 1);
        const Node *written = pg::as_node(column->expr);
        const int source = list_nth_int(sources, i);
        Node *value = pg::copy_of(expression_at(sweep->columns, source));
        // The node gives a probability in either precision.
        if (source == sweep->roles.probability && exprType(written) == FLOAT4OID)
            castNode(Var, value)->vartype = FLOAT4OID;
        require(getBaseType(exprType(written)) == getBaseType(exprType(value)));
        result.columns[i] = {column->resname, source, i < list_length(sweep->roles.facts), nullptr,
                             nullptr};
        if (exprType(written) != exprType(value))
            result.columns[i].value =
                applyRelabelType(value, exprType(written), -1, exprCollation(written),
                                 COERCE_IMPLICIT_CAST, -1, false);
    }
    return result;
}

}  // namespace

bool read_marked_sweep(PlannerInfo *root, const FuncExpr *mark) {
    // The range table can change only until the planner has made relations of it.
    if (root == nullptr || root->parse == nullptr || root->simple_rel_array != nullptr)
        return false;
    Algebra algebra = {};
    algebra.extension = {mark->funcid};
    const Query *query = marked_query(ShardFunctions(algebra.extension), root->parse, mark->args);
    if (query == nullptr || has_table(query))
        return false;
    require(is_self_contained(query) && query->cteList == NIL &&
            !pg::any_node(query, [](Node *node) {
                return IsA(node, Query) && castNode(Query, node)->rowMarks != NIL;
            }));

    algebra.sweep = Reader(algebra.extension, query).read();
    algebra.result = result_of(algebra.sweep, query);
    algebra.queries = algebra.dissolved = pg::list_of({query});

    RangeTblEntry *entry = rt_fetch(pg::nth<Var>(mark->args, 0)->varno, root->parse->rtable);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = analyzer::reference_to(algebra)->functions;
    entry->subquery = nullptr;
    return true;
}

}  // namespace tpset::planner::citus
