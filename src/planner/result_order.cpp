#include "planner/result_order.h"

#include "pg/types.h"

namespace tpset::planner {
namespace {

using executor::Ordering;

// Whether the same values are equal under both collations.
bool are_interchangeable(Oid type, Oid a, Oid b) {
    type = getBaseType(type);
    return a == b ||
           ((pg::is_text_type(type) || type == BPCHAROID) && OidIsValid(a) && OidIsValid(b) &&
            get_collation_isdeterministic(a) && get_collation_isdeterministic(b));
}

class OrderFinder {
  public:
    OrderFinder(PlannerInfo *root, RelOptInfo *rel, const BoundCall &call, const List *wanted)
        : root_(root), rel_(rel), call_(call), sweep_(call.sweep), wanted_(wanted) {}

    ResultOrder find() {
        if (!has_useful_pathkeys(root_, rel_))
            return {};
        const Operand &first = *sweep_->operands[kLeft];
        List *orderings = NIL;
        for (int i = 0; i < list_length(first.keys); i++) {
            const Node *key = expression_at(first.columns, list_nth_int(first.keys, i));
            orderings = lappend(orderings, executor::pack(add_key(column_of_key(i), key)));
        }
        if (sweep_->keeps_order())
            add(pathkey_for(result_var(sweep_->roles.time), InvalidOid));
        return {truncate_useless_pathkeys(root_, rel_, pathkeys_), is_own_ ? NIL : orderings};
    }

  private:
    // The sweep's column that shows a key, or 0.
    int column_of_key(int n) const {
        if (!is_join(sweep_->operation))
            return n + 1;
        for (const int fact : pg::each<int>(sweep_->pads(kLeft) ? NIL : sweep_->roles.facts)) {
            if (sweep_->operand_column(kLeft, fact) ==
                list_nth_int(sweep_->operands[kLeft]->keys, n))
                return fact;
        }
        return 0;
    }

    // A fact that a narrower type would change is an error.
    bool keeps_order(int source, const FormData_pg_attribute &attribute) const {
        const Oid from = getBaseType(exprType(expression_at(sweep_->columns, source)));
        const Oid to = getBaseType(attribute.atttypid);
        return from == to || (pg::is_text_type(from) && pg::is_text_type(to)) ||
               (pg::is_integer_type(from) && pg::is_integer_type(to));
    }

    // The result's Var that has the values of this column of the sweep.
    Var *result_var(int source) const {
        for (int i = 0; source != 0 && i < call_.result.tuple->natts; i++) {
            const FormData_pg_attribute *attribute = TupleDescAttr(call_.result.tuple, i);
            const ResultColumn &column = call_.result.columns[i];
            if (column.source == source &&
                (column.value == nullptr || (column.is_fact && keeps_order(source, *attribute))))
                return makeVar(static_cast<int>(rel_->relid), attribute->attnum,
                               attribute->atttypid, attribute->atttypmod, attribute->attcollation,
                               0);
        }
        return nullptr;
    }

    // Ascending. nullptr if the query has no use for it.
    PathKey *pathkey_for(Var *var, Oid collation) const {
        if (var == nullptr)
            return nullptr;
        Expr *value = canonicalize_ec_expression(pg::as_expr(var), var->vartype, collation);
        const Oid less = lookup_type_cache(var->vartype, TYPECACHE_LT_OPR)->lt_opr;
        const List *found = build_expression_pathkey(root_, value, less, rel_->relids, false);
        return found == NIL ? nullptr : pg::nth<PathKey>(found, 0);
    }

    Ordering add_key(int column, const Node *key) {
        Var *var = result_var(column);
        const Oid own = exprCollation(key);
        if (!ended_ && list_length(pathkeys_) < list_length(wanted_)) {
            auto *next = pg::nth<PathKey>(wanted_, list_length(pathkeys_));
            const Oid collation = next->pk_eclass->ec_collation;
            const PathKey *ascending = are_interchangeable(exprType(key), own, collation)
                                           ? pathkey_for(var, collation)
                                           : nullptr;
            if (ascending != nullptr && ascending->pk_eclass == next->pk_eclass &&
                ascending->pk_opfamily == next->pk_opfamily) {
                add(next);
                is_own_ &= next == ascending && collation == own;
                // The field for the direction has another name in each version.
                PathKey direction = *next;
                direction.pk_nulls_first = false;
                return {collation, !equal(&direction, ascending), next->pk_nulls_first};
            }
        }
        add(pathkey_for(var, own));
        return {own, false, false};
    }

    void add(PathKey *pathkey) {
        ended_ |= pathkey == nullptr;
        if (!ended_ && !EC_MUST_BE_REDUNDANT(pathkey->pk_eclass))
            pathkeys_ = list_append_unique_ptr(pathkeys_, pathkey);
    }

    PlannerInfo *root_;
    RelOptInfo *rel_;
    const BoundCall &call_;
    const Sweep *sweep_;
    const List *wanted_;
    List *pathkeys_ = NIL;
    bool ended_ = false;  // at a key that the query does not know
    bool is_own_ = true;
};

}  // namespace

ResultOrder own_order(PlannerInfo *root, RelOptInfo *rel, const BoundCall &call) {
    return OrderFinder(root, rel, call, NIL).find();
}

ResultOrder order_for_query(PlannerInfo *root, RelOptInfo *rel, const BoundCall &call) {
    return OrderFinder(root, rel, call, root->query_pathkeys).find();
}

}  // namespace tpset::planner
