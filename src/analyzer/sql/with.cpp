#include "analyzer/sql/with.h"

#include "algebra/casts.h"
#include "algebra/walk.h"
#include "analyzer/sql/order.h"
#include "analyzer/sql/recursion.h"
#include "analyzer/strings.h"
#include "analyzer/table.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/formatting.h"
}

namespace tpset::analyzer {
namespace {

RangeTblEntry *reference_to(const CommonTableExpr *with) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->rtekind = RTE_CTE;
    entry->ctename = with->ctename;
    entry->eref = makeAlias(with->ctename, with->ctecolnames);
    entry->coltypes = with->ctecoltypes;
    entry->coltypmods = with->ctecoltypmods;
    entry->colcollations = with->ctecolcollations;
    return entry;
}

Reading read_with(Context &context, const With &with) {
    const WithScope scope = {pg::list_of({with.definition}),
                             with.scope != nullptr ? with.scope->outer : nullptr};
    const Place outer = std::exchange(context.place, with.place);
    const Reading reading = read_entry(context, reference_to(with.definition), 1, NIL,
                                       with.scope != nullptr ? with.scope : &scope);
    context.place = outer;
    return reading;
}

// SELECT * FROM a recursive WITH query, which has the columns of SEARCH and CYCLE too.
Query *recursive_table(const CommonTableExpr *with) {
    Query *table = pg::select_from(NIL);
    table->cteList = pg::list_of({pg::copy_of(with)});
    table->hasRecursive = true;
    table->querySource = kRecursiveTable;
    ParseState *parser = make_parsestate(nullptr);
    RangeTblEntry *entry =
        addRangeTableEntryForCTE(parser, pg::nth<CommonTableExpr>(table->cteList, 0), 0,
                                 makeRangeVar(nullptr, with->ctename, -1), true)
            ->p_rte;
    entry->self_reference = false;
    table->targetList = table_columns(entry, pg::add_table(table, entry));
    return table;
}

bool is_self_contained(const Context &context, const Bitmapset *open) {
    return bms_is_subset(open, symbols_in(context.algebra.parameters));
}

// Reading one table again costs no more than reading a copy, and lets each reader use its indexes.
bool is_worth_sharing(const CommonTableExpr *with) {
    const Query *query = castNode(Query, with->ctequery);
    const bool only_scans = list_length(query->rtable) == 1 &&
                            rt_fetch(1, query->rtable)->rtekind == RTE_RELATION &&
                            pg::only_scans(query) && !query->hasSubLinks;
    return with->cterefcount > 1 && with->ctematerialized != CTEMaterializeNever && !only_scans;
}

Shared *share_table(Context &context, const With &with) {
    auto *shared =
        const_cast<Shared *>(share(context.algebra, with.definition->ctename, {}, InvalidOid));
    shared->rows = nullptr;
    shared->query = with.table;
    return shared;
}

void prepare_table(Context &context, With &with) {
    const CommonTableExpr *definition = with.definition;
    with.table = definition->cterecursive ? recursive_table(definition)
                                          : castNode(Query, definition->ctequery);
    const bool is_volatile = contain_volatile_functions(definition->ctequery);
    if (is_self_contained(context, symbols_in(with.table))) {
        if (definition->cterefcount > 0 &&
            (is_volatile || definition->ctematerialized == CTEMaterializeAlways ||
             is_worth_sharing(definition)))
            with.shared = with.for_strings = share_table(context, with);
    } else if (is_volatile && definition->cterefcount > 1) {
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("WITH query \"%s\" has a volatile function, reads an outer row, and is read "
                       "more than once",
                       definition->ctename),
                errhint("Store its rows in a table first."));
    }
}

// No lifted query has a Var of another level, so it can stand at any depth.
void redirect(RangeTblEntry *entry, const With &with) {
    if (with.table == nullptr || with.shared != nullptr) {
        entry->ctename = pstrdup(with.table == nullptr ? with.name : with.shared->name);
        entry->ctelevelsup = kSharedLevel;
        return;
    }
    entry->rtekind = RTE_SUBQUERY;
    entry->subquery = pg::copy_of(with.table);
    entry->ctename = nullptr;
    entry->ctelevelsup = 0;
    entry->coltypes = entry->coltypmods = entry->colcollations = NIL;
}

