// SQL that comes in a string. It goes through the server's own parser and rewriter, so privileges,
// row-level security and security barriers hold as they do for any query.
#pragma once

#include "analyzer/context.h"

extern "C" {
#include "parser/parse_node.h"
}

namespace tpset::analyzer {

// While one is in force, errors with a position point into `text` instead of the statement.
struct InsideText {
    void begin(const char *role, const char *text);
    void end() const { error_context_stack = callback.previous; }

    ErrorContextCallback callback;
    const char *role;
    const char *text;
};

// A parser in which `$1` is an error, and which knows the WITH queries that a string can name.
ParseState *make_parser(Context &context, const char *text);

// The one SELECT that the text must be.
RawStmt *parse_select(const char *text, const char *label);

// Refuses one that does more than read.
Query *analyze_select(const Context &context, ParseState *parser, RawStmt *statement,
                      const char *label);

// The parts of a table's name, or NIL if the text is something else.
List *as_qualified_name(const char *text);

// A table's name must not be that of a WITH query of the statement, which a string cannot read.
void check_table_names(const Context &context, const Node *raw_tree);

// While it is set, check_table_names() shows it each node of a string but the names of WITH
// queries. It may change them: that is how a materialized table binds its names.
extern void (*string_node_hook)(Node *raw_node);

// Applies views and row-level security, notes the query in the algebra, and ends the parser.
Query *rewrite(Context &context, Query *query, ParseState *parser, const char *label);

}  // namespace tpset::analyzer
