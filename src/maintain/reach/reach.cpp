#include "maintain/reach/reach.h"

#include "maintain/kept/names.h"
#include "maintain/reach/walk.h"

extern "C" {
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

constexpr int kView = 1;

// Each further one costs a test on every row, and seldom spares any.
constexpr int kMaxKeysInUse = 3;

Node *view_column(const Shape &shape, AttrNumber number) {
    const FormData_pg_attribute &column = shape.column(number);
    return pg::as_node(
        makeVar(kView, number, column.atttypid, column.atttypmod, column.attcollation, 0));
}

Source source_of(const Touch &touch, const Shape &shape) {
    Source source = {touch.table(), {}, {}, false, {}};
    if (const Span span = shape.time == 0 ? Span{} : touch.span_of(view_column(shape, shape.time));
        span.touching)
        source = {touch.table(), span.first, span.last, span.ignores_empty, {}};
    for (int i = 0, used = 0; i < shape.key_count && used < kMaxKeysInUse; i++) {
        source.keys[i] = touch.key_of(view_column(shape, shape.keys[i].number));
        used += source.keys[i] != 0 ? 1 : 0;
    }
    return source;
}

}  // namespace

List *find_sources(const Extension &extension, Survey &survey, const Shape &shape) {
    Walk walk = {{extension, shape.scale}, nullptr, NIL};
    List *touches = NIL;
    with_names(survey.reading, [&] { touches = touches_of_query(walk, survey.query, kView); });

    List *sources = NIL;
    List *unmet = list_copy(survey.reading.relations);
    for (const Touch *touch : pg::each<Touch>(touches)) {
        sources = lappend(sources, pg::allocated(source_of(*touch, shape)));
        unmet = list_delete_oid(unmet, touch->table());
    }
    for (const Oid relation : pg::each<Oid>(unmet)) {
        if (get_rel_relkind(relation) != RELKIND_VIEW)
            sources = lappend(sources, pg::allocated(Source{relation, {}, {}, false, {}}));
    }
    return sources;
}

}  // namespace tpset::maintain
