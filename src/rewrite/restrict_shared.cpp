// A WITH query that is worked out once needs only the rows that some reader keeps, and only for the
// period that all readers are clipped to.
//
//     WITH w AS (SELECT ... FROM a) SELECT FROM w x, w y WHERE x.k = 1 AND y.k = 2
//     WITH w AS (SELECT ... FROM a WHERE k = 1 OR k = 2) SELECT ...
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "pg/settings.h"
#include "rewrite/filters.h"
#include "rewrite/passes.h"
#include "rewrite/slices.h"

namespace tpset::rewrite {
namespace {

class Readers {
  public:
    Readers(const Algebra &algebra, const Shared &shared)
        : algebra_(algebra), shared_(shared), parameters_(symbols_in(algebra.parameters)) {}

    void find_in(const Bag &bag, const List *outputs) {
        check_stack_depth();
        for (const Operator *op : pg::each<Operator>(bag.operators)) {
            if (op->is_table() && reads_shared(op->entry) &&
                strcmp(op->entry->ctename, shared_.name) == 0)
                add(bag, outputs, *op);
            for (int n = 0; n < list_length(op->inputs); n++)
                find_in(op->input(n).bag, expressions_of(*op, n));
        }
    }

    void apply_to(Bag &bag) const {
        bag.periods = list_concat_unique(list_copy(bag.periods), periods_);
        if (filters_ != NIL && all_filter_ && settings::enable_pushdown)
            bag.filter(list_length(filters_) == 1 ? linitial(filters_) : make_orclause(filters_));
    }

  private:
    void add(const Bag &bag, const List *outputs, const Operator &reader) {
        const List *facts = shared_.rows->facts;
        List *filters = NIL;
        List *periods = NIL;
        for (const Column *column : pg::each<Column>(reader.columns)) {
            const int n = castNode(Var, column->value)->varattno - 1;
            if (n >= 0 && n < list_length(facts))
                filters =
                    list_concat(filters, filters_on(bag, column->symbol, pg::nth<Node>(facts, n)));
            else if (n == list_length(facts) && bag.periods != NIL &&
                     is_only_a_time(bag, outputs, column->symbol))
                periods = bms_is_subset(symbols_in(bag.periods), parameters_) ? bag.periods : NIL;
        }
        all_filter_ &= filters != NIL;
        if (filters != NIL)
            filters_ = list_append_unique(filters_, make_ands_explicit(filters));
        periods_ = std::exchange(is_first_, false) ? periods : list_intersection(periods_, periods);
    }

    // Those on the column itself, and on what the bag equates it with.
    List *filters_on(const Bag &bag, const Node *column, const Node *fact) const {
        List *filters = filters_passed(algebra_, bag, column, fact);
        for (const Node *condition : pg::each<Node>(bag.expanded(bag.conditions))) {
            const Equality *equality = as_equality(condition);
            for (int n = 0;
                 equality != nullptr && equality->groups(0) && equality->groups(1) && n < 2; n++) {
                if (equal(without_faithful_casts(equality->sides[n]), column))
                    filters = list_concat_unique(
                        filters, filters_passed(algebra_, bag, equality->sides[1 - n], fact));
            }
        }
        return filters;
    }

    const Algebra &algebra_;
    const Shared &shared_;
    const Bitmapset *parameters_;
    List *filters_ = NIL;  // one for each reader
    bool all_filter_ = true;
    List *periods_ = NIL;
    bool is_first_ = true;
};

}  // namespace

void restrict_shared(Algebra &algebra) {
    for (int i = list_length(algebra.shared) - 1; i >= 0; i--) {
        const auto *shared = pg::nth<Shared>(algebra.shared, i);
        if (shared->rows == nullptr)
            continue;
        Readers readers(algebra, *shared);
        readers.find_in(algebra.top, expressions_of(algebra.outputs));
        for (const Shared *later : pg::each<Shared>(list_copy_tail(algebra.shared, i + 1))) {
            if (later->rows != nullptr)
                readers.find_in(later->rows->bag, later->rows->facts);
        }
        Bag &bag = shared->rows->bag;
        if (!shared->has_unknown_readers)
            readers.apply_to(bag);
        if (settings::enable_pushdown)
            push_filters_in(algebra, bag);
        push_slices_in(algebra, bag, shared->rows->facts);
    }
}

}  // namespace tpset::rewrite
