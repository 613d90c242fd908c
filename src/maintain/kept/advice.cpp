#include "maintain/kept/advice.h"

extern "C" {
#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
}

namespace tpset::maintain {
namespace {

// Any column of a GiST or BRIN index can be searched by itself. A btree finds no overlaps.
bool serves(Relation index, AttrNumber column, bool overlap) {
    const Oid method = index->rd_rel->relam;
    if (!index->rd_index->indisvalid || RelationGetIndexPredicate(index) != NIL ||
        (overlap && (method == BTREE_AM_OID || method == HASH_AM_OID)))
        return false;
    for (int i = 0; i < (method == BTREE_AM_OID ? 1 : index->rd_index->indnkeyatts); i++) {
        if (index->rd_index->indkey.values[i] == column)
            return true;
    }
    return false;
}

// Column 0 is any expression.
bool has_index(Oid table, AttrNumber column, bool overlap) {
    Relation relation = relation_open(table, AccessShareLock);
    bool found = false;
    for (const Oid oid : pg::each<Oid>(RelationGetIndexList(relation))) {
        Relation index = index_open(oid, AccessShareLock);
        found |= serves(index, column, overlap);
        index_close(index, AccessShareLock);
    }
    relation_close(relation, NoLock);
    return found;
}

const char *name_of(Oid table) {
    return DatumGetCString(DirectFunctionCall1(regclassout, ObjectIdGetDatum(table)));
}

struct Advisor {
    List *given;

    void say(char *message, const char *hint) {
        if (list_member(given, makeString(message)))
            return;
        given = lappend(given, makeString(message));
        ereport(NOTICE, errmsg_internal("%s", message), hint == nullptr ? 0 : errhint("%s", hint));
    }

    void want_index(Oid table, AttrNumber column, bool overlap) {
        if (has_index(table, column, overlap))
            return;
        const char *name = quote_identifier(get_attname(table, column, false));
        say(psprintf("an index would help to find changes: CREATE INDEX ON %s %s(%s)",
                     name_of(table), overlap ? "USING gist " : "", name),
            nullptr);
    }

    void advise(const Kept &kept, const Source &source) {
        const Edge &first = source.first;
        const Edge &last = source.last;
        if (first.column != 0 && source.ignores_empty) {
            want_index(source.table, first.column, true);
        } else if (first.column != 0 || last.column != 0) {
            if (!has_index(source.table, 0, true))
                say(psprintf("an index would help to find changes in %s", name_of(source.table)),
                    "Create a GiST index on the expression that builds its time, or for a log of "
                    "tp_states a btree on its key and time.");
        } else if (const int key = first_key(source); key >= 0) {
            want_index(source.table, source.keys[key], false);
            want_index(kept.record.table, kept.shape.keys[key].number, false);
        } else {
            say(psprintf("each change to %s works out the whole view", name_of(source.table)),
                kept.record.deferred ? nullptr : "If it changes often, pass deferred => true.");
        }
    }

    static int first_key(const Source &source) {
        for (int i = 0; i < Shape::kMaxKeys; i++) {
            if (source.keys[i] != 0)
                return i;
        }
        return -1;
    }
};

}  // namespace

void advise_indexes(const Kept &kept) {
    Advisor advisor = {NIL};
    for (const Source *source : pg::each<Source>(kept.sources))
        advisor.advise(kept, *source);
}

}  // namespace tpset::maintain
