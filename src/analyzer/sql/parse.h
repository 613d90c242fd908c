// The server's parser, with two differences: *, TABLE, NATURAL JOIN and a join's list of aliases
// see only the facts, and a call needs no column list.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// `arguments` stand for $1, $2 and so on. The result is not rewritten.
Query *parse_sql(Context &context, const char *text, const List *arguments);

}  // namespace tpset::analyzer
