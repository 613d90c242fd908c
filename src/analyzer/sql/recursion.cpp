// UNION ALL needs nothing but rounds, whose rows carry their time and lineage. UNION must see when
// a round brings nothing new, and has three ways to:
//
// - Over certain rows, if the step takes each row by itself, a row may come again for a part of its
//   time without harm. There are only so many ranges between the tables' bounds.
// - Over uncertain rows a cycle gives ever new forms of the same lineage. If such a step can
// neither
//   fail nor make up a value, it can be run on all facts that might be there: see kReachability.
// - Otherwise each round subtracts all earlier ones, which the work table carries along.
#include "analyzer/sql/recursion.h"

#include "algebra/cannot_fail.h"
#include "algebra/casts.h"
#include "algebra/walk.h"
#include "analyzer/sql/set_operations.h"

namespace tpset::analyzer {
namespace {

// How a bag's rows depend on those of the work table. Each case includes those before it.
enum class Dependence {
    None,
    Joined,    // each row comes from one of them, whose symbols the bag still defines
    RowByRow,  // each row comes from one of them
    Monotone,  // more of them never take a row away
    Any,
};

// The least that a dependence of this input becomes in the operator's rows.
Dependence through(const Operator &op, int input) {
    if (op.kind == &kJoin && !looks_across_time(op.operation)) {
        if (op.operation == Operation::FullJoin ||
            (input == kRight && op.operation != Operation::InnerJoin))
            return op.operation == Operation::SemiJoin ? Dependence::Monotone : Dependence::Any;
        return op.keeps_duplicates ? Dependence::Joined : Dependence::RowByRow;
    }
    if (op.kind == &kSetOperation && op.operation == Operation::Except)
        return input == kLeft ? Dependence::RowByRow : Dependence::Any;
    if (op.kind == &kSetOperation || op.kind == &kUnionAll)
        return list_length(op.inputs) == 1 ? Dependence::RowByRow : Dependence::Monotone;
    return Dependence::Any;
}

Dependence combined(Dependence a, Dependence b) {
    const bool meet = a != Dependence::None && b != Dependence::None;
    return std::max({a, b, meet ? Dependence::Monotone : Dependence::None});
}

Dependence dependence_of(const Bag &bag, const WorkTable &work) {
    check_stack_depth();
    Dependence all = Dependence::None;
    for (const Operator *op : pg::each<Operator>(bag.operators)) {
        if (work.is_read_by(*op))
            all = combined(all, Dependence::Joined);
        for (int n = 0; n < list_length(op->inputs); n++) {
            const Dependence below = dependence_of(op->input(n).bag, work);
            if (below != Dependence::None)
                all = combined(all, std::max(below, through(*op, n)));
        }
    }
    return all;
}

Selection with_flag(Selection rows, bool flag) {
    rows.outputs = lappend(list_copy(rows.outputs), makeBoolConst(flag, false));
    return rows;
}

Selection without_flag(const Selection &rows) {
    return {rows.bag, list_delete_last(list_copy(rows.outputs))};
}

Selection only_new(Selection rows) {
    rows.bag.filter(llast(rows.outputs));
    return without_flag(rows);
}

class Translation {
  public:
    Translation(Sql &sql, const With &with)
        : sql_(sql),
          query_(pg::copy_of(with.subquery().query)),
          names_(with.definition->ctecolnames),
          self_(name_work_table(sql.context, with, query_)),
          union_(castNode(SetOperationStmt, query_->setOperations)) {
        for (int i = 0; i < list_length(names_); i++)
            models_ = lappend(models_, makeNullConst(list_nth_oid(union_->colTypes, i),
                                                     list_nth_int(union_->colTypmods, i),
                                                     list_nth_oid(union_->colCollations, i)));
    }

