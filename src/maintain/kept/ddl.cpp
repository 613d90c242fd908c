#include "maintain/kept/ddl.h"

#include "maintain/kept/ddl_log.h"
#include "maintain/kept/drops.h"
#include "maintain/kept/follow.h"
#include "maintain/kept/notes.h"
#include "maintain/kept/owner.h"
#include "maintain/kept/refresh.h"
#include "maintain/kept/revise.h"
#include "maintain/kept/watch.h"

extern "C" {
#include "access/relation.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "storage/bufmgr.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
}

namespace tpset::maintain {
namespace {

// In ascending order: each does what those before it do.
enum class Effect { None, Definition, Rows, NewView };

// What the parts of an ALTER TABLE do to the table that it names.
struct Alteration {
    Oid table = InvalidOid;
    Effect effect = Effect::None;
    bool switches_triggers = false;
    bool switches_policies = false;
};

void add_command(Alteration &alteration, AlterTableType command) {
    if (pg::changes_columns(command))
        alteration.effect = Effect::Rows;
    switch (command) {
        case AT_ChangeOwner:
        case AT_SetLogged:
        case AT_SetUnLogged:
            alteration.effect = Max(alteration.effect, Effect::Definition);
            break;
        case AT_EnableTrig:
        case AT_EnableTrigAll:
        case AT_EnableTrigUser:
        case AT_EnableReplicaTrig:
        case AT_DisableTrig:
        case AT_DisableTrigAll:
        case AT_DisableTrigUser:
            alteration.switches_triggers = true;
            break;
        case AT_EnableRowSecurity:
        case AT_DisableRowSecurity:
        case AT_ForceRowSecurity:
        case AT_NoForceRowSecurity:
            alteration.switches_policies = true;
            break;
        default:
            break;
    }
}

Alteration alteration_in(const Node *statement) {
    Alteration alteration;
    if (!IsA(statement, AlterTableStmt))
        return alteration;
    const auto *alter = reinterpret_cast<const AlterTableStmt *>(statement);
    for (const AlterTableCmd *command : pg::each<AlterTableCmd>(alter->cmds))
        add_command(alteration, command->subtype);
    alteration.table = RangeVarGetRelid(alter->relation, NoLock, true);
    return alteration;
}

// Whether the view reads the relation, or one of its ancestors.
bool reads(const Record &record, Oid relation) {
    check_stack_depth();
    bool found = list_member_oid(record.reading.relations, relation);
    for (const Oid parent : pg::each<Oid>(found ? NIL : parents_of(relation)))
        found |= reads(record, parent);
    return found;
}

bool is_own(const Record &record, Oid relation) {
    return relation == record.table || relation == record.notes;
}

bool reads_any(const Record &record, const List *relations) {
    for (const Oid relation : pg::each<Oid>(relations)) {
        if (reads(record, relation))
            return true;
    }
    return false;
}

bool calls_any(const Record &record, const List *functions) {
    return list_length(list_difference_oid(record.reading.functions, functions)) <
           list_length(record.reading.functions);
}

bool concerns_any(const Record &record, const List *relations) {
    return list_member_oid(relations, record.table) || list_member_oid(relations, record.notes) ||
           reads_any(record, relations);
}

bool may_have_rows(Oid table) {
    Relation relation = try_relation_open(table, AccessShareLock);
    if (relation == nullptr)
        return true;
    const bool may =
        relation->rd_rel->relhassubclass ||
        (RELKIND_HAS_STORAGE(relation->rd_rel->relkind) && RelationGetNumberOfBlocks(relation) > 0);
    relation_close(relation, NoLock);
    return may;
}

Effect effect_of_inheritance(const Extension &extension, const Record &record, const Touched &ddl) {
    Effect effect = Effect::None;
    for (int i = 0; i < list_length(ddl.children); i++) {
        const Oid child = list_nth_oid(ddl.children, i);
        const Oid parent = list_nth_oid(ddl.parents, i);
        if (reads(record, parent) && may_have_rows(child))
            return Effect::Rows;
        if (is_own(record, child) || is_own(record, parent) || reads(record, parent) ||
            list_member_oid(linked_tables(extension, child), record.table))
            effect = Effect::Definition;
    }
    return effect;
}

// Whose rows the policies of a table below hide depends on the owners of that and of the views.
bool has_policies_below(const Record &record) {
    bool found = false;
    for (const Oid relation : pg::each<Oid>(record.reading.relations)) {
        Relation table = relation_open(relation, AccessShareLock);
        found |= table->rd_rel->relrowsecurity;
        relation_close(table, NoLock);
    }
    return found;
}

Effect effect_on(const Extension &extension, const Record &record, const Touched &ddl,
                 const Node *statement, const Alteration &alteration) {
    for (const Oid view : pg::each<Oid>(ddl.views)) {
        if (get_rel_relkind(view) == RELKIND_VIEW && reads(record, view))
            return Effect::NewView;
    }
    const bool is_alter = IsA(statement, AlterTableStmt);
    if ((concerns_any(record, ddl.columns) && (!is_alter || alteration.effect == Effect::Rows)) ||
        calls_any(record, ddl.functions))
        return Effect::Rows;
    Effect effect = effect_of_inheritance(extension, record, ddl);
    const bool is_view = get_rel_relkind(alteration.table) == RELKIND_VIEW;
    if ((!is_alter || is_view || alteration.effect != Effect::None) &&
        concerns_any(record, lappend_oid(list_copy(ddl.relations), alteration.table)))
        effect = has_policies_below(record) ? Effect::Rows : Max(effect, Effect::Definition);
    return effect;
}

// ENABLE TRIGGER would leave ours silent on a subscriber, and a disabled one misses changes.
void follow_trigger_switch(const Extension &extension, Oid altered) {
    for (const Oid table : pg::each<Oid>(find_all_inheritors(altered, NoLock, nullptr))) {
        bool is_off = false;
        for (const StoredTrigger *trigger :
             pg::each<StoredTrigger>(list_concat(triggers_on(table, follow_function(extension)),
                                                 triggers_on(table, guard_function(extension))))) {
            if (trigger->firing == TRIGGER_FIRES_ON_ORIGIN)
                restore_firing(*trigger);
            else
                is_off |= !trigger->fires_when_needed();
        }
        for (const Oid kept :
             pg::each<Oid>(is_off ? lappend_oid(linked_tables(extension, table), table) : NIL)) {
            if (const Record *record = record_of(extension, kept))
                note_everything(extension, *record);
        }
    }
}

// A guard says that its table is a materialized one, or the notes of one, and may be dropped or
// worked on with its owner's rights. The TRIGGER privilege is not enough for that.
void check_new_guards(const Extension &extension, const List *triggers) {
    for (const Oid oid : pg::each<Oid>(triggers)) {
        const StoredTrigger *trigger = find_trigger(oid);
        if (trigger != nullptr && trigger->function == guard_function(extension) &&
            !has_privs_of_role(GetUserId(), owner_of(trigger->table)))
            aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, get_rel_name(trigger->table));
    }
}

bool drops_triggers(const Node *statement) {
    return IsA(statement, DropStmt) &&
           reinterpret_cast<const DropStmt *>(statement)->removeType == OBJECT_TRIGGER;
}

// A table that goes with its view takes more triggers with it.
List *follow_all_drops(const Extension &extension, const Touched &ddl, const Node *statement) {
    List *shrunk = NIL;
    bool by_name = drops_triggers(statement);
    for (const List *dropped = ddl.dropped_triggers; dropped != NIL;
         dropped = take_ddl_log().dropped_triggers)
        shrunk =
            list_concat(shrunk, follow_drops(extension, dropped, std::exchange(by_name, false)));
    return shrunk;
}

struct Revision {
    Oid table;
    Effect effect;
};

List *revisions_after(const Extension &extension, const Node *statement) {
    Touched ddl = take_ddl_log();
    const Alteration alteration = alteration_in(statement);
    if (IsA(statement, CreateTrigStmt))
        check_new_guards(extension, ddl.new_triggers);
    if (alteration.switches_triggers && OidIsValid(alteration.table))
        follow_trigger_switch(extension, alteration.table);
    if (alteration.switches_policies)
        ddl.policies = lappend_oid(ddl.policies, alteration.table);
    const List *shrunk = follow_all_drops(extension, ddl, statement);

    List *revisions = NIL;
    for (const Record *record : pg::each<Record>(all_records(extension))) {
        if (isOtherTempNamespace(get_rel_namespace(record->table)))
            continue;
        Effect effect = effect_on(extension, *record, ddl, statement, alteration);
        const bool has_new_policy = reads_any(*record, ddl.policies);
        // A restore, which turns this setting off, makes policies before it grants anything.
        if (has_new_policy && !check_function_bodies)
            note_everything(extension, *record);
        else if (has_new_policy || list_member_oid(shrunk, record->table))
            effect = Max(effect, Effect::Rows);
        if (effect != Effect::None)
            revisions = lappend(revisions, pg::allocated(Revision{record->table, effect}));
    }
    return revisions;
}

void carry_out(const Extension &extension, const List *revisions) {
    for (const Revision *revision : pg::each<Revision>(revisions)) {
        if (const Record *unlocked = record_of(extension, revision->table))
            exclude_writers(*unlocked);
        if (const Record *record = record_of(extension, revision->table))
            revise(extension, *record,
                   revision->effect == Effect::NewView ? Names::BindAnew : Names::Keep);
        CommandCounterIncrement();
    }
    take_ddl_log();
    if (revisions == NIL)
        return;
    in_round(extension, [&] {
        for (const Revision *revision : pg::each<Revision>(revisions)) {
            if (revision->effect >= Effect::Rows)
                follow_everything(extension, revision->table);
        }
    });
}

}  // namespace

void before_ddl(const Extension &extension) {
    start_ddl_log(extension);
}

// DETACH PARTITION CONCURRENTLY ends in a transaction of its own, which has no snapshot.
void after_ddl(const Extension &extension, const Node *statement) {
    PushActiveSnapshot(GetTransactionSnapshot());
    carry_out(extension, revisions_after(extension, statement));
    PopActiveSnapshot();
}

}  // namespace tpset::maintain
