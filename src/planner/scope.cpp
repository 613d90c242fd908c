#include "planner/scope.h"

extern "C" {
#include "access/genam.h"
#include "access/table.h"
#include "catalog/pg_trigger.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
}

namespace tpset::planner {

analyzer::Scope scope_of(const PlannerInfo *root, const analyzer::Call &call) {
    // Subqueries have been pulled up by now, so it takes the call's place in the text to tell what
    // it can see. In a view neither has a place; a WITH query that nothing reads is then the sign.
    const int place = call.expression->location;
    const auto is_the_call = [&](Node *node) {
        return IsA(node, FuncExpr) && castNode(FuncExpr, node)->location == place;
    };
    List *names = NIL;
    for (; root != nullptr; root = root->parent_root) {
        for (const CommonTableExpr *query : pg::each<CommonTableExpr>(root->parse->cteList)) {
            const bool is_visible =
                place < 0 || query->location < 0
                    ? place == query->location && query->cterefcount == 0
                    : root->parse->hasRecursive ||
                          (query->location < place && !pg::any_node(query->ctequery, is_the_call));
            if (is_visible)
                names = lappend(names, makeString(query->ctename));
        }
    }
    return {names, nullptr};
}

bool may_name_transition_table(const analyzer::Call &call) {
    if (DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH)) == 0)
        return false;
    Relation triggers = table_open(TriggerRelationId, AccessShareLock);
    SysScanDesc scan = systable_beginscan(triggers, InvalidOid, false, nullptr, 0, nullptr);
    bool found = false;
    for (HeapTuple trigger; !found && (trigger = systable_getnext(scan)) != nullptr;) {
        for (const int column : {Anum_pg_trigger_tgoldtable, Anum_pg_trigger_tgnewtable}) {
            bool is_null = false;
            const Datum name = heap_getattr(trigger, column, RelationGetDescr(triggers), &is_null);
            found |= !is_null && mentions(call, NameStr(*DatumGetName(name)));
        }
    }
    systable_endscan(scan);
    table_close(triggers, AccessShareLock);
    return found;
}

}  // namespace tpset::planner
