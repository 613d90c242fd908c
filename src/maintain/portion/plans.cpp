#include "maintain/portion/plans.h"

#include "maintain/portion/leftovers.h"
#include "maintain/portion/locks.h"

extern "C" {
#include "catalog/namespace.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::maintain {
namespace {

constexpr int kMaxRecent = 32;

List *recent = NIL;  // the last used at the end

Oid lock_target(const RawStmt *change) {
    const Oid table = RangeVarGetRelid(changed_table(change), RowExclusiveLock, false);
    if (!OidIsValid(get_rel_type_id(table)) || get_rel_relkind(table) == RELKIND_COMPOSITE_TYPE)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not a table or view", get_rel_name(table)));
    check_insert_privilege(table);
    return table;
}

Oid meet_function(const algebra::Extension &extension) {
    return extension.function("tp_meet_row", {INTERNALOID, RECORDOID, OIDOID, TIDOID});
}

PortionPlans *take_recent(const char *text, const List *argument_types) {
    for (PortionPlans *plans : pg::each<PortionPlans>(recent)) {
        if (strcmp(plans->text, text) == 0 &&
            equal(plans->narrowing.argument_types, argument_types)) {
            recent = list_delete_ptr(recent, plans);
            MemoryContextSetParent(plans->memory, CurrentMemoryContext);
            return plans;
        }
    }
    return nullptr;
}

PortionPlans *make_plans(const algebra::Extension &extension, const char *text,
                         const List *argument_types) {
    MemoryContext outer = MemoryContextSwitchTo(new_memory());
    PortionPlans *plans = pg::allocated(PortionPlans{});
    plans->memory = CurrentMemoryContext;
    plans->text = pstrdup(text);
    plans->written = parse_change(text);
    const Oid table = lock_target(plans->written);
    plans->narrowing = {describe_target(extension, table), meet_function(extension),
                        list_copy(argument_types)};
    plans->insertion = prepare_insertion(table);
    plans->change = prepare(narrowed(plans->written, plans->narrowing.target), text,
                            set_up_narrowing, &plans->narrowing);
    plans->search = prepare_search(plans->written, text, plans->narrowing);
    MemoryContextSwitchTo(outer);
    return plans;
}

}  // namespace

PortionPlans *borrow_plans(const algebra::Extension &extension, const char *text,
                           const List *argument_types) {
    PortionPlans *plans = take_recent(text, argument_types);
    // The insertion also depends on the table behind a view.
    if (plans != nullptr && is_current(plans->narrowing.target, lock_target(plans->written)) &&
        plans->narrowing.meet_function == meet_function(extension) &&
        CachedPlanIsValid(plans->insertion))
        return plans;
    return make_plans(extension, text, argument_types);
}

void hand_back(PortionPlans *plans) {
    if (list_length(recent) == kMaxRecent) {
        MemoryContextDelete(pg::nth<PortionPlans>(recent, 0)->memory);
        recent = list_delete_first(recent);
    }
    MemoryContext outer = MemoryContextSwitchTo(CacheMemoryContext);
    recent = lappend(recent, plans);
    MemoryContextSwitchTo(outer);
    MemoryContextSetParent(plans->memory, CacheMemoryContext);
}

}  // namespace tpset::maintain
