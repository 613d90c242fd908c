#include "maintain/kept/follow.h"

#include "maintain/kept/notes.h"
#include "maintain/kept/refresh.h"

extern "C" {
#include "catalog/pg_subscription_rel.h"
#include "replication/walreceiver.h"
#include "replication/worker_internal.h"
#include "tcop/pquery.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

bool has_rows(const TriggerData &trigger) {
    const TriggerEvent event = trigger.tg_event;
    return TRIGGER_FIRED_FOR_ROW(event) ||
           (!TRIGGER_FIRED_BY_TRUNCATE(event) &&
            (trigger.tg_oldtable != nullptr || TRIGGER_FIRED_BY_INSERT(event)) &&
            (trigger.tg_newtable != nullptr || TRIGGER_FIRED_BY_DELETE(event)));
}

bool changed_nothing(const TriggerData &trigger) {
    const auto is_empty = [](Tuplestorestate *rows) {
        return rows == nullptr || tuplestore_tuple_count(rows) == 0;
    };
    return TRIGGER_FIRED_FOR_STATEMENT(trigger.tg_event) && has_rows(trigger) &&
           is_empty(trigger.tg_oldtable) && is_empty(trigger.tg_newtable);
}

void add_changes(const TriggerData &trigger, const List *sources, const Shape &shape,
                 Regions &regions) {
    if (!has_rows(trigger)) {
        regions.add_everything();
    } else if (TRIGGER_FIRED_FOR_ROW(trigger.tg_event)) {
        add_regions(sources, shape, trigger.tg_trigslot, regions);
        if (TRIGGER_FIRED_BY_UPDATE(trigger.tg_event))
            add_regions(sources, shape, trigger.tg_newslot, regions);
    } else {
        for (Tuplestorestate *rows : {trigger.tg_oldtable, trigger.tg_newtable}) {
            if (rows != nullptr)
                add_regions(sources, shape, RelationGetDescr(trigger.tg_relation), rows, regions);
        }
    }
}

// Calls add(regions) for those in which the table is to be refreshed, now or later.
template <typename Add>
void make_stale(const Kept &kept, Add add) {
    if (!kept.record.deferred) {
        add(due_regions(kept));
        return;
    }
    Regions regions(kept.shape);
    add(regions);
    write_notes(kept.record.notes, kept.shape, regions);
}

// A link serves its own table, and a trigger for statements those of all links beside it.
List *served_tables(const TriggerData &fired) {
    if (TRIGGER_FIRED_FOR_ROW(fired.tg_event))
        return list_make1_oid(fired.tg_trigger->tgconstrrelid);
    List *tables = NIL;
    const TriggerDesc *triggers = fired.tg_relation->trigdesc;
    for (int i = 0; triggers != nullptr && i < triggers->numtriggers; i++) {
        const Trigger &link = triggers->triggers[i];
        if (link.tgfoid == fired.tg_trigger->tgfoid && OidIsValid(link.tgconstrrelid))
            tables = list_append_unique_oid(tables, link.tgconstrrelid);
    }
    return tables;
}

}  // namespace

void follow(const Extension &extension, const TriggerData &trigger) {
    if (changed_nothing(trigger) ||
        (TRIGGER_FIRED_FOR_ROW(trigger.tg_event) && !stands_in_for_statement(trigger)))
        return;
    in_round(extension, [&] {
        for (const Oid table : pg::each<Oid>(served_tables(trigger))) {
            Kept *kept = OidIsValid(table) ? find_kept(extension, table) : nullptr;
            const List *sources =
                kept == nullptr ? NIL : sources_in(*kept, RelationGetRelid(trigger.tg_relation));
            if (sources != NIL)
                make_stale(*kept, [&](Regions &regions) {
                    add_changes(trigger, sources, kept->shape, regions);
                });
        }
    });
}

void follow_everything(const Extension &extension, Oid table) {
    if (const Kept *kept = find_kept(extension, table))
        make_stale(*kept, [](Regions &regions) { regions.add_everything(); });
}

// A subscriber copies a table's first rows with COPY, which is a statement, as are our own writes.
bool stands_in_for_statement(const TriggerData &trigger) {
    return ActivePortal == nullptr && !is_being_refreshed(RelationGetRelid(trigger.tg_relation)) &&
           (MyLogicalRepWorker == nullptr || MyLogicalRepWorker->relstate != SUBREL_STATE_DATASYNC);
}

}  // namespace tpset::maintain
