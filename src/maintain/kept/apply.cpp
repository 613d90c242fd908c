#include "maintain/kept/apply.h"

#include "maintain/kept/owner.h"
#include "maintain/statement.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

// The table that is being written, and whether the guard has yet to see the statement. A second
// statement, such as one in a user's trigger, finds the pass used up.
struct Pass {
    Oid table;
    bool is_fresh;
};

Pass pass = {};

template <typename Format>
char *column_list(const Kept &kept, const Bitmapset *only, Format format) {
    StringInfoData list;
    initStringInfo(&list);
    for (int number = 1; number <= kept.shape.columns->natts; number++) {
        if (only == nullptr || bms_is_member(number, only))
            appendStringInfo(&list, "%s%s", list.len == 0 ? "" : ", ", format(number));
    }
    return list.data;
}

char *deletion(const Kept &kept) {
    return psprintf(
        "DELETE FROM ONLY %s AS k USING writes AS w "
        "WHERE k.ctid OPERATOR(pg_catalog.=) w.ctid",
        qualified_name(kept.record.table));
}

char *update(const Kept &kept) {
    const auto assignment = [&](int number) {
        return psprintf("%s = w.c%d",
                        quote_identifier(get_attname(kept.record.table, number, false)), number);
    };
    return psprintf(
        "UPDATE ONLY %s AS k SET %s FROM writes AS w "
        "WHERE k.ctid OPERATOR(pg_catalog.=) w.ctid",
        qualified_name(kept.record.table), column_list(kept, kept.shape.chances, assignment));
}

char *insertion(const Kept &kept) {
    return psprintf("INSERT INTO %s OVERRIDING SYSTEM VALUE SELECT %s FROM writes",
                    qualified_name(kept.record.table),
                    column_list(kept, nullptr, [](int number) { return psprintf("c%d", number); }));
}

// The plan is kept however the table grows, so it must be the one that fetches each row.
CachedPlanSource *planned(Kept &kept, const char *text, QueryEnvironment *environment) {
    CachedPlanSource *statement = statement_of(kept, text, NIL, 0, environment);
    if (statement->gplan == nullptr || !statement->gplan->is_valid) {
        const int level = NewGUCNestLevel();
        for (const char *method : {"enable_seqscan", "enable_hashjoin", "enable_mergejoin", "jit"})
            set_locally(method, "off");
        for (const char *method : {"enable_nestloop", "enable_tidscan"})
            set_locally(method, "on");
        ReleaseCachedPlan(GetCachedPlan(statement, nullptr, nullptr, environment), nullptr);
        AtEOXact_GUC(false, level);
    }
    return statement;
}

uint64 execute_with_pass(Oid table, CachedPlanSource *statement, QueryEnvironment *environment) {
    const Pass outer = std::exchange(pass, {table, true});
    volatile uint64 written = 0;
    PG_TRY();
    { written = execute(statement, {nullptr, environment, EXEC_FLAG_SKIP_TRIGGERS}); }
    PG_FINALLY();
    { pass = outer; }
    PG_END_TRY();
    return written;
}

uint64 write_rows(Kept &kept, char *(*text)(const Kept &), TupleDesc columns,
                  Tuplestorestate *rows) {
    const uint64 count = tuplestore_tuple_count(rows);
    if (count > 0) {
        QueryEnvironment *environment = create_queryEnv();
        name_rows(environment, "writes", rows, InvalidOid, columns);
        if (execute_with_pass(kept.record.table, planned(kept, text(kept), environment),
                              environment) != count)
            ereport(ERROR, errcode(ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION),
                    errmsg("a trigger kept a row of materialized table \"%s\" from being written",
                           get_rel_name(kept.record.table)),
                    errhint("Make it an AFTER trigger."));
        advance_snapshot();
    }
    return count;
}

}  // namespace

// Deletions come first, to make room under the table's constraints.
uint64 apply_writes(Kept &kept, const Writes &writes) {
    uint64 count = 0;
    hold_after_triggers();
    without_forced_policies([&] {
        count += write_rows(kept, deletion, writes.columns, writes.deleted);
        count += write_rows(kept, update, writes.columns, writes.updated);
        count += write_rows(kept, insertion, writes.columns, writes.inserted);
    });
    writes.end();
    fire_after_triggers();
    return count;
}

void guard(const TriggerData &trigger) {
    if (pass.table == RelationGetRelid(trigger.tg_relation) &&
        !TRIGGER_FIRED_BY_TRUNCATE(trigger.tg_event) && std::exchange(pass.is_fresh, false))
        return;
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
            errmsg("cannot change table \"%s\"", RelationGetRelationName(trigger.tg_relation)),
            errdetail("It was made by tp_materialize, and only tpset writes to it."),
            errhint("Change the tables that its view reads."));
}

}  // namespace tpset::maintain