Selection translate_anew(Sql &sql, const With &with, Demand demand) {
    const Place outer = std::exchange(sql.context.place, with.place);
    demand.roles = named_roles(sql.context, with.subquery());
    const Selection rows = with.definition->cterecursive
                               ? translate_recursion(sql, with, demand)
                               : translate_select(sql, with.subquery().query, demand);
    sql.context.place = outer;
    return rows;
}

// The numbers of its columns that a string sees as facts.
List *facts_of(const With &with, const Reading &reading) {
    List *facts = NIL;
    for (int number = 1; number <= list_length(with.definition->ctecolnames); number++) {
        if (reading.is_table || !bms_is_member(number, reading.role_columns))
            facts = lappend_int(facts, number);
    }
    return facts;
}

CommonTableExpr *as_table(Context &context, const With &with) {
    const Reading reading = read_with(context, with);
    const List *own = table_columns(reference_to(with.definition), 1);
    Query *query = pg::select_from(NIL);
    for (const int fact : pg::each<int>(facts_of(with, reading)))
        add_column(query->targetList, pg::null_like(expression_at(own, fact)),
                   column_at(own, fact)->resname);
    if (!reading.is_table && reading.times > 0)
        add_column(query->targetList, makeNullConst(reading.time_type, -1, InvalidOid), "t");
    if (!reading.is_table && reading.lineages > 0)
        add_column(query->targetList, makeNullConst(context.algebra.lineage_type, -1, InvalidOid),
                   "lineage");

    const RangeTblEntry *columns = shared_entry("", "", query->targetList);
    CommonTableExpr *table = makeNode(CommonTableExpr);
    table->ctename = with.definition->ctename;
    table->ctequery = pg::as_node(query);
    table->ctecolnames = columns->eref->colnames;
    table->ctecoltypes = columns->coltypes;
    table->ctecoltypmods = columns->coltypmods;
    table->ctecolcollations = columns->colcollations;
    return table;
}

Shared *share_with_strings(Context &context, const With &with) {
    const auto refuse_if = [&](bool is_unfit, const char *why) {
        if (is_unfit)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("a string cannot read WITH query \"%s\", which %s",
                           with.definition->ctename, why),
                    errhint("Write it in the string: tp_query('...')."));
    };
    if (with.table != nullptr) {
        refuse_if(!is_self_contained(context, symbols_in(with.table)), "reads an outer row");
        return share_table(context, with);
    }
    const Reading reading = read_with(context, with);
    Sql sql = {context, make_parsestate(nullptr),
               reading.times > 0 ? reading.time_type : INT4RANGEOID};
    const Selection rows = translate_anew(sql, with, {all_outputs()});
    Input input = {rows.bag, NIL};
    for (const int fact : pg::each<int>(facts_of(with, reading)))
        input.facts = lappend(input.facts, list_nth(rows.outputs, fact - 1));
    if (reading.lineages > 0 && !input.bag.uncertain())
        input.bag.lineages = pg::list_of(
            {pg::allocated(LineagePart{literal("true", context.algebra.lineage_type), nullptr})});
    refuse_if(!is_self_contained(context, open_symbols(input.bag, input.facts)),
              "reads an outer row");

    // Without a time, the lineage must follow the facts at once.
    if (reading.times == 0) {
        input.facts = lappend(input.facts, context.algebra.lineage_of(input.bag));
        input.bag.lineages = NIL;
    }
    return const_cast<Shared *>(
        share(context.algebra, with.definition->ctename, input, sql.time_type));
}

}  // namespace

