#include "analyzer/call.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::planner {
namespace {

struct Named {
    const char *name;
    Operation operation;
};

constexpr Named kOperations[] = {
    {"tp_union", Operation::Union},          {"tp_intersect", Operation::Intersect},
    {"tp_except", Operation::Except},        {"tp_distinct", Operation::Distinct},
    {"tp_timeslice", Operation::Distinct},   {"tp_windows", Operation::Windows},
    {"tp_semi_join", Operation::SemiJoin},   {"tp_anti_join", Operation::AntiJoin},
    {"tp_join", Operation::InnerJoin},       {"tp_left_join", Operation::LeftJoin},
    {"tp_right_join", Operation::RightJoin}, {"tp_full_join", Operation::FullJoin},
};

// Only a superuser can attach a support function, so a namesake cannot pass this test.
bool is_ours(Oid function) {
    const Oid support = get_func_support(function);
    if (!OidIsValid(support))
        return false;
    FmgrInfo info;
    fmgr_info(support, &info);
    return info.fn_addr == tp_support;
}

[[noreturn]] void refuse_missing(const char *name) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("object \"%s\" of extension tpset is missing from its schema", name));
    pg_unreachable();
}

void point_into_text(void *argument) {
    const auto *inside = static_cast<InsideText *>(argument);
    if (const int position = geterrposition(); position > 0) {
        errposition(0);
        internalerrposition(position);
        internalerrquery(inside->text);
    }
    errcontext("%s", inside->role);
}

}  // namespace

std::optional<Call> as_call(const Node *expression) {
    if (!IsA(expression, FuncExpr))
        return std::nullopt;
    const auto *function = reinterpret_cast<const FuncExpr *>(expression);
    if (!is_ours(function->funcid))
        return std::nullopt;
    const char *name = get_func_name(function->funcid);
    for (const Named &named : kOperations) {
        if (strcmp(name, named.name) == 0)
            return Call{function, named.name, named.operation, strcmp(name, "tp_timeslice") == 0};
    }
    return std::nullopt;
}

Oid lineage_type(const Call &call) {
    const Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("lineage"),
                                     ObjectIdGetDatum(get_func_namespace(call.expression->funcid)));
    if (!OidIsValid(type))
        refuse_missing("lineage");
    return type;
}

Oid sibling_function(const Call &call, const char *name,
                     std::initializer_list<Oid> argument_types) {
    const Oid function =
        GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                        PointerGetDatum(buildoidvector(argument_types.begin(),
                                                       static_cast<int>(argument_types.size()))),
                        ObjectIdGetDatum(get_func_namespace(call.expression->funcid)));
    if (!OidIsValid(function))
        refuse_missing(name);
    return function;
}

bool is_string_type(Oid type) {
    char category = 0;
    bool preferred = false;
    get_type_category_preferred(type, &category, &preferred);
    return category == TYPCATEGORY_STRING || type == UNKNOWNOID;
}

char *string_of(const Const *constant) {
    if (constant->constisnull)
        return nullptr;
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(constant->consttype, &output, &is_varlena);
    return OidOutputFunctionCall(output, constant->constvalue);
}

void InsideText::begin(const char *its_role, const char *its_text) {
    *this = {{error_context_stack, point_into_text, this}, its_role, its_text};
    error_context_stack = &callback;
}

}  // namespace tpset::planner