    Selection run(const Demand &demand) {
        lift_with_queries(sql_, query_);
        start_ = translate_branch(
            sql_, query_, union_, union_->larg,
            {all_outputs(), union_->all, union_->all ? demand.roles : RoleColumns{}});
        const WorkTable certain = work_table(false);
        const Selection step = step_over(certain);
        const Dependence dependence = dependence_of(step.bag, certain);
        const bool uncertain = start_.bag.uncertain() || step.bag.uncertain();
        if (dependence > Dependence::RowByRow)
            add_step_from_nothing(certain);

        if (union_->all && uncertain) {
            const WorkTable work = work_table(true);
            return rounds(kRecursion, work, step_over(work));
        }
        if (union_->all)
            return rounds(kRecursion, certain, step);
        if (!uncertain && dependence <= Dependence::RowByRow)
            return sql_.distinct(rounds(kRecursion, certain, step));
        if (uncertain && dependence == Dependence::Any)
            sql_.refuse("a recursive term that is not monotone",
                        "Over uncertain rows, apply aggregates, window functions and LIMIT to the "
                        "result of the recursion, or use UNION ALL.");
        if (dependence == Dependence::Joined && only_follows_rows(step))
            return sql_.distinct(reachability(certain, step));
        return by_differences(uncertain);
    }

  private:
    WorkTable work_table(bool uncertain) const {
        return {sql_.algebra(), names_, models_, sql_.time_type, uncertain};
    }

    Selection step_over(const WorkTable &work, bool is_flagged = false) {
        self_.last_round = pg::allocated(LastRound{&work, is_flagged});
        return translate_branch(sql_, query_, union_, union_->rarg, {all_outputs(), union_->all});
    }

    // The server takes one step even if there are no rows to start from.
    void add_step_from_nothing(const WorkTable &work) {
        self_.last_round = pg::allocated(LastRound{&work, false, true});
        Selection first =
            translate_branch(sql_, query_, union_, union_->rarg, {all_outputs(), union_->all});
        make_cheap_to_copy(sql_.algebra(), start_.bag, start_.outputs, sql_.time_type);
        first.bag = sql_.join(Operation::AntiJoin, first.bag, copy_tree(start_.bag), NIL);
        start_ = sql_.union_all(pg::list_of({&start_, &first}));
    }

    // Recursion ends at an instant, and in a world, where a round is empty.
    Bag while_there_are(const Selection &last_round, const Bag &step) const {
        return sql_.join(Operation::SemiJoin, step, last_round.bag, NIL);
    }

    // What an expression of the bag stands for, also below the joins that hand on their symbols.
    static Node *origin_of(const Bag &bag, const Node *value) {
        check_stack_depth();
        return replace_symbols(bag.expanded(value), 0, [&](int symbol) -> Node * {
            const Operator *op = bag.operator_of(symbol);
            if (op == nullptr || op->kind != &kJoin)
                return nullptr;
            for (const Input *side : pg::each<Input>(op->inputs)) {
                for (const Node *fact : pg::each<Node>(side->facts)) {
                    if (symbol_number(fact) == symbol)
                        return origin_of(side->bag, fact);
                }
            }
            return nullptr;
        });
    }

    // Whether the step does no harm on a fact that is there in no world. It must not fail on one,
    // nor make new values from it, which might never end.
    bool only_follows_rows(const Selection &step) const {
        Bitmapset *read = symbols_in(self_.last_round->outputs);
        for (int known = 0; known != bms_num_members(read);) {
            known = bms_num_members(read);
            for_each_bag(const_cast<Bag &>(step.bag), [&](const Bag &bag) {
                for (const Column *definition : pg::each<Column>(bag.definitions))
                    read = reads_any(definition->value, read)
                               ? bms_add_member(read, definition->number())
                               : read;
                for (const Operator *op : pg::each<Operator>(bag.operators)) {
                    if (bms_overlap(open_symbols(*op), read))
                        read = bms_join(read, op->defined());
                }
            });
        }
        for (const Node *output : pg::each<Node>(step.outputs)) {
            const Node *origin = without_faithful_casts(origin_of(step.bag, output));
            if (reads_any(origin, read) && !list_member(self_.last_round->outputs, origin))
                return false;
        }
        return cannot_fail(pg::as_node(expressions_below(step.bag)), [&](Node *node) {
            return symbol_number(node) != 0 && bms_is_member(symbol_number(node), read);
        });
    }

