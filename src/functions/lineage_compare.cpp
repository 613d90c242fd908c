// The btree and hash operator classes. Indexes and hash partitions store their results, so the
// order and the hash are part of the format.
#include "functions/arguments.h"

#include "core/lineage/order.h"
#include "core/lineage/part_map.h"

extern "C" {
#include "common/hashfn.h"
}

using namespace tpset;

namespace {

// An argument, detoasted. Index scans and sorts call in long-lived contexts, so a copy is freed.
struct Argument {
    Argument(FunctionCallInfo fcinfo, int n)
        : given(PG_GETARG_POINTER(n)),
          plain(PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(n))),
          formula(pg::stored_lineage(PointerGetDatum(plain))) {}

    void release() const {
        if (plain != given)
            pfree(plain);
    }

    const void *given;
    varlena *plain;
    lineage::View formula;
};

int compare_arguments(FunctionCallInfo fcinfo) {
    const Argument a(fcinfo, 0);
    const Argument b(fcinfo, 1);
    const int order = pg::in_core([&] { return lineage::compare(a.formula, b.formula); });
    a.release();
    b.release();
    return order;
}

// Calls no function that can jump.
uint64 hash_of_bytes(Bytes bytes, uint64 seed) {
    return hash_bytes_extended(reinterpret_cast<const unsigned char *>(bytes.data()),
                               static_cast<int>(bytes.size()), seed);
}

// A formula that version 1 can hold is hashed as the tree that it is there.
uint64 hash_of_shared(lineage::View formula, uint64 seed) {
    const lineage::PartMap map(formula);
    if (!map.fits_plain_version())
        return hash_of_bytes(formula, seed);
    ByteBuffer tree;
    map.append_tree(tree);
    return hash_of_bytes(tree.view(), seed);
}

uint64 hash_argument(FunctionCallInfo fcinfo, uint64 seed) {
    const Argument a(fcinfo, 0);
    const uint64 hash = lineage::is_shared(a.formula)
                            ? pg::in_core([&] { return hash_of_shared(a.formula, seed); })
                            : hash_of_bytes(a.formula, seed);
    a.release();
    return hash;
}

}  // namespace

TPSET_FUNCTION(lineage_cmp) {
    PG_RETURN_INT32(compare_arguments(fcinfo));
}

TPSET_FUNCTION(lineage_eq) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) == 0);
}

TPSET_FUNCTION(lineage_ne) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) != 0);
}

TPSET_FUNCTION(lineage_lt) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) < 0);
}

TPSET_FUNCTION(lineage_le) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) <= 0);
}

TPSET_FUNCTION(lineage_gt) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) > 0);
}

TPSET_FUNCTION(lineage_ge) {
    PG_RETURN_BOOL(compare_arguments(fcinfo) >= 0);
}

TPSET_FUNCTION(lineage_hash) {
    PG_RETURN_UINT32(static_cast<uint32>(hash_argument(fcinfo, 0)));
}

TPSET_FUNCTION(lineage_hash_extended) {
    PG_RETURN_UINT64(hash_argument(fcinfo, PG_GETARG_INT64(1)));
}
