// The server's parser, with one difference: *, TABLE and NATURAL JOIN see only the facts.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// `arguments` stand for $1, $2 and so on. The result is not rewritten.
Query *parse_sql(const Context &context, const char *text, const List *arguments);

}  // namespace tpset::analyzer
