#include "analyzer/call.h"

#include "pg/expressions.h"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace tpset::analyzer {
namespace {

constexpr Call kCalls[] = {
    {nullptr, "tp_union", Form::Operands, Operation::Union, 2},
    {nullptr, "tp_intersect", Form::Operands, Operation::Intersect, 2},
    {nullptr, "tp_except", Form::Operands, Operation::Except, 2},
    {nullptr, "tp_distinct", Form::Operands, Operation::Distinct, 1},
    {nullptr, "tp_timeslice", Form::Timeslice, Operation::Distinct, 1},
    {nullptr, "tp_windows", Form::Operands, Operation::Windows, 2},
    {nullptr, "tp_semi_join", Form::Operands, Operation::SemiJoin, 2},
    {nullptr, "tp_anti_join", Form::Operands, Operation::AntiJoin, 2},
    {nullptr, "tp_join", Form::Operands, Operation::InnerJoin, 2},
    {nullptr, "tp_left_join", Form::Operands, Operation::LeftJoin, 2},
    {nullptr, "tp_right_join", Form::Operands, Operation::RightJoin, 2},
    {nullptr, "tp_full_join", Form::Operands, Operation::FullJoin, 2},
    {nullptr, "tp_episodes", Form::Operands, Operation::Episodes, 1},
    {nullptr, "tp_sometime", Form::Operands, Operation::Sometime, 2},
    {nullptr, "tp_never", Form::Operands, Operation::Never, 2},
    {nullptr, "tp_throughout", Form::Operands, Operation::Throughout, 2},
    {nullptr, "tp_query", Form::Query, Operation::Distinct, 0},
    {nullptr, "tp_view", Form::View, Operation::Distinct, 0},
};

Oid required(Oid object, const char *name) {
    if (!OidIsValid(object))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("object \"%s\" of extension tpset is missing from its schema", name));
    return object;
}

}  // namespace

std::optional<Call> as_call(const Node *expression) {
    if (!IsA(expression, FuncExpr))
        return std::nullopt;
    const auto *function = reinterpret_cast<const FuncExpr *>(expression);
    if (!pg::has_support(function->funcid, tp_support))
        return std::nullopt;
    const char *name = get_func_name(function->funcid);
    for (Call call : kCalls) {
        call.expression = function;
        if (strcmp(name, call.name) == 0)
            return call;
    }
    return std::nullopt;
}

Span<Call> known_calls() {
    return {kCalls, std::size(kCalls)};
}

Oid Extension::schema() const {
    return get_func_namespace(any_function);
}

Oid Extension::lineage_type() const {
    return required(GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("lineage"),
                                    ObjectIdGetDatum(schema())),
                    "lineage");
}

Oid Extension::find_function(const char *name, std::initializer_list<Oid> argument_types) const {
    const oidvector *types =
        buildoidvector(argument_types.begin(), static_cast<int>(argument_types.size()));
    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                           PointerGetDatum(types), ObjectIdGetDatum(schema()));
}

Oid Extension::function(const char *name, std::initializer_list<Oid> argument_types) const {
    return required(find_function(name, argument_types), name);
}

}  // namespace tpset::analyzer
