#include "maintain/kept/survey.h"

#include "analyzer/analyze.h"
#include "maintain/kept/names.h"
#include "maintain/kept/stability.h"

extern "C" {
#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
}

namespace tpset::maintain {
namespace {

Query *rewritten_definition(Oid view) {
    Relation relation = relation_open(view, AccessShareLock);
    Query *query = pg::copy_of(get_view_query(relation));
    relation_close(relation, NoLock);
    AcquireRewriteLocks(query, true, false);
    return pg::nth<Query>(QueryRewrite(query), 0);
}

bool works_row_by_row(const Query *query) {
    return list_length(query->jointree->fromlist) == 1 &&
           IsA(linitial(query->jointree->fromlist), RangeTblRef) && !query->hasAggs &&
           !query->hasWindowFuncs && !query->hasTargetSRFs && query->groupClause == NIL &&
           query->groupingSets == NIL && query->havingQual == nullptr &&
           query->distinctClause == NIL && query->limitCount == nullptr &&
           query->limitOffset == nullptr && query->rowMarks == NIL;
}

// Through any number of views.
bool selects_from_call(const Query *query) {
    check_stack_depth();
    if (!works_row_by_row(query))
        return false;
    const RangeTblEntry *from =
        rt_fetch(pg::nth<RangeTblRef>(query->jointree->fromlist, 0)->rtindex, query->rtable);
    if (from->rtekind == RTE_SUBQUERY)
        return selects_from_call(from->subquery);
    return from->rtekind == RTE_FUNCTION && list_length(from->functions) == 1 &&
           !from->funcordinality &&
           analyzer::as_call(pg::nth<RangeTblFunction>(from->functions, 0)->funcexpr);
}

struct Surveyor {
    const Extension &extension;
    Survey &found;
    const Unbound &unbound;
    bool in_policy;

    void add_relation(Oid relation) const {
        found.reading.relations = list_append_unique_oid(found.reading.relations, relation);
        if (!in_policy)
            found.written.relations = list_append_unique_oid(found.written.relations, relation);
    }

    void add_functions_of(Node *node) const {
        List *functions = NIL;
        check_stable(extension, node, functions);
        check_no_clock_word(node, unbound.clock_words);
        found.reading.functions = list_concat_unique_oid(found.reading.functions, functions);
        if (!in_policy)
            found.written.functions = list_concat_unique_oid(found.written.functions, functions);
    }

    // The strings of a stored query, and of the calls in it, are found by analyzing it as a whole.
    void add_strings_of(const RangeTblFunction *function) {
        if (const std::optional<algebra::Algebra> algebra = algebra_of(function))
            visit(pg::as_node(algebra->queries), this);
    }

    void visit_entry(RangeTblEntry *entry) {
        if (OidIsValid(entry->relid))
            add_relation(entry->relid);
        Surveyor of_policies = {extension, found, unbound, true};
        List *policies = std::exchange(entry->securityQuals, NIL);
        visit(pg::as_node(policies), &of_policies);
        range_table_entry_walker(entry, pg::as_walker(visit), this, 0);
        entry->securityQuals = policies;
    }

    static bool visit(Node *node, void *context) {
        auto &self = *static_cast<Surveyor *>(context);
        if (node == nullptr)
            return false;
        CHECK_FOR_INTERRUPTS();
        if (IsA(node, Query)) {
            for (RangeTblEntry *entry : pg::each<RangeTblEntry>(castNode(Query, node)->rtable))
                self.visit_entry(entry);
            return query_tree_walker(castNode(Query, node), pg::as_walker(visit), context,
                                     QTW_IGNORE_RANGE_TABLE);
        }
        self.add_functions_of(node);
        expression_tree_walker(node, pg::as_walker(visit), context);
        if (IsA(node, RangeTblFunction))
            self.add_strings_of(castNode(RangeTblFunction, node));
        return false;
    }
};

[[noreturn]] void refuse_newcomer(const char *object) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("a name in the view's strings now means %s", object),
            errdetail("It did not when the table was made."),
            errhint("Rename that, or replace the view to bind its names anew."));
    pg_unreachable();
}

}  // namespace

std::optional<algebra::Algebra> algebra_of(const RangeTblFunction *function) {
    if (!analyzer::as_call(function->funcexpr))
        return std::nullopt;
    const std::optional<analyzer::Call> call =
        analyzer::as_call(eval_const_expressions(nullptr, function->funcexpr));
    if (!call || !analyzer::can_analyze(*call))
        refuse_view("The operands and conditions of a call are not all constants.",
                    "Write them as NULL::name or as literal strings.");
    return analyzer::analyze(*call, function, {});
}

Survey survey(const Extension &extension, const Record &record) {
    Survey found = {rewritten_definition(record.view), {}, {}};
    if (!selects_from_call(found.query) || found.query->targetList == NIL)
        refuse_view("It does not select columns of one tp_ call, with or without a filter.",
                    "Make the view with tp_create_view.");

    found.reading.names = list_copy(record.reading.names);
    found.reading.named = list_copy(record.reading.named);
    Unbound unbound = {};
    Surveyor surveyor = {extension, found, unbound, false};
    surveyor.add_relation(record.view);
    with_names(
        found.reading, [&] { Surveyor::visit(pg::as_node(found.query), &surveyor); }, &unbound);

    for (const Oid relation : pg::each<Oid>(found.reading.relations)) {
        for (const Oid member : pg::each<Oid>(find_all_inheritors(relation, NoLock, nullptr)))
            check_followable(member, record.table);
    }
    return found;
}

void check_still_bound(const Record &record, const Survey &now) {
    for (const Oid relation : pg::each<Oid>(now.written.relations)) {
        if (!list_member_oid(record.reading.relations, relation))
            refuse_newcomer(psprintf("\"%s\"", get_rel_name(relation)));
    }
    for (const Oid function : pg::each<Oid>(now.written.functions)) {
        if (!list_member_oid(record.reading.functions, function))
            refuse_newcomer(format_procedure_qualified(function));
    }
}

}  // namespace tpset::maintain
