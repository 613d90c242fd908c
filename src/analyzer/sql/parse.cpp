// The parser has no hook for a bare * or for NATURAL. It has one for `name.*`, so a *probe* of that
// form is put where we need to look at the names in scope. It expands to no column.
//
//     SELECT *           becomes  SELECT probe.*, *
//     a NATURAL JOIN b   becomes  a NATURAL JOIN (b CROSS JOIN LATERAL (SELECT probe.*))
//
// The first hides the columns that have a role. The second finds the common facts, and the text is
// then parsed again with USING in the place of NATURAL.
#include "analyzer/sql/parse.h"

#include "analyzer/sql/tables.h"
#include "analyzer/strings.h"

namespace tpset::analyzer {
namespace {

constexpr const char *kLabel = "the query";

bool is_star(const Node *node) {
    return IsA(node, ColumnRef) &&
           IsA(llast(reinterpret_cast<const ColumnRef *>(node)->fields), A_Star);
}

// No name that can be typed is empty. `number` is that of a natural join, or -1.
ResTarget *make_probe(int number) {
    ColumnRef *probe = makeNode(ColumnRef);
    probe->fields = pg::list_of({makeString(pstrdup("")), makeInteger(number), makeNode(A_Star)});
    probe->location = -1;
    ResTarget *target = makeNode(ResTarget);
    target->val = pg::as_node(probe);
    target->location = -1;
    return target;
}

const WithScope *with_scope_of(const ParseState *level) {
    return level == nullptr ? nullptr
                            : pg::allocated(WithScope{level->p_ctenamespace,
                                                      with_scope_of(level->parentParseState)});
}

class Parser {
  public:
    Parser(const Context &context, const char *text, const List *arguments)
        : context_(context), text_(text), arguments_(arguments) {}

    Query *parse() {
        RawStmt *statement = prepared_statement();
        for (int i = 0; i < list_length(natural_joins_); i++)
            add_probe(pg::nth<JoinExpr>(natural_joins_, i), i);
        Query *query = analyze(statement);
        if (natural_joins_ == NIL)
            return query;

        statement = prepared_statement();
        for (int i = 0; i < list_length(natural_joins_); i++)
            use_common_facts(i);
        return analyze(statement);
    }

  private:
    RawStmt *prepared_statement() {
        RawStmt *statement = parse_select(text_, kLabel);
        natural_joins_ = NIL;
        pg::any_raw_node(statement->stmt, [&](Node *node) {
            if (IsA(node, JoinExpr) && castNode(JoinExpr, node)->isNatural)
                natural_joins_ = lappend(natural_joins_, node);
            if (IsA(node, SelectStmt) && castNode(SelectStmt, node)->targetList != NIL)
                castNode(SelectStmt, node)->targetList =
                    lcons(make_probe(-1), castNode(SelectStmt, node)->targetList);
            return false;
        });
        return statement;
    }

    void add_probe(JoinExpr *join, int number) {
        SelectStmt *select = makeNode(SelectStmt);
        select->targetList = pg::list_of({make_probe(number)});
        RangeSubselect *probe = makeNode(RangeSubselect);
        probe->lateral = true;
        probe->subquery = pg::as_node(select);
        probe->alias = makeAlias(psprintf("natural join %d", number), NIL);
        JoinExpr *cross = makeNode(JoinExpr);
        cross->larg = join->rarg;
        cross->rarg = pg::as_node(probe);
        join->rarg = pg::as_node(cross);
        common_facts_ = lappend(common_facts_, nullptr);
    }

    void use_common_facts(int number) const {
        auto *join = pg::nth<JoinExpr>(natural_joins_, number);
        join->isNatural = false;
        join->usingClause = pg::nth<List>(common_facts_, number);
    }

