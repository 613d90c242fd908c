#include "maintain/portion/events.h"

#include "maintain/statement.h"
#include "pg/encoding.h"
#include "pg/lineage_datum.h"
#include "pg/probability_datum.h"

extern "C" {
#include "common/hashfn.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::maintain {
namespace {

struct Event {
    Bytes name;
    double p;
};

HTAB *new_event_table(MemoryContext memory) {
    HASHCTL control = {};
    control.keysize = sizeof(Bytes);
    control.entrysize = sizeof(Event);
    control.hcxt = memory;
    control.hash = [](const void *key, Size /*size*/) {
        const auto *name = static_cast<const Bytes *>(key);
        return hash_bytes(reinterpret_cast<const unsigned char *>(name->data()), name->size());
    };
    control.match = [](const void *a, const void *b, Size /*size*/) {
        return static_cast<const Bytes *>(a)->compare(*static_cast<const Bytes *>(b));
    };
    return hash_create("tpset events", 16, &control,
                       HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
}

Event *look_up(HTAB *events, Bytes name, HASHACTION action = HASH_FIND) {
    return static_cast<Event *>(hash_search(events, &name, action, nullptr));
}

// The events that have a probability. The row's own counts only for a single bare event.
template <typename Visit>
void for_each_event(const Target &target, const Chance &row, Visit visit) {
    if (row.lineage.isnull)
        return;
    const lineage::View formula = pg::lineage_from_datum(row.lineage.value);
    if (lineage::tag_of(formula) == lineage::Tag::Bare && !row.probability.isnull)
        visit(Event{lineage::Tokens(formula).next().name,
                    pg::probability_from_datum(row.probability.value,
                                               getBaseType(target.type_of(target.probability)))});
    for (lineage::Tokens tokens(formula); !tokens.done();) {
        CHECK_FOR_INTERRUPTS();
        if (const lineage::Token token = tokens.next(); token.tag == lineage::Tag::Event)
            visit(Event{token.name, token.p});
    }
}

bool is_unchanged(const Target &target, AttrNumber column, NullableDatum a, NullableDatum b) {
    if (a.isnull || b.isnull)
        return a.isnull == b.isnull;
    const FormData_pg_attribute *type = TupleDescAttr(target.columns, column - 1);
    return datum_image_eq(a.value, b.value, type->attbyval, type->attlen);
}

[[noreturn]] void refuse(const Target &target, const Event &changed, double other) {
    const char *lineage = quote_identifier(target.name_of(target.lineage));
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("the statement would leave event \"%s\" with two probabilities",
                   text_to_cstring(DatumGetTextPP(pg::text_of_utf8(changed.name)))),
            errdetail("It would have %g in the portion, and %g elsewhere.", changed.p, other),
            target.probability == 0
                ? errhint("Set %s to a new event, as in tp_event(%g).", lineage, changed.p)
                : errhint("Set %1$s too, which makes the portion a new event: %1$s = tp_event().",
                          lineage));
    pg_unreachable();
}

}  // namespace

void ChangedEvents::compare(const Chance &before, const Chance &after) {
    if (is_unchanged(target_, target_.lineage, before.lineage, after.lineage) &&
        is_unchanged(target_, target_.probability, before.probability, after.probability))
        return;

    // Most rows have one event, and need no table.
    Event first = {};
    HTAB *others = nullptr;
    for_each_event(target_, before, [&](const Event &event) {
        if (first.name.data() == nullptr) {
            first = event;
            return;
        }
        others = others != nullptr ? others : new_event_table(CurrentMemoryContext);
        look_up(others, event.name, HASH_ENTER)->p = event.p;
    });
    for_each_event(target_, after, [&](const Event &event) {
        const Event *old = event.name == first.name ? &first
                           : others != nullptr      ? look_up(others, event.name)
                                                    : nullptr;
        if (old == nullptr || old->p == event.p)
            return;
        changed_ = changed_ != nullptr ? changed_ : new_event_table(memory_);
        auto *name = static_cast<char *>(MemoryContextAlloc(memory_, event.name.size()));
        copy_bytes(name, event.name);
        look_up(changed_, {name, event.name.size()}, HASH_ENTER)->p = event.p;
    });
}

void ChangedEvents::check_table() const {
    if (changed_ == nullptr)
        return;
    CachedPlanSource *scan = prepare(
        psprintf("SELECT %s, %s FROM %s", quote_identifier(target_.name_of(target_.lineage)),
                 target_.probability == 0 ? "NULL"
                                          : quote_identifier(target_.name_of(target_.probability)),
                 qualified_name(target_.relation)),
        NIL, 0);
    MemoryContext scratch = new_memory();
    for_each_row(scan, {}, [&](TupleTableSlot *row) {
        MemoryContextReset(scratch);
        MemoryContextSwitchTo(scratch);
        const Chance chance = {{row->tts_values[0], row->tts_isnull[0]},
                               {row->tts_values[1], row->tts_isnull[1]}};
        for_each_event(target_, chance, [&](const Event &event) {
            const Event *changed = look_up(changed_, event.name);
            if (changed != nullptr && changed->p != event.p)
                refuse(target_, *changed, event.p);
        });
    });
}

}  // namespace tpset::maintain
