// The aggregates of a TPAggregate node, and the way in which each is kept up to date.
#pragma once

#include <algorithm>

#include "core/base/span.h"
#include "executor/aggregate/spec.h"

extern "C" {
#include "catalog/pg_aggregate.h"
#include "utils/sortsupport.h"
}

namespace tpset::executor {

// The values of a row's facts, and for an uncertain row what is kept of its lineage.
struct Facts {
    Datum *values;
    bool *nulls;
    std::string_view bytes;  // as their ColumnCodec wrote them
    std::string_view lineage;
    double probability;
};

// The aggregates whose meaning is known here. bool_and and bool_or are a Min and a Max.
enum class Function { Count, Sum, Average, Min, Max, Mode, PercentileDisc, PercentileCont, Other };

// Over certain rows, and for expected().
enum class Method {
    Inverse,  // a row that ends is taken out again, exactly
    Tree,     // partial states, of which those above a row that ends are combined anew
    Sorted,   // the different arguments are kept in order
    Rescan,   // the server's Agg node reads the valid rows again
};

// How the first argument can be read.
enum class Number { Integer, Float4, Float8, Numeric, None };

class PartialStates;
class SortKeys;
class StockAgg;

struct Call {
    int position;
    Aggref *aggref;  // its Vars are OUTER_VAR, and count the facts from 1
    const FormData_pg_aggregate *definition;
    Function function;
    Method method;
    bool distinct;
    bool expected;
    int filter;        // a fact, or -1
    int first_direct;  // the place of its direct arguments among those of all calls

    PartialStates *states;  // for a Tree, unless the arguments can stand for themselves
    SortKeys *keys;         // for Sorted, and for DISTINCT where bytes do not decide equality
    StockAgg *stock;        // for the windows that the states cannot tell, or for the sorted keys

    // The first argument, if there is one.
    int argument;
    Number number;
    int16 argument_length;
    bool argument_by_value;
    SortSupport order;  // for DISTINCT; for Min and Max, the winner comes first

    // The result, which for expected() is float8.
    int16 length;
    bool by_value;
    bool is_integer;           // as pg::Likeness has it
    bool keeps_spelling;       // results are the same only if their bytes are
    FmgrInfo *equality;        // nullptr where bytes decide
    SortSupport result_order;  // nullptr where bytes or integers will do
    FmgrInfo *to_float8;

    bool is_extreme() const { return function == Function::Min || function == Function::Max; }
    bool adds_up() const { return function == Function::Sum || function == Function::Average; }

    // Whether core/aggregate/measure.h can tell its values over any number of uncertain rows.
    bool is_measurable() const {
        return function == Function::Count || is_extreme() ||
               (adds_up() && (number == Number::Integer || number == Number::Numeric));
    }

    // Whether its arguments are measured in units that each window chooses.
    bool is_scaled() const {
        return is_measurable() && !expected &&
               (function == Function::Average ||
                (function == Function::Sum && number == Number::Numeric));
    }

    bool passes_filter(const Facts &facts) const {
        return filter < 0 || (!facts.nulls[filter] && DatumGetBool(facts.values[filter]));
    }

    // Whether the row counts, for an aggregate that ignores NULLs.
    bool takes(const Facts &facts) const {
        return passes_filter(facts) && (argument < 0 || !facts.nulls[argument]);
    }

    int64 integer(Datum value) const {
        const int unused_bits = 64 - 8 * argument_length;
        return static_cast<int64>(value << unused_bits) >> unused_bits;
    }
};

using Calls = Span<Call>;

// Apart from expected(). If not, the node works by worlds.
inline bool are_measurable(Calls calls) {
    return std::all_of(calls.begin(), calls.end(),
                       [](const Call &call) { return call.expected || call.is_measurable(); });
}

class StockAggs;

// Also checks that the user may execute them.
Calls prepare_calls(const AggregateSpec &spec, StockAggs &stocks, EState *estate);

}  // namespace tpset::executor
