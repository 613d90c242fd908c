#include "executor/window/fact_demand.h"

#include "executor/codecs/column_comparer.h"
#include "pg/types.h"

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

FactDemand::FactDemand(const DemandSpec &spec, const RowReader &reader, TupleDesc tuple)
    : reader_(reader),
      is_hashed_(palloc0_array(bool, reader.facts.count())),
      codecs_(palloc0_array(ColumnCodec, reader.facts.count())),
      scratch_(
          AllocSetContextCreate(CurrentMemoryContext, "TPWindow facts", ALLOCSET_SMALL_SIZES)) {
    facts_have_rank = spec.facts_have_rank;
    for (const int fact : pg::each<int>(spec.facts)) {
        const int column = list_nth_int(reader.layout().facts, fact);
        const FormData_pg_attribute *attribute = TupleDescAttr(tuple, column - 1);
        is_hashed_[fact] = pg::is_hashable(attribute->atttypid, attribute->attcollation);
        if (is_hashed_[fact]) {
            codecs_[fact].init(tuple, lappend_int(NIL, column));
            codecs_[fact].hash_by_value();
        }
    }
}

void FactDemand::forget() {
    least_probability = 0;
    likeliest = 0;
}

// A value that makes no sense is left to the clause that it comes from.
void FactDemand::require(WindowArgument::Use use, NullableDatum value) {
    constexpr double kMostLikeliest = 1e6;
    const double number = value.isnull ? 0 : DatumGetFloat8(value.value);
    if (use == WindowArgument::Probability && number > least_probability)
        least_probability = number;
    if (use == WindowArgument::Likeliest && number > 0 && number <= kMostLikeliest)
        likeliest = static_cast<size_t>(number);
}

uint64 FactDemand::hash_of_fact(Bytes facts) {
    uint64 hash = 0;
    const char *end = facts.data();
    for (int i = 0; i < reader_.facts.count(); i++) {
        const char *start = end;
        ColumnCodec::next_field(reader_.facts.columns()[i], end);
        if (!is_hashed_[i])
            continue;
        const Bytes field = {start, static_cast<size_t>(end - start)};
        hash = hash_word(hash + 1) ^
               (codecs_[i].is_decoded() ? hash_of(field) : ask_server(scratch_, [&] {
                   return codecs_[i].hash(field);
               }));
    }
    return hash;
}

bool FactDemand::is_void(Cut lower, Cut upper) {
    return ask_server(scratch_, [&] { return reader_.time.is_only_infinity(lower, upper); });
}

}  // namespace tpset::executor
