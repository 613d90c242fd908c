#include "maintain/portion/rewrite.h"

#include "pg/expressions.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "parser/parse_coerce.h"
#include "parser/parser.h"
#include "utils/fmgroids.h"
}

namespace tpset::maintain {
namespace {

enum Addition { kOverlaps = -7, kCutTime, kMeetRow, kLineage, kProbability, kTable, kPosition };

Node *placeholder(Addition addition) {
    ParamRef *parameter = makeNode(ParamRef);
    parameter->number = addition;
    parameter->location = -1;
    return pg::as_node(parameter);
}

ResTarget *result(const char *name, Addition addition) {
    ResTarget *target = makeNode(ResTarget);
    target->name = pstrdup(name);
    target->val = placeholder(addition);
    target->location = -1;
    return target;
}

// Ours come last. What the user's RETURNING gives is worked out, but nobody reads it.
template <typename Change>
void add_returning(Change *change, const char *name, Addition addition) {
    List *&list = pg::returning_list(change);
    list = lappend(list, result(name, addition));
}

Node *with_overlap_test(Node *where) {
    if (where == nullptr)
        return placeholder(kOverlaps);
    if (IsA(where, CurrentOfExpr))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("tp_for_portion does not support WHERE CURRENT OF"),
                errhint("Select the row by its key."));
    return pg::as_node(makeBoolExpr(AND_EXPR, pg::list_of({where, placeholder(kOverlaps)}), -1));
}

void narrow_update(UpdateStmt *update, const Target &target) {
    const char *time = target.name_of(target.time);
    for (const ResTarget *assignment : pg::each<ResTarget>(update->targetList)) {
        if (strcmp(assignment->name, time) == 0)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("the statement of tp_for_portion cannot set the time \"%s\"", time),
                    errhint("To move rows in time, use a plain UPDATE."));
    }
    update->targetList = lappend(update->targetList, result(time, kCutTime));
    update->whereClause = with_overlap_test(update->whereClause);
    add_returning(update, "lineage", kLineage);
    add_returning(update, "p", kProbability);
}

template <typename Change>
SelectStmt *search_for(const Change *change, List *others) {
    SelectStmt *search = makeNode(SelectStmt);
    search->withClause = change->withClause;
    search->targetList = pg::list_of({result("tableoid", kTable), result("ctid", kPosition)});
    search->fromClause = lcons(change->relation, others);
    search->whereClause = with_overlap_test(change->whereClause);
    return search;
}

Node *parameter(int number, Oid type, int location = -1) {
    Param *value = makeNode(Param);
    value->paramkind = PARAM_EXTERN;
    value->paramid = number;
    value->paramtype = type;
    value->paramtypmod = -1;
    value->paramcollid = get_typcollation(type);
    value->location = location;
    return pg::as_node(value);
}

Node *null_of(Oid type) {
    return pg::as_node(makeNullConst(type, -1, InvalidOid));
}

// In the search, the target comes first in FROM.
Node *column_named(ParseState *parser, const char *name) {
    ParseNamespaceItem *target = parser->p_target_nsitem != nullptr
                                     ? parser->p_target_nsitem
                                     : pg::nth<ParseNamespaceItem>(parser->p_namespace, 0);
    return scanNSItemForColumn(parser, target, 0, name, -1);
}

// A child table may have more columns than the row that its parent shows, so say where it is.
Node *meet_row(ParseState *parser, const Narrowing &narrowing) {
    RangeTblEntry *table = parser->p_target_nsitem->p_rte;
    Var *row = makeWholeRowVar(table, parser->p_target_nsitem->p_rtindex, 0, false);
    markVarForSelectPriv(parser, row);
    const bool is_stored = table->relkind == RELKIND_RELATION;
    return pg::function_call(narrowing.meet_function, BOOLOID,
                             {parameter(list_length(narrowing.argument_types) + 2, INTERNALOID),
                              row, is_stored ? column_named(parser, "tableoid") : null_of(OIDOID),
                              is_stored ? column_named(parser, "ctid") : null_of(TIDOID)});
}

