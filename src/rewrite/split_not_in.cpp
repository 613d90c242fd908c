// NOT IN is an anti join on a test that is not false, and so has no key. Unless a NULL is involved,
// that is the test itself. So it becomes up to three anti joins, in which only rows with a NULL are
// compared with all others:
//
//     r ANTI JOIN s ON (r.x = s.y) IS NOT FALSE
//     r ANTI JOIN s ON s.y IS NULL  ANTI JOIN s ON r.x IS NULL  ANTI JOIN s ON r.x = s.y
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/passes.h"

namespace tpset::rewrite {
namespace {

// Puts below the join another one like it, with these conditions.
void join_first(Algebra &algebra, Operator &join, List *conditions) {
    Input &r = join.input(kLeft);
    const Bag left = std::exchange(r.bag, {});
    Operator *first = pg::nth<Operator>(copy_tree(Bag{pg::list_of({&join})}).operators, 0);
    first->input(kLeft).bag = left;
    first->conditions = conditions;
    first->time = algebra.symbols.like(join.time);
    first->lineage = algebra.symbols.like(join.lineage);
    first->probability = algebra.symbols.like(join.probability);
    r = {bag_of(first), first->shown()};
}

// IS NULL for each value that a side has in the equalities, unless it is known not to be.
bool find_null_tests(const Operator &join, const List *equalities, List **tests) {
    const List *all = join.symbols();
    const List *columns[] = {list_truncate(list_copy(all), join.first_fact_of(kRight)),
                             list_copy_tail(all, join.first_fact_of(kRight))};
    for (const Node *conjunct : pg::each<Node>(equalities)) {
        const Equality *equality = as_equality(conjunct);
        for (const Side side : sweep::kSides) {
            if (equality == nullptr || !equality->strict ||
                reads_any(equality->sides[side], symbols_in(columns[other(side)])))
                return false;
            const Input &input = join.input(side);
            if (!is_never_null(input.bag,
                               substituted(equality->sides[side], columns[side], input.facts)))
                tests[side] = lappend(tests[side], pg::null_test(equality->sides[side], IS_NULL));
        }
    }
    return true;
}

void split(Algebra &algebra, Operator &join, Node *condition) {
    List *equalities = conjuncts_of(pg::as_node(castNode(BooleanTest, condition)->arg));
    List *tests[2] = {};
    if (!find_null_tests(join, equalities, tests))
        return;
    Input &s = join.input(kRight);
    if (tests[kLeft] != NIL || tests[kRight] != NIL)
        make_cheap_to_copy(algebra, s.bag, s.facts, exprType(join.time));

    // Beside a NULL, the other columns must still not differ.
    const List *others = list_delete_ptr(list_copy(join.conditions), condition);
    const List *residue = list_length(equalities) > 1 ? join.conditions : others;
    for (const Side side : {kRight, kLeft}) {
        if (tests[side] != NIL)
            join_first(algebra, join,
                       lappend(list_copy(residue), list_length(tests[side]) > 1
                                                       ? make_orclause(tests[side])
                                                       : linitial(tests[side])));
    }
    join.conditions = list_concat_copy(others, equalities);
}

// From the inside out, so that what is copied has been split already.
void split_in(Algebra &algebra, Bag &bag) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    for (Operator *op : pg::each<Operator>(bag.operators)) {
        for (Input *input : pg::each<Input>(op->inputs))
            split_in(algebra, input->bag);
        if (op->kind != &kJoin || op->operation != Operation::AntiJoin || !op->keeps_duplicates ||
            op->is_result)
            continue;
        for (Node *condition : pg::each<Node>(op->conditions)) {
            if (IsA(condition, BooleanTest) &&
                castNode(BooleanTest, condition)->booltesttype == IS_NOT_FALSE) {
                split(algebra, *op, condition);
                break;
            }
        }
    }
}

}  // namespace

void split_not_in(Algebra &algebra) {
    // Each Shared must come after those that it reads, which may be new.
    for (Shared *shared : pg::each<Shared>(std::exchange(algebra.shared, NIL))) {
        if (shared->rows != nullptr)
            split_in(algebra, shared->rows->bag);
        algebra.shared = lappend(algebra.shared, shared);
    }
    split_in(algebra, algebra.top);
}

}  // namespace tpset::rewrite
