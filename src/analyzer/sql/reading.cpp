#include "analyzer/sql/reading.h"

#include "analyzer/calls/buckets.h"
#include "analyzer/sql/pins.h"
#include "analyzer/sql/view.h"
#include "analyzer/sql/with.h"
#include "analyzer/table.h"

namespace tpset::analyzer {
namespace {

// A WITH query that many others read is looked at once.
struct Remembered {
    const Query *query;
    Reading reading;
};

Oid time_type_of(Oid type) {
    type = getBaseType(type);
    return type_is_multirange(type) ? get_multirange_range(type) : type;
}

// What two parts have in common, however they are combined.
void merge(Reading &all, const Reading &part) {
    all.time_type = OidIsValid(all.time_type) ? all.time_type : part.time_type;
    all.reads_roles |= part.reads_roles;
    all.only_multiranges &= part.only_multiranges;
    all.has_expected |= part.has_expected;
    all.is_row_by_row &= part.is_row_by_row;
}

void join(Reading &all, const Reading &part, bool breaks_rows) {
    merge(all, part);
    all.times += part.times;
    all.lineages += part.lineages;
    all.is_row_by_row &= !breaks_rows || part.is_plain();
}

void unite(Reading &all, const Reading &arm) {
    merge(all, arm);
    all.times = Max(all.times, arm.times);
    all.lineages = Max(all.lineages, arm.lineages);
    all.role_columns = bms_union(all.role_columns, arm.role_columns);
    for (const auto field :
         {&RoleColumns::time, &RoleColumns::lineage, &RoleColumns::probability}) {
        all.built.*field = Max(all.built.*field, arm.built.*field);
        all.unbuilt.*field = Max(all.unbuilt.*field, arm.unbuilt.*field);
    }
}

bool picks_rows(const Query *query) {
    return query->limitCount != nullptr || query->limitOffset != nullptr;
}

class Level {
  public:
    Level(Context &context, const Query *query, const WithScope *outer)
        : context_(context),
          query_(query),
          scope_{query->cteList, outer},
          pins_(context.place.in_view ? pins_of(context, query) : NIL),
          entries_(palloc0_array(Reading, list_length(query->rtable) + 1)) {}

    Reading read(const RoleColumns &named) {
        if (query_->setOperations != nullptr) {
            Reading all = arms(query_->setOperations, named, !picks_rows(query_));
            all.is_row_by_row |= all.is_plain();
            return all;
        }

        Reading all = item(pg::as_node(query_->jointree));
        List *expressions = pg::list_of({query_->targetList, query_->jointree, query_->havingQual,
                                         query_->limitCount, query_->limitOffset});
        for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query_->rtable))
            expressions = list_concat(
                expressions, pg::list_of({entry->functions, entry->values_lists, entry->tablefunc,
                                          pg::grouped_expressions(entry)}));
        pg::at_own_level(expressions, [&](Node *node) {
            all.has_expected |= inside_expected(context_, node) != nullptr;
            if (IsA(node, Query))
                join(all, read_query(context_, castNode(Query, node), {}, &scope_), true);
        });
        all.is_row_by_row &=
            all.is_plain() ||
            !(query_->hasAggs || query_->hasWindowFuncs || query_->groupClause != NIL ||
              query_->groupingSets != NIL || query_->havingQual != nullptr ||
              query_->distinctClause != NIL || picks_rows(query_));

        for (const TargetEntry *column : pg::each<TargetEntry>(query_->targetList)) {
            if (!column->resjunk && passes_on_a_role(pg::as_node(column->expr)))
                all.role_columns = bms_add_member(all.role_columns, column->resno);
        }
        build(all, named);
        return all;
    }

  private:
    Reading item(const Node *node) {
        check_stack_depth();
        Reading all;
        if (IsA(node, RangeTblRef)) {
            const int number = reinterpret_cast<const RangeTblRef *>(node)->rtindex;
            entries_[number] =
                read_entry(context_, rt_fetch(number, query_->rtable), number, pins_, &scope_);
            join(all, entries_[number], false);
        } else if (IsA(node, JoinExpr)) {
            const JoinExpr *two = castNode(JoinExpr, node);
            join(all, item(two->larg), two->jointype == JOIN_RIGHT || two->jointype == JOIN_FULL);
            join(all, item(two->rarg), two->jointype == JOIN_LEFT || two->jointype == JOIN_FULL);
        } else {
            for (const Node *one : pg::each<Node>(castNode(FromExpr, node)->fromlist))
                join(all, item(one), false);
        }
        return all;
    }

