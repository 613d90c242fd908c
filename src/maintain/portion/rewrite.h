// Narrows an UPDATE or a DELETE to a period:
//
//     UPDATE policy SET cover = $1 WHERE id = $2
//
//     UPDATE policy SET cover = $1, t = CASE WHEN <meet the row> THEN t * <period> END
//     WHERE id = $2 AND t && <period>
//     RETURNING lineage, p
//
//     DELETE FROM policy WHERE id = $1 AND t && <period> RETURNING <meet the row>
//
// Before version 18, RETURNING cannot give an updated row's old values. But the server handles one
// row at a time, and works SET out again if another transaction has changed the row. So the row
// that was met last when RETURNING gives one is the very version that was replaced.
#pragma once

#include "maintain/portion/target.h"

namespace tpset::maintain {

// The statement's parameters are the user's, then the period, then a pointer for meet_row().
struct Narrowing {
    Target target;
    Oid meet_function;
    const List *argument_types;
};

// The one UPDATE or DELETE that the text must be.
RawStmt *parse_change(const char *text);

RangeVar *changed_table(const RawStmt *change);

// The additions are parameters with negative numbers, which no text can have.
RawStmt *narrowed(const RawStmt *change, const Target &target);

// SELECT tableoid, ctid of the rows that it would meet.
RawStmt *narrowed_search(const RawStmt *change);

// A ParserSetupHook, which takes a Narrowing and spells them out.
void set_up_narrowing(ParseState *parser, void *narrowing);

}  // namespace tpset::maintain
