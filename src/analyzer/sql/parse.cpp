// The parser has no hook for a bare * or for NATURAL. It has one for `name.*`, so a *probe* of that
// form is put where we need to look at the names in scope. It expands to no column.
//
//     SELECT *           becomes  SELECT probe.*, *
//     a NATURAL JOIN b   becomes  a NATURAL JOIN (b CROSS JOIN LATERAL (SELECT probe.*))
//
// The first hides the columns that have a role. The second finds the common facts, and the text is
// then parsed again with USING in the place of NATURAL. A join with a list of aliases is treated
// alike. A call without a column list is put inside a probe, which parses it and adds the list.
#include "analyzer/sql/parse.h"

#include "analyzer/analyze.h"
#include "analyzer/calls/result_columns.h"
#include "analyzer/sql/with.h"
#include "analyzer/strings.h"
#include "analyzer/table.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
}

namespace tpset::analyzer {
namespace {

constexpr const char *kLabel = "the query";

bool is_star(const Node *node) {
    return IsA(node, ColumnRef) &&
           IsA(llast(reinterpret_cast<const ColumnRef *>(node)->fields), A_Star);
}

// No name that can be typed is empty. `number` is that of a join, or -1.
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

// The probe for a call has no star, and ends in the call's name, which is then the item's.
Node *make_call_probe(int number, const FuncCall *call) {
    ColumnRef *probe = makeNode(ColumnRef);
    probe->fields =
        pg::list_of({makeString(pstrdup("")), makeInteger(number), llast(call->funcname)});
    probe->location = call->location;
    return pg::as_node(probe);
}

bool is_probe(const ColumnRef *reference) {
    return IsA(linitial(reference->fields), String) && *strVal(linitial(reference->fields)) == '\0';
}

// The one function of an item, if that has the name of a call and no column list.
FuncCall *bare_call(const RangeFunction *item) {
    const auto *function = pg::nth<List>(item->functions, 0);
    auto *call = pg::nth<FuncCall>(function, 0);
    if (list_length(item->functions) > 1 || item->ordinality || item->coldeflist != NIL ||
        lsecond(function) != nullptr || !IsA(call, FuncCall))
        return nullptr;
    for (const Call &known : known_calls()) {
        if (strcmp(known.name, strVal(llast(call->funcname))) == 0)
            return call;
    }
    return nullptr;
}

// What the probe of a join finds.
struct JoinNames {
    List *common;
    List *aliases;
};

class Parser {
  public:
    Parser(Context &context, const char *text, const List *arguments)
        : context_(context), text_(text), arguments_(arguments) {}

    Query *parse() {
        RawStmt *statement = prepared_statement();
        for (int i = 0; i < list_length(joins_); i++)
            add_probe(pg::nth<JoinExpr>(joins_, i), i);
        Query *query = analyze(statement);
        if (joins_ == NIL)
            return query;

        statement = prepared_statement();
        for (int i = 0; i < list_length(joins_); i++)
            use_names(i);
        return analyze(statement);
    }

  private:
    RawStmt *prepared_statement() {
        RawStmt *statement = parse_select(text_, kLabel);
        joins_ = calls_ = NIL;
        List *items = NIL;
        pg::any_raw_node(statement->stmt, [&](Node *node) {
            const auto *join = reinterpret_cast<const JoinExpr *>(node);
            if (IsA(node, JoinExpr) &&
                (join->isNatural || (join->alias != nullptr && join->alias->colnames != NIL)))
                joins_ = lappend(joins_, node);
            if (IsA(node, RangeFunction) && bare_call(castNode(RangeFunction, node)) != nullptr)
                items = lappend(items, node);
            if (IsA(node, SelectStmt) && castNode(SelectStmt, node)->targetList != NIL)
                castNode(SelectStmt, node)->targetList =
                    lcons(make_probe(-1), castNode(SelectStmt, node)->targetList);
            return false;
        });
        for (RangeFunction *item : pg::each<RangeFunction>(items)) {
            const FuncCall *call = bare_call(item);
            linitial(pg::nth<List>(item->functions, 0)) =
                make_call_probe(list_length(calls_), call);
            calls_ = lappend(calls_, pg::list_of({item, call}));
        }
        return statement;
    }

    void add_probe(JoinExpr *join, int number) {
        SelectStmt *select = makeNode(SelectStmt);
        select->targetList = pg::list_of({make_probe(number)});
        RangeSubselect *probe = makeNode(RangeSubselect);
        probe->lateral = true;
        probe->subquery = pg::as_node(select);
        probe->alias = makeAlias(psprintf("join %d", number), NIL);
        JoinExpr *cross = makeNode(JoinExpr);
        cross->larg = join->rarg;
        cross->rarg = pg::as_node(probe);
        join->rarg = pg::as_node(cross);
        join_names_ = lappend(join_names_, pg::allocated(JoinNames{}));
    }

    void use_names(int number) const {
        auto *join = pg::nth<JoinExpr>(joins_, number);
        const auto *names = pg::nth<JoinNames>(join_names_, number);
        join->isNatural = false;
        join->usingClause = names->common;
        if (join->alias != nullptr)
            join->alias->colnames = names->aliases;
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
            return is_probe(reference) ? parse_call(level, intVal(lsecond(reference->fields)))
                                       : nullptr;
        for (const ParseState *visible = level; visible != nullptr;
             visible = visible->parentParseState)
            hide_roles(visible);
        if (!is_probe(reference))
            return nullptr;
        if (const int number = intVal(lsecond(reference->fields)); number >= 0) {
            *pg::nth<JoinNames>(join_names_, number) =
                names_of(pg::nth<JoinExpr>(joins_, number), level->parentParseState);
            use_names(number);
        }
        return pg::as_node(pg::make_row(RECORDOID, COERCE_EXPLICIT_CALL));
    }

