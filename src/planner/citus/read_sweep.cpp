// Anyone can write such a query, so nothing in it is taken on trust.
#include "planner/citus/read_sweep.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/window.h"
#include "analyzer/calls/moves.h"
#include "analyzer/sql/grouping.h"
#include "planner/citus/catalog.h"
#include "planner/citus/kinds.h"
#include "planner/citus/rank_format.h"
#include "planner/citus/shard_format.h"
#include "planner/reference.h"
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
    Reader(Algebra &algebra, const Query *query)
        : algebra_(algebra),
          functions_(algebra.extension),
          query_(query),
          arguments_(arguments_of(query->havingQual, functions_.sweep)) {}

    // The sweep's rows, with the query's columns as their outputs.
    Selection read() {
        check_stack_depth();
        require(list_length(arguments_) > kFirstOperand);
        const bool is_ranking = strcmp(text(kOperationName), kRanking) == 0;
        const std::optional<Operation> named =
            is_ranking ? Operation::Distinct : operation_named(text(kOperationName));
        require(named.has_value());
        const Operation operation = *named;
        const int count = meaning_of(operation).operands;
        require(list_length(arguments_) == kFirstOperand + count * kOperandArguments);
        List *inputs = NIL;
        for (int side = 0; side < count; side++)
            inputs = lappend(inputs, input(static_cast<Side>(side)));

        const List *details = integers(argument(kDetails));
        require(details == NIL || (list_length(details) >= 2 && operation == Operation::Distinct));
        const Kind &kind = is_ranking                  ? kWindow
                           : details == NIL            ? *kind_for(operation)
                           : lsecond_int(details) != 0 ? kAggregate
                                                       : kTotal;
        const bool keeps_duplicates =
            DatumGetBool(constant(argument(kKeepsDuplicates), BOOLOID)->constvalue);
        op_ = checked_operator(kind, operation, inputs, keeps_duplicates);
        if (is_aggregation())
            read_aggregates(details);
        read_condition();
        read_arguments();
        require(!is_ranking || read_ranks(algebra_, *op_, details));

        Selection rows = {bag_of(op_), NIL};
        for (const int fact : pg::each<int>(integers(argument(kFacts)))) {
            require(fact >= 1 && fact <= list_length(op_->columns) &&
                    !op_->column(fact - 1).hidden);
            rows.outputs = lappend(rows.outputs, op_->column(fact - 1).symbol);
        }
        rows.outputs =
            list_concat(rows.outputs, pg::list_of({op_->time, op_->lineage, op_->probability}));
        require(ExecCleanTargetListLength(query_->targetList) == list_length(rows.outputs));
        return rows;
    }

  private:
    Node *argument(int n) const { return pg::nth<Node>(arguments_, n); }
    char *text(int n) const { return string_of(constant(argument(n), TEXTOID)); }
    List *expressions(int n) const { return list_copy_tail(fields(argument(n)), 1); }

    // The value in an operand's bag that a Var of the query is, or nullptr.
    Node *value_of(Side side, const Var *var) const {
        for (int i = 0; i < list_length(columns_[side]); i++) {
            const auto *own = pg::nth<Var>(columns_[side], i);
            if (own->varno == var->varno && own->varattno == var->varattno)
                return pg::nth<Node>(values_[side], i);
        }
        return nullptr;
    }

    // An operand's own rows of the entry that has them, with all of that entry's columns.
    Selection read_rows(Side side, const RangeTblEntry *entry, bool is_shared) const {
        require(entry->rtekind == RTE_SUBQUERY && is_self_contained(entry->subquery));
        const Query *rows = entry->subquery;
        const bool is_union =
            is_shared && rows->setOperations != nullptr && list_length(rows->rtable) == 2;
        if (is_union)
            rows = rt_fetch(side + 1, rows->rtable)->subquery;
        if (!entry->security_barrier && is_shared == is_union) {
            if (const std::optional<Selection> nested = read_nested(rows))
                return *nested;
        }

        Operator *table =
            make_table(pg::subquery_entry(pg::copy_of(rows), side == kLeft ? "r" : "s"), nullptr);
        table->entry->security_barrier = entry->security_barrier;
        for (const TargetEntry *column : pg::each<TargetEntry>(columns_of(rows, kOwnTable)))
            add_column(algebra_, *table, column->resname, pg::as_node(column->expr),
                       pg::as_node(column->expr));
        Selection own = {{pg::list_of({table})}, table->symbols()};
        if (is_shared && !is_union) {
            require(own.outputs != NIL &&
                    exprType(pg::nth<Node>(own.outputs, kSideColumn - 1)) == INT4OID);
            const Const *wanted =
                makeConst(INT4OID, -1, InvalidOid, sizeof(int32), Int32GetDatum(side), false, true);
            own.bag.filter(make_equality(pg::nth<Node>(own.outputs, kSideColumn - 1),
                                         pg::as_node(wanted), true));
        }
        return own;
    }

    // An operand that only passes on the rows of another sweep can have them in that sweep's order.
    std::optional<Selection> read_nested(const Query *rows) const {
        const RangeTblEntry *entry = list_length(rows->rtable) == 1 &&
                                             rows->jointree->quals == nullptr &&
                                             pg::only_scans(rows)
                                         ? rt_fetch(1, rows->rtable)
                                         : nullptr;
        const Query *marked =
            entry != nullptr && entry->rtekind == RTE_SUBQUERY && !entry->security_barrier
                ? entry->subquery
                : nullptr;
        const Query *query =
            marked != nullptr && list_length(marked->rtable) == 1 && pg::only_scans(marked)
                ? marked_query(functions_, marked,
                               arguments_of(marked->jointree->quals, functions_.mark))
                : nullptr;
        if (query == nullptr)
            return std::nullopt;

        Selection nested = Reader(algebra_, query).read();
        nested.bag.times = nested.bag.lineages = NIL;
        for (const Query *level : {marked, rows}) {
            const List *below = std::exchange(nested.outputs, NIL);
            for (const TargetEntry *column : pg::each<TargetEntry>(level->targetList)) {
                Node *value = without_faithful_casts(pg::as_node(column->expr));
                const int number = IsA(value, Var) ? castNode(Var, value)->varattno : 0;
                if (number != 0 ? number < 1 || number > list_length(below) : !IsA(value, Const))
                    return std::nullopt;
                Node *own = number != 0 ? pg::copy_of(pg::nth<Node>(below, number - 1)) : value;
                if (getBaseType(exprType(own)) != getBaseType(exprType(pg::as_node(column->expr))))
                    return std::nullopt;
                nested.outputs =
                    lappend(nested.outputs, relabelled_like(own, pg::as_node(column->expr)));
            }
        }
        return nested;
    }

    Input *input(Side side) {
        const int first = kFirstOperand + side * kOperandArguments;
        const auto *count = reinterpret_cast<const Aggref *>(argument(first + kColumns));
        require(IsA(count, Aggref) && list_length(count->args) == 1);
        columns_[side] = fields(expression_at(count->args, 1));
        require(columns_[side] != NIL);
        const auto *leading = pg::nth<Var>(columns_[side], 0);
        for (const Var *var : pg::each<Var>(columns_[side]))
            require(IsA(var, Var) && var->varattno > 0 && var->varno == leading->varno);

        const bool is_shared = list_length(arguments_) > kFirstOperand + kOperandArguments &&
                               list_length(query_->jointree->fromlist) == 1;
        const Selection rows = read_rows(side, rt_fetch(leading->varno, query_->rtable), is_shared);
        for (const Var *var : pg::each<Var>(columns_[side])) {
            auto *value = pg::nth<Node>(rows.outputs, var->varattno - 1);
            require(exprType(value) == var->vartype && getBaseType(var->vartype) == var->vartype);
            values_[side] = lappend(values_[side], value);
        }
        Input *input = make_input(rows.bag, NIL, text(first + kLabel));
        read_roles(*input, side, integers(argument(first + kRoles)));
        return input;
    }

    void read_roles(Input &input, Side side, const List *numbers) {
        require(list_length(numbers) >= 3);
        const auto value = [&](int n) -> Node * {
            const int column = list_nth_int(numbers, n);
            require(column <= list_length(values_[side]) &&
                    (column >= 1 || (column == 0 && (n == 1 || n == 2))));
            return column == 0 ? nullptr : pg::nth<Node>(values_[side], column - 1);
        };
        const LineagePart part = {value(1), value(2)};
        time_types_[side] = exprType(value(0));
        require(type_is_range(time_types_[side]) && time_types_[side] == time_types_[kLeft]);
        require(part.lineage == nullptr || exprType(part.lineage) == algebra_.lineage_type);
        require(
            part.probability == nullptr ||
            (part.lineage != nullptr && analyzer::is_probability_type(exprType(part.probability))));
        input.bag.times = pg::list_of({value(0)});
        input.bag.lineages = part.lineage == nullptr ? NIL : pg::list_of({pg::allocated(part)});
        int n = 3;
        for (; n < list_length(numbers) && list_nth_int(numbers, n) != 0; n++)
            input.facts = lappend(input.facts, value(n));
        for (n++; n < list_length(numbers); n++)
            input.others = lappend(input.others, value(n));
    }

    Operator *checked_operator(const Kind &kind, Operation operation, List *inputs,
                               bool keeps_duplicates) {
        const bool always_keeps = &kind == &kWindow || &kind == &analyzer::kMove;
        require(&kind == &kJoin || keeps_duplicates == always_keeps);
        check_inputs(kind, inputs, &kind == &kJoin && keeps_duplicates);
        Operator *op =
            make_operator(algebra_, kind, text(kCallName), time_types_[kLeft], inputs, operation);
        op->keeps_duplicates = keeps_duplicates;
        op->is_result = &kind != &kWindow;

        for (const Input *input : pg::each<Input>(inputs)) {
            require(input->others == NIL || &kind == &kWindow || operation == Operation::States);
            if (operation == Operation::States)
                check_sortable(*make_input(input->bag, input->others, input->label));
            for (const Node *other : pg::each<Node>(input->others))
                add_column(algebra_, *op, input->bag.name_of(other), other);
        }
        return op;
    }

    static void check_inputs(const Kind &kind, const List *inputs, bool is_join_of_bags) {
        const List *first = pg::nth<Input>(inputs, 0)->facts;
        require(&kind != &kTotal || first == NIL);
        for (const Input *input : pg::each<Input>(is_join_of_bags ? NIL : inputs)) {
            check_sortable(*input);
            if (kind.facts == Kind::Facts::Joined)
                continue;
            require(list_length(input->facts) == list_length(first));
            for (int i = 0; i < list_length(first); i++)
                require(equal(pg::null_like(without_typmod(list_nth(input->facts, i))),
                              pg::null_like(without_typmod(list_nth(first, i)))));
        }
    }

    static Node *without_typmod(const void *value) {
        return pg::as_node(
            makeNullConst(exprType(pg::as_node(value)), -1, exprCollation(pg::as_node(value))));
    }

    void read_aggregates(const List *numbers) {
        const List *aggregates = pg::copy_of(expressions(kAggregates));
        const List *expected = list_copy_tail(numbers, 2);
        const int shown = linitial_int(numbers);
        require(aggregates != NIL && shown >= 0 && shown <= list_length(aggregates));
        const auto as_input = [&](Expr *written) {
            const auto *var = reinterpret_cast<const Var *>(without_casts(pg::as_node(written)));
            Node *value = IsA(var, Var) ? value_of(kLeft, var) : nullptr;
            require(value != nullptr);
            return pg::as_expr(relabelled_like(pg::copy_of(value), pg::as_node(written)));
        };
        for (int i = 0; i < list_length(aggregates); i++) {
            auto *aggregate = pg::nth<Aggref>(aggregates, i);
            require(IsA(aggregate, Aggref) &&
                    !contain_var_clause(pg::as_node(aggregate->aggdirectargs)));
            for (TargetEntry *input : pg::each<TargetEntry>(aggregate->args))
                input->expr = as_input(input->expr);
            if (aggregate->aggfilter != nullptr)
                aggregate->aggfilter = as_input(aggregate->aggfilter);
            Node *call = pg::as_node(aggregate);
            if (list_member_int(expected, i)) {
                require(analyzer::has_expectation(call));
                call = pg::function_call(algebra_.extension.function("expected", {ANYELEMENTOID}),
                                         FLOAT8OID, {call});
            }
            add_column(algebra_, *op_, get_func_name(aggregate->aggfnoid), call, call);
            static_cast<Column *>(llast(op_->columns))->hidden = i >= shown;
        }
        op_->uncertain &= list_length(expected) < list_length(aggregates);
    }

    // With the operator's columns for the operands' facts and for tp_shard_column.
    List *over_columns(const List *written) const {
        return pg::mutated(written, [&](Node *node, int depth) -> Node * {
            int column = 0;
            if (const List *stand_in = arguments_of(node, functions_.column)) {
                column = DatumGetInt32(constant(pg::nth<Node>(stand_in, 0), INT4OID)->constvalue);
                require(is_aggregation());
            } else if (IsA(node, Var) &&
                       static_cast<int>(castNode(Var, node)->varlevelsup) == depth) {
                column = fact_of(castNode(Var, node));
            } else {
                require(!(IsA(node, Aggref) &&
                          static_cast<int>(castNode(Aggref, node)->agglevelsup) == depth) &&
                        !IsA(node, GroupingFunc));
                return nullptr;
            }
            require(column >= 1 && column <= list_length(op_->columns));
            require(exprType(op_->column(column - 1).symbol) == exprType(node));
            return pg::copy_of(op_->column(column - 1).symbol);
        });
    }

    bool is_aggregation() const { return op_->kind == &kAggregate || op_->kind == &kTotal; }

    int fact_of(const Var *var) const {
        for (int side = 0; is_join(op_->operation) && side <= kRight; side++) {
            const List *facts = op_->input(side).facts;
            for (int i = 0; i < list_length(facts); i++) {
                if (list_nth(facts, i) == value_of(static_cast<Side>(side), var))
                    return op_->first_fact_of(side) + i + 1;
            }
        }
        return 0;
    }

    void read_condition() {
        const Node *where = query_->jointree->quals;
        const List *joined = arguments_of(where, functions_.mark);
        List *having = expressions(kHaving);
        require(where == nullptr || (joined != NIL && is_join(op_->operation)));
        require(having == NIL || is_aggregation());
        for (Node *condition : pg::each<Node>(over_columns(list_concat(having, joined)))) {
            require(exprType(condition) == BOOLOID);
            op_->conditions = list_concat(op_->conditions, conjuncts_of(condition));
        }
    }

    void read_arguments() {
        List *given = op_->arguments = over_columns(expressions(kSweepArguments));
        if (!is_aggregation()) {
            require(op_->kind == &kWindow || type_distances(*op_));
            return;
        }
        int count = 0;
        for (const Column *column : pg::each<Column>(op_->columns)) {
            if (column->value == nullptr)
                continue;
            require(!reads_any(given, symbols_in(column->symbol)));
            for (const Node *model : pg::each<Node>(aggregate_of(*column)->aggdirectargs))
                require(count < list_length(given) &&
                        exprType(pg::nth<Node>(given, count++)) == exprType(model));
        }
        require(count == list_length(given));
    }

    Algebra &algebra_;
    ShardFunctions functions_;
    const Query *query_;
    const List *arguments_;  // of tp_shard_sweep
    List *columns_[2] = {};  // the operands' columns, as Vars of the query
    List *values_[2] = {};   // and over their bags
    Oid time_types_[2] = {};
    Operator *op_ = nullptr;
};