    Selection rounds(const Kind &kind, const WorkTable &work, Selection step) const {
        const Dependence dependence = dependence_of(step.bag, work);
        if (dependence > Dependence::RowByRow)
            step.bag = while_there_are(work.read(), step.bag);
        List *unchanged = NIL;
        List *others = NIL;
        for (int i = 0; i < list_length(step.outputs); i++) {
            const bool is_handed_on =
                dependence == Dependence::Joined &&
                symbol_number(origin_of(step.bag, pg::nth<Node>(step.outputs, i))) ==
                    symbol_number(list_nth(self_.last_round->outputs, i));
            List *&place = is_handed_on ? unchanged : others;
            place = lappend_int(place, i);
        }
        return work.close(kind, union_->all, start_, step, list_concat_copy(unchanged, others),
                          list_length(unchanged));
    }

    // After their columns, both inputs have the fact that a row follows from.
    Selection reachability(const WorkTable &work, const Selection &step) const {
        const Selection rows = rounds(kReachability, work, step);
        const Operator *op = pg::nth<Operator>(rows.bag.operators, 0);
        RowExpr *source = pg::make_row(RECORDOID, COERCE_IMPLICIT_CAST);
        source->args = list_copy(self_.last_round->outputs);
        source->colnames = pg::copy_of(names_);
        op->input(0).others = lappend(op->input(0).others, pg::null_like(pg::as_node(source)));
        op->input(1).others = lappend(op->input(1).others, source);
        return rows;
    }

    // The work table has one more column, which says that a row is of the last round.
    Selection by_differences(bool uncertain) {
        const int width = list_length(models_);
        const WorkTable work = {sql_.algebra(),
                                lappend(list_copy(names_), makeString(pstrdup("is_new"))),
                                with_flag({{}, models_}, true).outputs, sql_.time_type, uncertain};
        Selection step = step_over(work, true);
        if (dependence_of(step.bag, work) > Dependence::RowByRow)
            step.bag = while_there_are(only_new(work.read()), step.bag);
        const Selection known = without_flag(work.read());
        const Operator *difference = sql_.operate(
            kSetOperation,
            pg::list_of({make_input(step.bag, step.outputs), make_input(known.bag, known.outputs)}),
            Operation::Except);
        const Selection fresh = with_flag(Sql::rows_like(difference, models_), true);

        Selection carried = with_flag(without_flag(work.read()), false);
        Query *any_new = pg::select_from(pg::list_of({work.entry()}));
        any_new->jointree->quals =
            pg::as_node(makeVar(1, static_cast<AttrNumber>(width + 1), BOOLOID, -1, InvalidOid, 0));
        carried.bag.filter(pg::sublink(EXISTS_SUBLINK, any_new));

        List *order = NIL;
        for (int i = 0; i <= width; i++)
            order = lappend_int(order, i);
        return sql_.distinct(
            only_new(work.close(kRecursion, true, with_flag(sql_.distinct(start_), true),
                                sql_.union_all(pg::list_of({&fresh, &carried})), order, 0)));
    }

    Sql &sql_;
    Query *query_;
    const List *names_;
    With &self_;
    const SetOperationStmt *union_;
    List *models_ = NIL;
    Selection start_ = {};
};

}  // namespace

Selection LastRound::read() {
    if (is_empty) {
        Selection none = {};
        none.bag.filter(makeBoolConst(false, false));
        for (const Node *column : pg::each<Node>(work->read().outputs))
            none.outputs = lappend(none.outputs, pg::null_like(column));
        return none;
    }
    const Selection rows = is_flagged ? only_new(work->read()) : work->read();
    outputs = list_copy(rows.outputs);
    return rows;
}

Selection translate_recursion(Sql &sql, const With &with, const Demand &demand) {
    return Translation(sql, with).run(demand);
}

}  // namespace tpset::analyzer