    Query *analyze(RawStmt *statement) {
        ParseState *parser = make_parser(context_, text_);
        parser->p_ref_hook_state = this;
        parser->p_pre_columnref_hook = [](ParseState *level, ColumnRef *reference) {
            return static_cast<Parser *>(level->p_ref_hook_state)->on_column(level, reference);
        };
        parser->p_paramref_hook = [](ParseState *level, ParamRef *reference) -> Node * {
            const List *arguments = static_cast<Parser *>(level->p_ref_hook_state)->arguments_;
            if (reference->number < 1 || reference->number > list_length(arguments))
                ereport(ERROR, errcode(ERRCODE_UNDEFINED_PARAMETER),
                        errmsg("there is no parameter $%d", reference->number),
                        errhint("The values of $1, $2 and so on follow the query, as further "
                                "arguments of tp_query."),
                        parser_errposition(level, reference->location));
            Node *value = pg::copy_of(pg::nth<Node>(arguments, reference->number - 1));
            (IsA(value, Const) ? castNode(Const, value)->location
                               : castNode(Param, value)->location) = reference->location;
            return value;
        };
        Query *query = analyze_select(context_, parser, statement, kLabel);
        free_parsestate(parser);
        return query;
    }

    Node *on_column(ParseState *level, const ColumnRef *reference) {
        if (!is_star(pg::as_node(reference)))
            return nullptr;
        for (const ParseState *visible = level; visible != nullptr;
             visible = visible->parentParseState)
            hide_roles(visible);
        if (!IsA(linitial(reference->fields), String) ||
            *strVal(linitial(reference->fields)) != '\0')
            return nullptr;
        if (const int number = intVal(lsecond(reference->fields)); number >= 0) {
            lfirst(list_nth_cell(common_facts_, number)) = common_facts(level->parentParseState);
            use_common_facts(number);
        }
        return pg::as_node(pg::make_row(RECORDOID, COERCE_EXPLICIT_CALL));
    }

    // The numbers of an entry's columns that are not facts.
    List *role_columns(const ParseState *level, const RangeTblEntry *entry) const {
        if (entry->rtekind == RTE_VALUES || entry->self_reference || !pg::has_own_columns(entry) ||
            !is_table(context_, entry, with_scope_of(level)))
            return NIL;
        const List *columns = table_columns(entry, 1);
        if (!has_time_or_lineage(columns, context_.lineage_type))
            return NIL;
        const Roles roles = find_roles(columns, context_.lineage_type,
                                       psprintf("table \"%s\"", entry->eref->aliasname), {false});
        List *numbers = NIL;
        for (const TargetEntry *column : pg::each<TargetEntry>(columns)) {
            if (!list_member_int(roles.facts, column->resno))
                numbers = lappend_int(numbers, castNode(Var, column->expr)->varattno);
        }
        return numbers;
    }

    void hide_roles(const ParseState *level) const {
        List *hidden = NIL;
        for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(level->p_rtable))
            hidden = lappend(hidden, role_columns(level, entry));
        for (ParseNamespaceItem *item : pg::each<ParseNamespaceItem>(level->p_namespace)) {
            for (int i = 0; i < list_length(item->p_names->colnames); i++) {
                ParseNamespaceColumn &column = item->p_nscolumns[i];
                if (column.p_varno != 0)
                    column.p_dontexpand |=
                        list_member_int(pg::nth<List>(hidden, static_cast<int>(column.p_varno) - 1),
                                        column.p_varattno);
            }
        }
    }

    // A lateral probe sees the two sides of its join last.
    static List *common_facts(const ParseState *level) {
        List *sides[2] = {};
        for (const ParseNamespaceItem *item : pg::each<ParseNamespaceItem>(level->p_namespace)) {
            if (!item->p_cols_visible)
                continue;
            sides[kLeft] = std::exchange(sides[kRight], NIL);
            for (int i = 0; i < list_length(item->p_names->colnames); i++) {
                if (item->p_nscolumns[i].p_varno != 0 && !item->p_nscolumns[i].p_dontexpand)
                    sides[kRight] = lappend(sides[kRight], list_nth(item->p_names->colnames, i));
            }
        }
        return list_intersection(sides[kLeft], sides[kRight]);
    }

    const Context &context_;
    const char *text_;
    const List *arguments_;
    List *natural_joins_ = NIL;
    List *common_facts_ = NIL;  // for each
};

}  // namespace

Query *parse_sql(const Context &context, const char *text, const List *arguments) {
    return Parser(context, text, arguments).parse();
}

}  // namespace tpset::analyzer