void set_outputs(Algebra &algebra, const Selection &rows, const Query *query) {
    const int facts = list_length(rows.outputs) - 3;
    algebra.top = rows.bag;
    algebra.time = algebra.symbols.like(list_nth(rows.outputs, facts));
    algebra.tuple = ExecCleanTypeFromTL(query->targetList);
    for (int i = 0; i < list_length(rows.outputs); i++) {
        const Node *written = expression_at(query->targetList, i + 1);
        Node *source = i == facts ? algebra.time : pg::nth<Node>(rows.outputs, i);
        require(getBaseType(exprType(written)) == getBaseType(exprType(source)));
        Node *value = exprType(written) == exprType(source)
                          ? source
                          : relabelled_like(pg::copy_of(source), written);
        algebra.outputs =
            lappend(algebra.outputs, pg::allocated(Output{source, value, nullptr, i < facts}));
    }
}

}  // namespace

bool read_marked_sweep(PlannerInfo *root, const FuncExpr *mark) {
    // The range table can change only until the planner has made relations of it.
    if (root == nullptr || root->parse == nullptr || root->simple_rel_array != nullptr)
        return false;
    Algebra algebra = Algebra::empty({mark->funcid});
    const Query *query = marked_query(ShardFunctions(algebra.extension), root->parse, mark->args);
    if (query == nullptr || has_table(query))
        return false;
    require(is_self_contained(query) && query->cteList == NIL &&
            !pg::any_node(query, [](Node *node) {
                return IsA(node, Query) && castNode(Query, node)->rowMarks != NIL;
            }));

    set_outputs(algebra, Reader(algebra, query).read(), query);
    algebra.queries = algebra.dissolved = pg::list_of({query});

    RangeTblEntry *entry = rt_fetch(pg::nth<Var>(mark->args, 0)->varno, root->parse->rtable);
    entry->rtekind = RTE_FUNCTION;
    entry->functions = reference_to(algebra)->functions;
    entry->subquery = nullptr;
    return true;
}

}  // namespace tpset::planner::citus
