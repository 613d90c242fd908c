#include "algebra/cannot_fail.h"

#include "pg/types.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/syscache.h"
}

namespace tpset::algebra {
namespace {

// An index applies its search operators to whatever it holds.
bool serves_an_index(Oid op) {
    CatCList *families = SearchSysCacheList1(AMOPOPID, ObjectIdGetDatum(op));
    bool found = false;
    for (int i = 0; i < families->n_members; i++)
        found |=
            reinterpret_cast<Form_pg_amop>(GETSTRUCT(&families->members[i]->tuple))->amoppurpose ==
            AMOP_SEARCH;
    ReleaseSysCacheList(families);
    return found;
}

// A bad regular expression fails on every row, but LIKE only on those that reach a final escape.
bool is_good_pattern(const Const *pattern) {
    if (pattern == nullptr || pattern->constisnull)
        return false;
    const char *written = TextDatumGetCString(pattern->constvalue);
    return *written == '\0' || written[strlen(written) - 1] != '\\';
}

bool is_total_function(Oid function, const List *arguments, Oid collation) {
    const Const *second = list_length(arguments) == 2 && IsA(lsecond(arguments), Const)
                              ? pg::nth<Const>(arguments, 1)
                              : nullptr;
    switch (function) {
        case F_LOWER_TEXT:
        case F_UPPER_TEXT:
        case F_LENGTH_TEXT:
        case F_CHAR_LENGTH_TEXT:
        case F_BTRIM_TEXT:
        case F_LEFT:
        case F_RIGHT:
        case F_TEXT_BPCHAR:
        case F_TEXTCAT:
        case F_NUMERIC_INT2:
        case F_NUMERIC_INT4:
        case F_NUMERIC_INT8:
            return true;
        case F_INT2MOD:
        case F_INT4MOD:
        case F_INT8MOD:
            return second != nullptr && second->constvalue != 0;
        case F_TEXTLIKE:
        case F_TEXTNLIKE:
        case F_TEXTICLIKE:
        case F_TEXTICNLIKE:
        case F_BPCHARLIKE:
        case F_TEXTREGEXEQ:
        case F_TEXTREGEXNE:
        case F_TEXTICREGEXEQ:
        case F_TEXTICREGEXNE:
            return is_good_pattern(second) && OidIsValid(collation) &&
                   get_collation_isdeterministic(collation);
        default:
            return get_func_leakproof(function);
    }
}

template <typename Operator>
bool is_total_operator(const Operator *call) {
    const Oid function = get_opcode(call->opno);
    // An extension may index patterns, which can be bad all the same.
    const bool is_pattern = strchr(get_opname(call->opno), '~') != nullptr;
    return is_total_function(function, call->args, call->inputcollid) ||
           (!is_pattern &&
            (serves_an_index(call->opno) || serves_an_index(get_negator(call->opno))));
}

}  // namespace

bool is_total(Node *node) {
    switch (nodeTag(node)) {
        case T_List:
        case T_Var:
        case T_Param:
        case T_BoolExpr:
        case T_NullTest:
        case T_BooleanTest:
        case T_RelabelType:
        case T_CollateExpr:
        case T_CaseExpr:
        case T_CoalesceExpr:
        case T_RowExpr:
        case T_RowCompareExpr:
        case T_FieldSelect:
            return true;
        case T_ArrayExpr:
            return !castNode(ArrayExpr, node)->multidims;
        case T_OpExpr:
        case T_DistinctExpr:
        case T_NullIfExpr:
            return is_total_operator(reinterpret_cast<OpExpr *>(node));
        case T_ScalarArrayOpExpr:
            return is_total_operator(castNode(ScalarArrayOpExpr, node));
        case T_FuncExpr: {
            const FuncExpr *call = castNode(FuncExpr, node);
            return is_total_function(call->funcid, call->args, call->inputcollid);
        }
        default:
            return false;
    }
}

}  // namespace tpset::algebra