void lift_with_queries(Sql &sql, Query *query) {
    Context &context = sql.context;
    for (const CommonTableExpr *definition : pg::each<CommonTableExpr>(query->cteList)) {
        With &with = *pg::allocated(With{definition, nullptr, context.place});
        with.name = psprintf("%s #%d", definition->ctename, -list_length(context.with_queries));
        if (read_with(context, with).is_table)
            prepare_table(context, with);

        pg::for_each_query(query, [&](Query *level, int depth) {
            for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable)) {
                if (entry->rtekind == RTE_CTE && !entry->self_reference &&
                    static_cast<int>(entry->ctelevelsup) == depth &&
                    strcmp(entry->ctename, definition->ctename) == 0)
                    redirect(entry, with);
            }
        });
        context.with_queries = lappend(context.with_queries, &with);
        context.place.with_queries = lcons(&with, list_copy(context.place.with_queries));
    }
    query->cteList = NIL;
}

With *with_behind(const Context &context, const RangeTblEntry *entry) {
    for (With *with : pg::each<With>(reads_shared(entry) ? context.with_queries : NIL)) {
        if (strcmp(with->name, entry->ctename) == 0)
            return with;
    }
    return nullptr;
}

With &name_work_table(Context &context, const With &with, Query *query) {
    With &self = *pg::allocated(With{with.definition, with.scope, with.place});
    self.name = psprintf("%s #%d", with.definition->ctename, -list_length(context.with_queries));
    context.with_queries = lappend(context.with_queries, &self);
    pg::for_each_query(query, [&](Query *level, int depth) {
        for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable)) {
            if (entry->self_reference && static_cast<int>(entry->ctelevelsup) == depth + 1 &&
                strcmp(entry->ctename, with.definition->ctename) == 0) {
                entry->self_reference = false;
                redirect(entry, self);
            }
        }
    });
    return self;
}

Selection translate_with(Sql &sql, With &with, const Demand &demand) {
    if (with.last_round != nullptr)
        return with.last_round->read();
    const bool gives_order = demand.order != nullptr && may_have_order(with.subquery().query);
    if (!is_worth_sharing(with.definition) || sql.ignores_times || sql.ignores_lineages ||
        gives_order)
        return translate_anew(sql, with, demand);
    if (with.shared == nullptr) {
        const Selection rows = translate_anew(sql, with, {all_outputs()});
        if (!is_self_contained(sql.context, open_symbols(rows.bag, rows.outputs)))
            return rows;
        with.shared =
            share(sql.algebra(), with.definition->ctename, {rows.bag, rows.outputs}, sql.time_type);
    }
    return read_shared(sql.algebra(), *with.shared);
}

With *find_with_query(const Context &context, const char *name) {
    for (With *with : pg::each<With>(context.place.with_queries)) {
        if (strcmp(with->definition->ctename, name) == 0)
            return with;
    }
    return nullptr;
}

List *with_queries_as_tables(Context &context) {
    List *tables = NIL;
    for (const With *with : pg::each<With>(context.place.with_queries))
        tables = lappend(tables, as_table(context, *with));
    return tables;
}

void bind_with_names(Context &context, Query *query) {
    if (context.place.with_queries == NIL)
        return;
    pg::for_each_query(query, [&](Query *level, int depth) {
        for (RangeTblEntry *entry : pg::each<RangeTblEntry>(level->rtable)) {
            if (entry->rtekind != RTE_CTE || static_cast<int>(entry->ctelevelsup) <= depth)
                continue;
            entry->ctelevelsup = kSharedLevel;
            if (context.is_trial)
                continue;
            With &with = *find_with_query(context, entry->ctename);
            if (with.for_strings == nullptr)
                with.for_strings = share_with_strings(context, with);
            with.for_strings->has_unknown_readers |= depth > 0;
            entry->ctename = pstrdup(with.for_strings->name);
        }
    });
}

void check_no_with_names(const Context &context, const List *functions) {
    for (const With *with : pg::each<With>(context.place.with_queries)) {
        for (const RangeTblFunction *function : pg::each<RangeTblFunction>(functions)) {
            const std::optional<Call> call = as_call(function->funcexpr);
            if (call && mentions(*call, with->definition->ctename))
                ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                        errmsg("this call of %s cannot read WITH query \"%s\"", call->name,
                               with->definition->ctename),
                        errdetail("It is planned apart from the query around it."),
                        errhint("Move the WITH clause into the string. If it means a table of that "
                                "name, give the WITH query another."));
        }
    }
}

}  // namespace tpset::analyzer
