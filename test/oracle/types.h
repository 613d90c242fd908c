// How the model's values and cells are written in SQL.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "query.h"

namespace oracle {

struct FactType {
    std::string name;
    std::string other_name;                           // one that unifies with it
    std::vector<std::vector<std::string>> spellings;  // of three ascending values
};

inline const std::vector<FactType> &fact_types() {
    static const std::vector<FactType> types = {
        {"int8", "int4", {{"-7"}, {"0"}, {"2147483647"}}},
        {"int8", "int8", {{"'-9223372036854775808'"}, {"1"}, {"9223372036854775807"}}},
        {"text", "varchar", {{"''"}, {"'a'"}, {"repeat('ab', 1500)"}}},
        {"uuid",
         "uuid",
         {{"'00000000-0000-0000-0000-000000000001'"},
          {"'00000000-0000-0000-0000-000000000002'"},
          {"'f0000000-0000-0000-0000-000000000000'"}}},
        {"date", "date", {{"'-infinity'"}, {"'1999-12-31'"}, {"'2000-01-01'"}}},
        {"numeric", "numeric", {{"0", "0.0"}, {"1.0", "1.00", "1"}, {"'NaN'"}}},
        {"float8", "float4", {{"'0'", "'-0'"}, {"1.5"}, {"'NaN'", "'-NaN'"}}},
        {"bpchar", "bpchar", {{"'a'", "'a  '"}, {"'b '", "'b'"}, {"'c'"}}},
        {"interval", "interval", {{"'0'"}, {"'1 day'", "'24 hours'"}, {"'1 month'", "'30 days'"}}},
    };
    return types;
}

constexpr int kPoints = 7;

struct Bound {
    std::optional<int> point;  // from 0 to kPoints - 1
    bool inclusive;
};

struct TimeType {
    std::string name;
    bool discrete;
    std::string origin;  // point 0
    std::string step;
    std::string subtype = {};  // if the type is a user's

    std::string point(int number) const {
        return "(" + origin + " + " + std::to_string(number) + " * " + step + ")" +
               (subtype.empty() ? "" : "::" + subtype);
    }

    std::string range(Bound lower, Bound upper) const {
        return name + "(" + (lower.point ? point(*lower.point) : "NULL") + ", " +
               (upper.point ? point(*upper.point) : "NULL") + ", '" +
               (lower.inclusive ? "[" : "(") + (upper.inclusive ? "]" : ")") + "')";
    }

    // Canonical forms may end one point later.
    std::string number_of(const std::string &bound) const {
        std::string points;
        for (int number = 0; number <= kPoints; number++)
            points += (number == 0 ? "" : ", ") + point(number);
        return "array_position(ARRAY[" + points + "], " + bound + ") - 1";
    }

    int cell_count() const { return cell_of(kPoints - 1) + 2; }
    int cell_of(int number) const { return discrete ? number + 1 : 2 * number + 1; }

    // In steps, from the bound that ends one cell to the bound that starts a later one.
    int distance(int last, int first) const {
        return discrete ? first - last - 1 : (first - 1) / 2 - last / 2;
    }

    Cells cells(Bound lower, Bound upper) const {
        return {lower.point ? cell_of(*lower.point) + (lower.inclusive ? 0 : 1) : 0,
                upper.point ? cell_of(*upper.point) - (upper.inclusive ? 0 : 1) : cell_count() - 1};
    }
};

inline const std::vector<TimeType> &time_types() {
    static const std::vector<TimeType> types = {
        {"int4range", true, "-3", "1"},
        {"int8range", true, "-4000000000", "1"},
        {"daterange", true, "date '1999-12-29'", "1"},
        {"tsrange", false, "timestamp '1999-12-31 22:00'", "interval '1 hour'"},
        {"tstzrange", false, "timestamptz '2024-03-01 00:00+00'", "interval '1 microsecond'"},
        {"numrange", false, "-1.5", "0.5"},
        {"numrange", false, "1e20", "1e-20"},
        {"floatrange", false, "float8 '-0.5'", "0.25", "float8"},
        {"smallrange", false, "int2 '-32768'", "1", "int2"},
        {"timerange", false, "time '09:00'", "interval '10 minutes'", "time"},
        {"addresses", false, "inet '10.0.0.250'", "2", "inet"},
    };
    return types;
}

}  // namespace oracle
