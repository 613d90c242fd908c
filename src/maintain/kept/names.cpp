#include "maintain/kept/names.h"

#include "analyzer/strings.h"
#include "maintain/kept/stability.h"

extern "C" {
#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

struct Binding {
    Reading *reading;
    Unbound *unbound;
};

Binding binding = {};

Oid bound_table(const RangeVar *name) {
    Reading &reading = *binding.reading;
    String *written = makeString(quote_qualified_identifier(name->schemaname, name->relname));
    for (int i = 0; i < list_length(reading.names); i++) {
        if (equal(list_nth(reading.names, i), written))
            return list_nth_oid(reading.named, i);
    }
    const Oid table =
        binding.unbound == nullptr ? InvalidOid : RangeVarGetRelid(name, AccessShareLock, true);
    if (OidIsValid(table)) {
        reading.names = lappend(reading.names, written);
        reading.named = lappend_oid(reading.named, table);
    }
    return table;
}

// The columns go on being qualified by the name that was written.
void bind_table(RangeVar *name) {
    const Oid table = bound_table(name);
    char *current = OidIsValid(table) ? get_rel_name(table) : nullptr;
    if (current == nullptr)
        return;
    if (name->alias == nullptr && strcmp(current, name->relname) != 0)
        name->alias = makeAlias(name->relname, NIL);
    name->schemaname = get_namespace_name_or_temp(get_rel_namespace(table));
    name->relname = current;
}

void bind_node(Node *node) {
    if (IsA(node, RangeVar))
        bind_table(castNode(RangeVar, node));
    const auto *literal = reinterpret_cast<const A_Const *>(node);
    if (binding.unbound != nullptr && IsA(node, A_Const) && !literal->isnull &&
        IsA(&literal->val, String) && names_the_clock(literal->val.sval.sval))
        binding.unbound->clock_words = lappend_int(binding.unbound->clock_words, literal->location);
}

}  // namespace

void run_with_names(Reading &reading, Unbound *unbound, void (*work)(void *), void *argument) {
    const Binding outer = std::exchange(binding, {&reading, unbound});
    const auto outer_hook = std::exchange(analyzer::string_node_hook, bind_node);
    PG_TRY();
    { work(argument); }
    PG_FINALLY();
    {
        binding = outer;
        analyzer::string_node_hook = outer_hook;
    }
    PG_END_TRY();
}

}  // namespace tpset::maintain