    Node *parse_call(ParseState *level, int number) const {
        auto *item = pg::nth<RangeFunction>(pg::nth<List>(calls_, number), 0);
        Node *parsed = transformExpr(level, pg::nth<Node>(pg::nth<List>(calls_, number), 1),
                                     EXPR_KIND_FROM_FUNCTION);
        if (exprType(parsed) != RECORDOID || !as_call(parsed))
            return parsed;
        assign_expr_collations(level, parsed);
        const Call call = *as_call(eval_const_expressions(nullptr, parsed));
        if (!can_analyze(call))
            return parsed;

        Context trial = context_;
        trial.algebra = Algebra::empty(context_.extension());
        trial.is_trial = true;
        trial.place.in_query = false;
        trial.place.with_queries =
            list_concat(with_queries_of(with_scope_of(level)), context_.place.with_queries);
        trial.with_queries = list_copy(trial.with_queries);
        trial.readings = NIL;
        const TimedRows rows = analyze_call(trial, call);
        for (const TargetEntry *column :
             pg::each<TargetEntry>(natural_columns(trial.algebra, call, rows))) {
            const Node *value = pg::as_node(column->expr);
            item->coldeflist =
                lappend(item->coldeflist, makeColumnDef(column->resname, exprType(value),
                                                        exprTypmod(value), exprCollation(value)));
        }
        // With a column list, that has the names.
        for (int i = 0; item->alias != nullptr &&
                        i < Min(list_length(item->alias->colnames), list_length(item->coldeflist));
             i++)
            pg::nth<ColumnDef>(item->coldeflist, i)->colname =
                strVal(list_nth(item->alias->colnames, i));
        return parsed;
    }

    List *with_queries_of(const WithScope *scope) const {
        List *all = NIL;
        for (; scope != nullptr; scope = scope->outer) {
            for (const CommonTableExpr *with : pg::each<CommonTableExpr>(scope->queries)) {
                if (IsA(with->ctequery, Query))
                    all = lappend(all, pg::allocated(With{with, scope, context_.place}));
            }
        }
        return all;
    }

    // The numbers of an entry's columns that are not facts.
    List *role_columns(const ParseState *level, const RangeTblEntry *entry) const {
        if (!pg::has_own_columns(entry))
            return NIL;
        const Reading reading = read_entry(context_, entry, 1, NIL, with_scope_of(level));
        const List *columns = table_columns(entry, 1);
        // This refuses a table whose roles are ambiguous.
        if (reading.is_table && reading.reads_roles)
            table_roles(context_, entry, 1, columns, NIL,
                        psprintf("table \"%s\"", entry->eref->aliasname));
        if (!reading.is_table && reading.built.time == 0 && reading.built.lineage == 0)
            return NIL;
        // A role that a subquery passes on under another name is a fact.
        const RoleColumns named =
            reading.is_table
                ? RoleColumns{}
                : named_roles(context_, subquery_of(context_, entry, with_scope_of(level)));
        List *numbers = NIL;
        for (int number = 0; (number = bms_next_member(reading.role_columns, number)) > 0;) {
            if (reading.is_table || number == named.time || number == named.lineage ||
                number == named.probability)
                numbers = lappend_int(numbers, number);
        }
        return numbers;
    }

    void hide_roles(const ParseState *level) const {
        // A set operation has an entry for each arm so far, and none of them in sight.
        if (level->p_namespace == NIL)
            return;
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
    static JoinNames names_of(const JoinExpr *join, const ParseState *level) {
        const ParseNamespaceItem *sides[2] = {};
        for (const ParseNamespaceItem *item : pg::each<ParseNamespaceItem>(level->p_namespace)) {
            if (item->p_cols_visible)
                sides[kLeft] = std::exchange(sides[kRight], item);
        }
        List *all[2] = {};
        List *facts[2] = {};
        for (const Side side : sweep::kSides) {
            for (int i = 0; i < list_length(sides[side]->p_names->colnames); i++) {
                const ParseNamespaceColumn &column = sides[side]->p_nscolumns[i];
                void *name = list_nth(sides[side]->p_names->colnames, i);
                all[side] = column.p_varno != 0 ? lappend(all[side], name) : all[side];
                if (column.p_varno != 0 && !column.p_dontexpand)
                    facts[side] = lappend(facts[side], name);
            }
        }
        JoinNames names = {
            join->isNatural ? list_intersection(facts[kLeft], facts[kRight]) : join->usingClause,
            NIL};

        // The join has its common columns, and then the others of each side. A role keeps its name.
        const List *given = join->alias != nullptr ? join->alias->colnames : NIL;
        int used = Min(list_length(names.common), list_length(given));
        names.aliases = list_truncate(list_copy(given), used);
        for (const Side side : sweep::kSides) {
            for (Node *name : pg::each<Node>(list_difference(all[side], names.common))) {
                if (used < list_length(given))
                    names.aliases = lappend(names.aliases, list_member_ptr(facts[side], name)
                                                               ? list_nth(given, used++)
                                                               : name);
            }
        }
        names.aliases = list_concat(names.aliases, list_copy_tail(given, used));
        return names;
    }

    Context &context_;
    const char *text_;
    const List *arguments_;
    List *joins_ = NIL;
    List *join_names_ = NIL;  // for each
    List *calls_ = NIL;       // for each, its item and its FuncCall
};

}  // namespace

Query *parse_sql(Context &context, const char *text, const List *arguments) {
    const bool in_view = std::exchange(context.place.in_view, false);
    Query *query = Parser(context, text, arguments).parse();
    context.place.in_view = in_view;
    return query;
}

}  // namespace tpset::analyzer