    // Only under nothing but UNION ALL is an arm judged by itself.
    Reading arms(const Node *node, const RoleColumns &named, bool by_itself) {
        check_stack_depth();
        if (IsA(node, RangeTblRef)) {
            const Query *arm =
                rt_fetch(reinterpret_cast<const RangeTblRef *>(node)->rtindex, query_->rtable)
                    ->subquery;
            if (by_itself)
                return read_query(context_, arm, named, &scope_);
            Reading reading = read_query(context_, arm, {}, &scope_);
            reading.is_row_by_row = false;
            build(reading, named);
            return reading;
        }
        const SetOperationStmt *operation = castNode(SetOperationStmt, node);
        by_itself &= operation->op == SETOP_UNION && operation->all;
        Reading all = arms(operation->larg, named, by_itself);
        unite(all, arms(operation->rarg, named, by_itself));
        return all;
    }

    bool passes_on_a_role(Node *value) const {
        while (IsA(value, RelabelType))
            value = pg::as_node(castNode(RelabelType, value)->arg);
        const auto *var = reinterpret_cast<const Var *>(value);
        if (!IsA(value, Var) || var->varlevelsup != 0 || var->varattno < 1)
            return false;
        const RangeTblEntry *entry = rt_fetch(var->varno, query_->rtable);
        return pg::has_own_columns(entry)
                   ? bms_is_member(var->varattno, entries_[var->varno].role_columns)
                   : passes_on_a_role(
                         pg::nth<Node>(pg::aliased_expressions(entry), var->varattno - 1));
    }

    void build(Reading &all, const RoleColumns &named) const {
        const auto computed = [&](int column) {
            return bms_is_member(column, all.role_columns) ? 0 : column;
        };
        const bool can_build = all.is_row_by_row && all.times <= 1;
        (can_build ? all.built : all.unbuilt).time = computed(named.time);
        (can_build && all.lineages <= 1 ? all.built : all.unbuilt).lineage =
            computed(named.lineage);
        if (all.built.lineage != 0)
            all.built.probability = named.probability;
        else
            all.unbuilt.probability = computed(named.probability);

        if (all.built.time != 0) {
            const Oid type = exprType(expression_at(query_->targetList, all.built.time));
            all.times = 1;
            all.time_type = time_type_of(type);
        }
        all.lineages = all.built.lineage != 0 ? 1 : all.lineages;
        for (const int column : {all.built.time, all.built.lineage, all.built.probability})
            all.role_columns =
                column == 0 ? all.role_columns : bms_add_member(all.role_columns, column);
    }

    Context &context_;
    const Query *query_;
    const WithScope scope_;
    const List *pins_;
    Reading *entries_;
};

// A view of tp_create_view has a lineage column, and is certain all the same if its query is.
bool is_certain_view(Context &context, const RangeTblEntry *entry) {
    const Query *stored = stored_query_of(entry);
    if (stored == nullptr)
        return false;
    const Place outer = std::exchange(context.place, Place{NIL, true, true});
    const bool is_certain = read_query(context, stored).lineages == 0;
    context.place = outer;
    return is_certain;
}

Reading read_table_entry(Context &context, const RangeTblEntry *entry, int number,
                         const List *pins) {
    const List *columns = table_columns(entry, number);
    const Roles roles = table_roles(context, entry, number, columns, pins, nullptr);
    Reading reading;
    reading.is_table = true;
    reading.is_row_by_row = !entry->self_reference;
    reading.reads_roles = roles.time != 0 || roles.lineage != 0;
    if (roles.time != 0) {
        const Oid type = base_type_of(column_at(columns, roles.time));
        reading.times = 1;
        reading.time_type = time_type_of(type);
        reading.only_multiranges = reading.time_type != type;
    }
    if (roles.lineage != 0) {
        reading.lineages = is_certain_view(context, entry) ? 0 : 1;
        reading.only_multiranges = false;
    }
    for (const int role : {roles.time, roles.lineage, roles.probability}) {
        if (role != 0)
            reading.role_columns = bms_add_member(
                reading.role_columns, castNode(Var, expression_at(columns, role))->varattno);
    }
    return reading;
}

