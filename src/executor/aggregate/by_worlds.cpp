#include "executor/aggregate/by_worlds.h"

#include "executor/aggregate/certain_part.h"
#include "pg/settings.h"

namespace tpset::executor {
namespace {

const char *hint_for(Calls calls) {
    if (are_measurable(calls))
        return "A sum or average takes any number of rows if its arguments are finite and have at "
               "most 18 digits in all. Round them, or leave the others out with FILTER.";
    return "Filter the rows, or group by more columns. There is no such limit where the only "
           "aggregates are count, min, max, bool_and, bool_or, expected(), and sum and avg of "
           "integers or numeric.";
}

// An order that needs no help from the types, and is the usual one for integers.
bool precedes(const ColumnCodec &codec, Bytes a, Bytes b) {
    const char *left = a.data();
    const char *right = b.data();
    for (const ColumnCodec::Column &column : codec.columns()) {
        const ColumnCodec::Field x = ColumnCodec::next_field(column, left);
        const ColumnCodec::Field y = ColumnCodec::next_field(column, right);
        if (x.is_null != y.is_null)
            return y.is_null;
        if (!same_bytes(x.bytes, y.bytes))
            return column.by_value ? load<int64>(x.bytes.data()) < load<int64>(y.bytes.data())
                                   : x.bytes < y.bytes;
    }
    return false;
}

}  // namespace

ByWorlds::ByWorlds(const AggregationSetup &setup, const aggregate::Walker &walker,
                   NullableDatum *values)
    : setup_(setup),
      walker_(walker),
      values_(values),
      combinations_(hint_for(setup.calls), settings::probability_bytes()) {}

Span<lineage::View> ByWorlds::lineages_of(const UncertainRowList &rows) {
    lineages_.clear();
    for (const UncertainRow *row : rows)
        lineages_.push_back(row->lineage.view());
    return span_of(lineages_);
}

void ByWorlds::find(const UncertainRowList &rows) {
    combinations_.find(lineages_of(rows));
    members_.clear();
    add_certain_rows();
    for (size_t row = 0; row < rows.size(); row++)
        members_.push_back({rows[row]->facts.view(), row});
    // So that an aggregate without ORDER BY depends on nothing but the rows that hold.
    paced_sort(members_.begin(), members_.end(), [&](const Member &a, const Member &b) {
        return precedes(setup_.facts->codec(), a.facts, b.facts);
    });
}

void ByWorlds::add_certain_rows() {
    certain_facts_.clear();
    Vector<size_t> ends;
    Pacer pacer;
    aggregate::ValidRows::Reader reader(walker_.valid());
    for (Bytes payload; reader.next(payload); pacer.step()) {
        if (payload.front() != kCertainPayload)
            continue;
        certain_facts_.append(payload.substr(1));
        ends.push_back(certain_facts_.size());
    }
    size_t start = 0;
    for (const size_t end : ends) {
        members_.push_back({certain_facts_.view().substr(start, end - start), kCertain});
        start = end;
    }
}

bool ByWorlds::holds(const Member &member) const {
    return member.row == kCertain || combinations_.holds(combination_, member.row);
}

bool ByWorlds::next_facts(Bytes &row) {
    while (unread_ < members_.size()) {
        if (const Member &member = members_[unread_++]; holds(member)) {
            row = member.facts;
            return true;
        }
    }
    return false;
}

bool ByWorlds::evaluate(Id id) {
    combination_ = id;
    unread_ = 0;
    if (setup_.walk.grouped && std::none_of(members_.begin(), members_.end(),
                                            [&](const Member &member) { return holds(member); }))
        return false;
    setup_.scratch.reset();
    return setup_.scratch.ask([&] {
        setup_.scan->evaluate_direct_arguments(walker_.group());
        setup_.stock->run(*this, setup_.scan->direct_arguments(), values_);
        return setup_.scan->passes(walker_.group(), values_);
    });
}

bool ByWorlds::weigh(Span<Id> ids, lineage::View /*formula*/, double &probability) {
    probability = setup_.scan->wants_probability() ? combinations_.probability(ids) : -1;
    return true;
}

}  // namespace tpset::executor
