#include "analyzer/sql/notices.h"

#include "analyzer/sql/reading.h"
#include "analyzer/sql/view.h"
#include "analyzer/table.h"

extern "C" {
#include "utils/builtins.h"
}

namespace tpset::analyzer {
namespace {

bool counts_duplicates(const Node *node) {
    const auto *aggregate = reinterpret_cast<const Aggref *>(node);
    return IsA(node, Aggref) && aggregate->aggdistinct == NIL &&
           !is_built_in(aggregate, {"min", "max", "bool_and", "bool_or", "every", "bit_and",
                                    "bit_or", "range_agg", "range_intersect_agg"});
}

bool says_it_merges(const Query *query) {
    const auto *set = reinterpret_cast<const SetOperationStmt *>(query->setOperations);
    return query->distinctClause != NIL || query->groupClause != NIL || query->hasAggs ||
           query->havingQual != nullptr ||
           (set != nullptr && !(set->op == SETOP_UNION && set->all));
}

class Notices {
  public:
    explicit Notices(Context &context) : context_(context) {}

    void check_level(const Query *query, const WithScope *outer) {
        check_stack_depth();
        const WithScope scope = {query->cteList, outer};
        bool counts = false;
        const List *expressions =
            pg::list_of({query->targetList, query->jointree, query->havingQual});
        pg::at_own_level(expressions, [&](Node *node) {
            counts |= counts_duplicates(node);
            if (IsA(node, Query))
                check_level(castNode(Query, node), &scope);
        });
        for (const CommonTableExpr *with : pg::each<CommonTableExpr>(query->cteList))
            check_level(castNode(Query, with->ctequery), &scope);

        for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
            if (entry->rtekind == RTE_SUBQUERY)
                check_level(entry->subquery, &scope);
            if (query->setOperations == nullptr &&
                subquery_of(context_, entry, &scope).query != nullptr)
                check_subquery(entry, &scope);
            if (entry->rtekind == RTE_RELATION && entry->relkind == RELKIND_VIEW)
                check_view(query, entry);
        }
        if (counts)
            check_counted(query, &scope);
    }

  private:
    void notice(char *message, const char *detail, const char *hint) {
        if (list_member(given_, makeString(message)))
            return;
        given_ = lappend(given_, makeString(message));
        ereport(NOTICE, errmsg_internal("%s", message), errdetail_internal("%s", detail),
                errhint("%s", hint));
    }

    void check_subquery(const RangeTblEntry *entry, const WithScope *scope) {
        const Reading reading = read_entry(context_, entry, 1, NIL, scope);
        const char *name = entry->rtekind == RTE_CTE ? entry->ctename : entry->eref->aliasname;
        if (reading.is_table)
            return;
        for (const auto &[column, role] :
             {std::pair(reading.unbuilt.time, "time"), {reading.unbuilt.lineage, "lineage"}}) {
            if (column != 0)
                notice(
                    psprintf("column \"%s\" of subquery \"%s\" is a fact, not its %s",
                             column == reading.unbuilt.time ? "t" : "lineage", name, role),
                    "A subquery builds its time or lineage only if it works row by row, and joins "
                    "at most one table that has such a role.",
                    "Build it in a subquery over the one table, or put this subquery in an "
                    "ordinary "
                    "view, which is read as it is. For a fact, give the column another name.");
        }
        if (reading.unbuilt.probability != 0)
            notice(
                psprintf("column \"p\" of subquery \"%s\" is a fact, not its probability", name),
                "The subquery builds no lineage, so its rows keep the probabilities of their "
                "tables.",
                "Build a lineage from a key: lineage('name' || id, probability) AS lineage. For a "
                "fact, give the column another name.");

        for (const TargetEntry *column : pg::each<TargetEntry>(
                 reading.times == 0 && reading.lineages > 0 ? table_columns(entry, 1) : NIL)) {
            const Oid type = base_type_of(column);
            if (type_is_range(type) && strcmp(column->resname, "t") != 0)
                notice(psprintf("column \"%s\" of subquery \"%s\" is a fact, not its time",
                                column->resname, name),
                       "The subquery's rows hold at all times.",
                       "To make it the time, name it t. For a fact, add a column t with a range "
                       "that has no bounds.");
        }
    }

    // The roles of all tables that a view reads, however deep.
    void find_roles_below(const Query *query, Roles &found) {
        check_stack_depth();
        pg::any_node(query, [&](Node *node) {
            for (const RangeTblEntry *entry :
                 pg::each<RangeTblEntry>(IsA(node, Query) ? castNode(Query, node)->rtable : NIL)) {
                if (entry->rtekind != RTE_RELATION || !entry->inFromCl)
                    continue;
                const Reading reading = read_entry(context_, entry, 1, NIL);
                found.time |= reading.times;
                found.lineage |= reading.lineages;
                if (entry->relkind == RELKIND_VIEW && stored_query_of(entry) == nullptr)
                    find_roles_below(view_query(entry->relid), found);
            }
            return false;
        });
    }

    void check_view(const Query *reader, const RangeTblEntry *entry) {
        if (stored_query_of(entry) != nullptr)
            return;
        Roles below = {};
        find_roles_below(view_query(entry->relid), below);
        const Reading own = read_entry(context_, entry, 1, NIL);
        const char *name = get_rel_name(entry->relid);
        const auto builds = [&](const char *role) {
            for (const TargetEntry *column : pg::each<TargetEntry>(reader->targetList)) {
                if (!column->resjunk && strcmp(column->resname, role) == 0)
                    return true;
            }
            return false;
        };
        if (below.time != 0 && own.times == 0 && !builds("t"))
            notice(
                psprintf("view \"%s\" has no time, though it reads a table that has", name),
                "An ordinary view is read as it is, so its rows hold at all times.",
                "Make the view with tp_create_view. To read it as it is, do so in a subquery that "
                "adds a column t with a range that has no bounds.");
        if (below.lineage != 0 && own.lineages == 0 && !builds("lineage"))
            notice(
                psprintf("view \"%s\" has no lineage, though it reads a table that has", name),
                "An ordinary view is read as it is, so its rows are certain.",
                "Make the view with tp_create_view. To read it as it is, do so in a subquery that "
                "adds 'true'::lineage AS lineage.");
    }

    // For the items of a query whose rows are counted.
    void check_counted(const Query *query, const WithScope *scope) {
        check_stack_depth();
        for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
            const Subquery below = subquery_of(context_, entry, scope);
            if (below.query != nullptr && !says_it_merges(below.query) &&
                !list_member_ptr(counted_, below.query)) {
                counted_ = lappend(counted_, const_cast<Query *>(below.query));
                check_counted(below.query,
                              pg::allocated(WithScope{below.query->cteList, below.scope}));
            }
            const Query *stored = stored_query_of(entry);
            if (stored != nullptr && !says_it_merges(stored) && stored->setOperations == nullptr)
                notice(psprintf("an aggregate counts the equal rows of view \"%s\" as one",
                                get_rel_name(entry->relid)),
                       "A view of tp_create_view merges rows that have the same facts.",
                       "To count each row, put the view's query in WITH. Otherwise write SELECT "
                       "DISTINCT in it.");
        }
    }

    Context &context_;
    List *given_ = NIL;
    List *counted_ = NIL;
};

}  // namespace

void raise_notices(Context &context, const Query *query) {
    Notices(context).check_level(query, nullptr);
}

}  // namespace tpset::analyzer