Node *spell_out(ParseState *parser, const Narrowing &narrowing, Addition addition) {
    const Target &target = narrowing.target;
    if (addition == kMeetRow)
        return meet_row(parser, narrowing);
    if (addition == kTable || addition == kPosition)
        return column_named(parser, addition == kTable ? "tableoid" : "ctid");
    if (addition == kLineage || addition == kProbability) {
        const AttrNumber column = addition == kLineage ? target.lineage : target.probability;
        return column == 0 ? null_of(BOOLOID) : column_named(parser, target.name_of(column));
    }

    const bool is_range = target.time_type == target.range_type;
    Node *period = parameter(list_length(narrowing.argument_types) + 1, target.time_type);
    Node *time = column_named(parser, target.name_of(target.time));
    time = coerce_to_specific_type(parser, time, target.time_type, "tp_for_portion");
    if (addition == kOverlaps)
        return pg::as_node(pg::comparison(
            is_range ? OID_RANGE_OVERLAP_OP : OID_MULTIRANGE_OVERLAPS_MULTIRANGE_OP, time, period));
    return pg::either(meet_row(parser, narrowing),
                      pg::function_call(is_range ? F_RANGE_INTERSECT : F_MULTIRANGE_INTERSECT,
                                        target.time_type, {time, period}),
                      null_of(target.time_type));
}

Node *resolve_parameter(ParseState *parser, ParamRef *reference) {
    const auto &narrowing = *static_cast<Narrowing *>(parser->p_ref_hook_state);
    if (reference->location < 0)
        return spell_out(parser, narrowing, static_cast<Addition>(reference->number));
    if (reference->number < 1 || reference->number > list_length(narrowing.argument_types))
        return nullptr;
    return parameter(reference->number,
                     list_nth_oid(narrowing.argument_types, reference->number - 1),
                     reference->location);
}

// A quoted argument is read as the type that its place asks for, as a literal would be.
Node *read_untyped(ParseState * /*parser*/, Param *value, Oid type, int32 /*typmod*/,
                   int location) {
    if (value->paramtype != UNKNOWNOID)
        return nullptr;
    CoerceViaIO *input = makeNode(CoerceViaIO);
    input->arg = pg::as_expr(value);
    input->resulttype = type;
    input->coerceformat = COERCE_IMPLICIT_CAST;
    input->location = location;
    return pg::as_node(input);
}

}  // namespace

RawStmt *parse_change(const char *text) {
    const List *statements = raw_parser(text, RAW_PARSE_DEFAULT);
    RawStmt *change = list_length(statements) == 1 ? pg::nth<RawStmt>(statements, 0) : nullptr;
    if (change == nullptr || !(IsA(change->stmt, UpdateStmt) || IsA(change->stmt, DeleteStmt)))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("the statement of tp_for_portion must be one UPDATE or DELETE"));
    return change;
}

RangeVar *changed_table(const RawStmt *change) {
    return IsA(change->stmt, UpdateStmt) ? castNode(UpdateStmt, change->stmt)->relation
                                         : castNode(DeleteStmt, change->stmt)->relation;
}

RawStmt *narrowed(const RawStmt *change, const Target &target) {
    RawStmt *copy = pg::copy_of(change);
    if (IsA(copy->stmt, UpdateStmt)) {
        narrow_update(castNode(UpdateStmt, copy->stmt), target);
    } else {
        auto *deletion = castNode(DeleteStmt, copy->stmt);
        deletion->whereClause = with_overlap_test(deletion->whereClause);
        add_returning(deletion, "met", kMeetRow);
    }
    return copy;
}

RawStmt *narrowed_search(const RawStmt *change) {
    RawStmt *copy = pg::copy_of(change);
    if (IsA(copy->stmt, UpdateStmt)) {
        const auto *update = castNode(UpdateStmt, copy->stmt);
        copy->stmt = pg::as_node(search_for(update, update->fromClause));
    } else {
        const auto *deletion = castNode(DeleteStmt, copy->stmt);
        copy->stmt = pg::as_node(search_for(deletion, deletion->usingClause));
    }
    return copy;
}

void set_up_narrowing(ParseState *parser, void *narrowing) {
    parser->p_ref_hook_state = narrowing;
    parser->p_paramref_hook = resolve_parameter;
    parser->p_coerce_param_hook = read_untyped;
}

}  // namespace tpset::maintain