Reading read_subquery(Context &context, const RangeTblEntry *entry, const Subquery &below) {
    for (const Remembered *known :
         pg::each<Remembered>(entry->rtekind == RTE_CTE ? context.readings : NIL)) {
        if (known->query == below.query)
            return known->reading;
    }
    const Reading reading =
        read_query(context, below.query, named_roles(context, below), below.scope);
    if (entry->rtekind == RTE_CTE)
        context.readings =
            lappend(context.readings, pg::allocated(Remembered{below.query, reading}));
    return reading;
}

}  // namespace

Reading read_query(Context &context, const Query *query, const RoleColumns &named,
                   const WithScope *outer) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    return Level(context, query, outer).read(named);
}

Reading read_entry(Context &context, const RangeTblEntry *entry, int number, const List *pins,
                   const WithScope *scope) {
    const Subquery below = subquery_of(context, entry, scope);
    if (below.query != nullptr) {
        // A subquery that takes multiranges apart, or hands one on, has its time in a column.
        Reading reading = read_subquery(context, entry, below);
        const List *columns = reading.only_multiranges ? table_columns(entry, number) : NIL;
        const bool has_own_time =
            find_time(columns, nullptr) != 0 || find_multirange_time(columns) != 0;
        if (reading.has_expected || (reading.reads_roles && !has_own_time)) {
            // The server cannot run a query that reads a WITH query of ours.
            reading.only_multiranges &= entry->rtekind != RTE_CTE;
            return reading;
        }
    }
    return read_table_entry(context, entry, number, pins);
}

Subquery subquery_of(const Context &context, const RangeTblEntry *entry, const WithScope *scope) {
    if (entry->rtekind == RTE_SUBQUERY && pg::view_behind(entry) == nullptr &&
        entry->subquery->querySource != kRecursiveTable)
        return {entry->subquery, scope, entry->eref->colnames};
    if (entry->rtekind != RTE_CTE || entry->self_reference)
        return {};
    if (reads_shared(entry)) {
        const With *with = with_behind(context, entry);
        return with == nullptr ? Subquery{} : with->subquery();
    }
    for (Index level = 0; level < entry->ctelevelsup && scope != nullptr; level++)
        scope = scope->outer;
    for (const CommonTableExpr *with :
         pg::each<CommonTableExpr>(scope != nullptr ? scope->queries : NIL)) {
        if (strcmp(with->ctename, entry->ctename) == 0 && IsA(with->ctequery, Query))
            return {castNode(Query, with->ctequery), scope, with->ctecolnames};
    }
    return {};
}

RoleColumns named_roles(const Context &context, const Subquery &subquery) {
    RoleColumns named;
    for (const TargetEntry *column : pg::each<TargetEntry>(subquery.query->targetList)) {
        if (column->resjunk)
            break;
        const char *name = strVal(list_nth(subquery.names, column->resno - 1));
        if (strcmp(name, "t") == 0 && type_is_range(time_type_of(base_type_of(column))))
            named.time = column->resno;
        else if (strcmp(name, "lineage") == 0 &&
                 base_type_of(column) == context.algebra.lineage_type)
            named.lineage = column->resno;
        else if (strcmp(name, "p") == 0 && is_probability_type(base_type_of(column)))
            named.probability = column->resno;
    }
    return named;
}

Roles table_roles(const Context &context, const RangeTblEntry *entry, int number,
                  const List *columns, const List *pins, const char *label) {
    const Oid lineage_type = context.algebra.lineage_type;
    if (entry->rtekind == RTE_VALUES || entry->self_reference)
        return {};
    if (buckets_call(entry) != nullptr)
        return {NIL, kPartColumn, 0, 0, 0};
    if (context.place.in_view && takes_pins(entry, number, pins))
        return pinned_roles(context, pins, number, columns);
    if (label != nullptr)
        return find_roles(columns, lineage_type, label, {false, 1, false, true});

    Roles roles = {};
    roles.time = find_time(columns, nullptr);
    roles.time = roles.time != 0 ? roles.time : find_multirange_time(columns);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
        if (base_type_of(column) == lineage_type)
            roles.lineage = column->resno;
        else if (is_probability(column))
            roles.probability = column->resno;
    }
    return roles.time == 0 && roles.lineage == 0 ? Roles{} : roles;
}

Node *inside_expected(const Context &context, const Node *node) {
    const auto *call = reinterpret_cast<const FuncExpr *>(node);
    const bool is_expected =
        IsA(node, FuncExpr) && call->funcresulttype == FLOAT8OID &&
        call->funcid == context.extension().find_function("expected", {ANYELEMENTOID});
    return is_expected ? pg::nth<Node>(call->args, 0) : nullptr;
}

}  // namespace tpset::analyzer
