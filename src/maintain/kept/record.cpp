#include "maintain/kept/record.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

Oid record_function(const Extension &extension) {
    return extension.function("tp_keeps",
                              {REGCLASSOID, REGCLASSOID, BOOLOID, TEXTARRAYOID, REGCLASSARRAYOID,
                               REGPROCEDUREARRAYOID, TEXTARRAYOID, REGCLASSARRAYOID});
}

bool is_value(const Node *node) {
    return IsA(node, Const) && !castNode(Const, node)->constisnull;
}

// Nothing is evaluated, since anyone can write such a trigger for a table of their own.
bool has_only_values(const FuncExpr *call) {
    for (const Node *argument : pg::each<Node>(call->args)) {
        if (!type_is_array(exprType(argument)) ? !is_value(argument) : !IsA(argument, ArrayExpr))
            return false;
        for (const Node *element : pg::each<Node>(
                 IsA(argument, ArrayExpr) ? castNode(ArrayExpr, argument)->elements : NIL)) {
            if (!is_value(element) || type_is_array(exprType(element)))
                return false;
        }
    }
    return true;
}

Datum value_at(const FuncExpr *call, int n) {
    return pg::nth<Const>(call->args, n)->constvalue;
}

List *list_at(const FuncExpr *call, int n) {
    List *list = NIL;
    for (const Const *element : pg::each<Const>(pg::nth<ArrayExpr>(call->args, n)->elements))
        list = element->consttype == TEXTOID
                   ? lappend(list, makeString(TextDatumGetCString(element->constvalue)))
                   : lappend_oid(list, DatumGetObjectId(element->constvalue));
    return list;
}

char *array_text(const List *list, const char *type) {
    StringInfoData text;
    initStringInfo(&text);
    for (int i = 0; i < list_length(list); i++)
        appendStringInfo(&text, "%s%s::pg_catalog.%s", i == 0 ? "" : ", ",
                         IsA(list, OidList) ? psprintf("'%u'", list_nth_oid(list, i))
                                            : quote_literal_cstr(strVal(list_nth(list, i))),
                         type);
    return psprintf("ARRAY[%s]::pg_catalog.%s[]", text.data, type);
}

const StoredTrigger *holder_of_record(const Extension &extension, Oid table) {
    for (const StoredTrigger *trigger :
         pg::each<StoredTrigger>(triggers_on(table, guard_function(extension)))) {
        if (trigger->condition != nullptr)
            return trigger;
    }
    return nullptr;
}

}  // namespace

Record *record_in(const Extension &extension, const StoredTrigger &trigger) {
    if (trigger.condition == nullptr || trigger.function != guard_function(extension))
        return nullptr;
    const auto *call = static_cast<FuncExpr *>(stringToNode(trigger.condition));
    if (!IsA(call, FuncExpr) || call->funcid != record_function(extension) ||
        !has_only_values(call))
        return nullptr;
    const Record record = {
        trigger.table,
        DatumGetObjectId(value_at(call, 0)),
        DatumGetObjectId(value_at(call, 1)),
        DatumGetBool(value_at(call, 2)),
        list_at(call, 3),
        {list_at(call, 4), list_at(call, 5), list_at(call, 6), list_at(call, 7)}};
    return list_length(record.reading.names) == list_length(record.reading.named)
               ? pg::allocated(record)
               : nullptr;
}

Record *record_of(const Extension &extension, Oid table) {
    const StoredTrigger *holder = holder_of_record(extension, table);
    return holder == nullptr ? nullptr : record_in(extension, *holder);
}

List *all_records(const Extension &extension) {
    List *records = NIL;
    for (const StoredTrigger *trigger :
         pg::each<StoredTrigger>(triggers_that_depend_on(record_function(extension)))) {
        if (Record *record = record_in(extension, *trigger))
            records = lappend(records, record);
    }
    return records;
}

List *records_below(const Extension &extension, const Record &record) {
    List *records = NIL;
    for (const Oid relation : pg::each<Oid>(record.reading.relations)) {
        if (Record *below = record_of(extension, relation))
            records = lappend(records, below);
    }
    return records;
}

void store_record(const Extension &extension, const Record &record) {
    const Reading &reading = record.reading;
    const char *rest = psprintf(
        "WHEN (%s('%u'::pg_catalog.regclass, '%u'::pg_catalog.regclass, %s, %s, %s, %s, %s, %s))",
        quote_qualified_identifier(get_namespace_name(extension.schema()), "tp_keeps"), record.view,
        record.notes, record.deferred ? "true" : "false", array_text(record.settings, "text"),
        array_text(reading.relations, "regclass"), array_text(reading.functions, "regprocedure"),
        array_text(reading.names, "text"), array_text(reading.named, "regclass"));
    if (const StoredTrigger *holder = holder_of_record(extension, record.table))
        replace_trigger(*holder, "BEFORE TRUNCATE", rest);
    else
        create_trigger(record.table, guard_function(extension),
                       {"tp_materialized", "BEFORE TRUNCATE", rest});
}

}  // namespace tpset::maintain
