#include "executor/codecs/value_hash.h"

namespace tpset::executor {
namespace {

// A nondeterministic collation makes different strings equal. The server's hashes of text and
// char(n) know that; those of other types that compare by it, such as name and citext, do not.
bool hash_ignores_collation(Oid type, Oid collation) {
    check_stack_depth();
    type = getBaseType(type);
    if (const Oid element = get_element_type(type))
        return hash_ignores_collation(element, collation);
    if (type_is_multirange(type))
        return hash_ignores_collation(get_multirange_range(type), InvalidOid);
    if (type_is_range(type))
        return hash_ignores_collation(get_range_subtype(type), get_range_collation(type));
    if (get_typtype(type) == TYPTYPE_COMPOSITE) {
        TupleDesc row = lookup_rowtype_tupdesc_copy(type, -1);
        for (int i = 0; i < row->natts; i++) {
            const FormData_pg_attribute *field = TupleDescAttr(row, i);
            if (!field->attisdropped &&
                hash_ignores_collation(field->atttypid, field->attcollation))
                return true;
        }
        return false;
    }
    return OidIsValid(collation) && !get_collation_isdeterministic(collation) &&
           !pg::is_text_type(type) && type != BPCHAROID;
}

// Under such a collation, the 64-bit hash of char(n) counts the padding. The 32-bit one does not.
bool may_hold_padding(Oid type) {
    return type == BPCHAROID || get_typtype(type) != TYPTYPE_BASE || type_is_array(type);
}

}  // namespace

ValueHash::Method ValueHash::method_for(Oid type, Oid collation) {
    if (type == FLOAT4OID || type == FLOAT8OID)
        return type == FLOAT4OID ? Method::Float4 : Method::Float8;
    if (type == NUMERICOID)
        return Method::Numeric;
    if (type == BPCHAROID && get_collation_isdeterministic(collation))
        return Method::Padded;
    // Keys with one hash are told apart by their order.
    if (hash_ignores_collation(type, collation))
        return Method::Constant;
    const TypeCacheEntry *entry = lookup_type_cache(type, TYPECACHE_HASH_EXTENDED_PROC);
    return OidIsValid(entry->hash_extended_proc) && !may_hold_padding(type) ? Method::CalledWithSeed
                                                                            : Method::Called;
}

ValueHash::ValueHash(Oid type, Oid collation)
    : method_(method_for(getBaseType(type), collation)), collation_(collation) {
    const TypeCacheEntry *entry =
        lookup_type_cache(getBaseType(type), TYPECACHE_HASH_PROC | TYPECACHE_HASH_EXTENDED_PROC);
    if (method_ == Method::Called || method_ == Method::CalledWithSeed)
        fmgr_info(method_ == Method::Called ? entry->hash_proc : entry->hash_extended_proc,
                  &function_);
}

}  // namespace tpset::executor
