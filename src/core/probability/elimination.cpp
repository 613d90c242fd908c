#include "core/probability/elimination.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/base/small_vector.h"
#include "core/probability/ordering.h"

namespace tpset::probability {
namespace {

constexpr std::uint32_t kNone = UINT32_MAX;
constexpr std::size_t kMaxBits = 31;
constexpr std::size_t kLeastReusedBits = 5;

// Entries that many tables share. In a wire's table bit 0 is the input's value bit and bit 1 the
// gate's broken bit. A gate's value bit is set when the gate is false, like its broken bit.
constexpr double kShared[] = {1, /* equal bits */ 1, 0, 0, 1, /* unequal bits */ 0, 1, 1, 0};
constexpr std::size_t kUnitOffset = 0;
constexpr std::size_t kEqualOffset = 1;
constexpr std::size_t kUnequalOffset = 5;

// Where one bit of a step's loop counter goes in the three tables' indexes.
struct Masks {
    std::uint32_t a;
    std::uint32_t b;
    std::uint32_t result;

    Masks operator|(Masks other) const { return {a | other.a, b | other.b, result | other.result}; }
};

// Gigabytes take seconds to clear, so that too can be cancelled.
template <typename Number>
Vector<Number> zeros(std::size_t count) {
    Vector<Number> all;
    all.reserve(count);
    for (; all.size() < count; host::poll())
        all.resize(std::min(count, all.size() + (std::size_t{1} << 20)));
    return all;
}

}  // namespace

// Works out the steps and the tables' shapes, without their entries.
class Elimination::Planner {
  public:
    Planner(Elimination &plan, const Cone &cone, const Vector<std::uint32_t> &order,
            bool keep_tables)
        : plan_(plan),
          keep_tables_(keep_tables),
          circuit_(*plan.circuit_),
          cone_(cone),
          ranks_(cone.size(), kNone),
          buckets_(cone.size(), kNone) {
        for (std::uint32_t rank = 0; rank < order.size(); rank++)
            ranks_[order[rank]] = rank;
        plan_.room_ = plan_.entry_count_ = std::size(kShared);
        unit_ = add_table({}, kUnitOffset);

        for (std::uint32_t gate = 0; gate < cone.size(); gate++) {
            for (const Literal input : circuit_.inputs(cone[gate])) {
                const Bit pair[] = {2 * circuit_.position(node_of(input)), 2 * gate + 1};
                const bool set_breaks = circuit_.is_gate(node_of(input)) != is_negated(input);
                file(add_table({pair, 2}, set_breaks ? kEqualOffset : kUnequalOffset));
            }
        }
    }

    bool run(const Vector<std::uint32_t> &order, std::size_t max_entries) {
        max_entries_ = max_entries;
        for (const std::uint32_t position : order) {
            Vector<TableId> &tables = take_bucket(position);
            if (!circuit_.is_gate(cone_[position]))
                tables.push_back(add_weight(position));
            const TableId result = multiply(tables, position);
            if (result == kNone)
                return false;
            file(result);
        }
        plan_.last_ = multiply(take_bucket(static_cast<std::uint32_t>(cone_.size() - 1)), kNone);
        return plan_.last_ != kNone;
    }

  private:
    TableId add_table(Span<Bit> bits, std::size_t offset) {
        circuit_.budget().spend(sizeof(Table) + sizeof(Step) + bits.size() * sizeof(Bit));
        plan_.tables_.push_back({static_cast<std::uint32_t>(plan_.bits_.size()),
                                 static_cast<std::uint32_t>(bits.size()), offset});
        plan_.bits_.insert(plan_.bits_.end(), bits.begin(), bits.end());
        next_in_bucket_.push_back(kNone);
        return static_cast<TableId>(plan_.tables_.size() - 1);
    }

    TableId add_own_table(Span<Bit> bits) {
        const std::size_t entries = std::size_t{1} << bits.size();
        plan_.entry_count_ += entries;
        Vector<std::size_t> &vacant = vacant_[bits.size()];
        if (vacant.empty())
            return add_table(bits, std::exchange(plan_.room_, plan_.room_ + entries));
        const TableId id = add_table(bits, vacant.back());
        vacant.pop_back();
        return id;
    }

    // Each table is used once. Fresh memory costs more than the arithmetic that is done in it.
    void vacate(TableId id) {
        const Table &table = plan_.tables_[id];
        if (!keep_tables_ && table.bit_count >= kLeastReusedBits)
            vacant_[table.bit_count].push_back(table.offset);
    }

    TableId add_weight(std::uint32_t position) {
        const Bit bit = 2 * position;
        plan_.weights_.push_back({cone_[position], plan_.room_});
        return add_own_table({&bit, 1});
    }

    // A table waits with whichever of its nodes is eliminated first.
    void file(TableId id) {
        auto first = static_cast<std::uint32_t>(cone_.size() - 1);
        for (const Bit bit : plan_.bits(id)) {
            if (ranks_[bit / 2] < ranks_[first])
                first = bit / 2;
        }
        next_in_bucket_[id] = std::exchange(buckets_[first], id);
    }

    Vector<TableId> &take_bucket(std::uint32_t position) {
        taken_.clear();
        for (TableId id = buckets_[position]; id != kNone; id = next_in_bucket_[id])
            taken_.push_back(id);
        return taken_;
    }

    // Small tables first, so that the one large product is the step that also sums out.
    TableId multiply(Vector<TableId> &tables, std::uint32_t dropped) {
        if (tables.size() == 1)
            tables.push_back(unit_);
        paced_sort(tables.begin(), tables.end(), [&](TableId a, TableId b) {
            return std::pair(plan_.bits(a).size(), a) < std::pair(plan_.bits(b).size(), b);
        });
        TableId product = tables.front();
        for (std::size_t i = 1; i < tables.size() && product != kNone; i++)
            product = add_step(product, tables[i], i + 1 == tables.size() ? dropped : kNone);
        return product;
    }

    TableId add_step(TableId a, TableId b, std::uint32_t dropped) {
        const Span<Bit> left = plan_.bits(a);
        const Span<Bit> right = plan_.bits(b);
        Bit all[2 * kMaxBits];
        Bit *end = std::set_union(left.begin(), left.end(), right.begin(), right.end(), all);
        const std::ptrdiff_t shared_broken = std::count_if(left.begin(), left.end(), [&](Bit bit) {
            return bit % 2 == 1 && std::binary_search(right.begin(), right.end(), bit);
        });
        const auto loop_bits = static_cast<std::size_t>(end - all + shared_broken);
        if (loop_bits > kMaxBits)
            return kNone;

        // A long loop into a small table must count too.
        products_ += std::size_t{1} << loop_bits;
        end = std::remove_if(all, end, [&](Bit bit) { return bit / 2 == dropped; });
        const TableId result = add_own_table({all, static_cast<std::size_t>(end - all)});
        plan_.steps_.push_back({a, b, result, dropped});
        vacate(a);
        vacate(b);
        return std::max(plan_.entry_count_, products_ / 16) <= max_entries_ ? result : kNone;
    }

    Elimination &plan_;
    bool keep_tables_;
    const Circuit &circuit_;
    const Cone &cone_;
    Vector<std::uint32_t> ranks_;
    Vector<TableId> buckets_;
    Vector<TableId> next_in_bucket_;
    Vector<TableId> taken_;
    Vector<std::size_t> vacant_[kMaxBits + 1];  // offsets, by the number of bits
    TableId unit_ = kNone;
    std::size_t max_entries_ = 0;
    std::size_t products_ = 0;
};

std::optional<Elimination> Elimination::plan(const Circuit &circuit, const Cone &cone,
                                             std::size_t max_bytes, bool keep_tables) {
    const std::size_t max_entries = max_bytes / sizeof(double);
    const auto order = elimination_order(circuit, cone, static_cast<double>(max_entries));
    Elimination plan(circuit);
    if (!order || !Planner(plan, cone, *order, keep_tables).run(*order, max_entries))
        return std::nullopt;
    return plan;
}

// Calls visit(a, b, result) with the three entries' offsets, for every product in a step.
template <typename Visit>
void Elimination::for_each_product(const Step &step, Visit visit) const {
    const auto mask = [&](TableId table, Bit bit) {
        const Span<Bit> all = bits(table);
        std::uint32_t found = 0;
        for (std::size_t i = 0; i < all.size(); i++)
            found |= std::uint32_t{all[i] == bit} << i;
        return found;
    };
    const auto masks_of = [&](Bit bit) {
        return Masks{mask(step.a, bit), mask(step.b, bit), mask(step.result, bit)};
    };

    SmallVector<Masks, kMaxBits + 1> loop;
    const auto add_broken = [&](Masks masks) {
        if (masks.a != 0)
            loop.push_back({masks.a, 0, masks.result});
        if (masks.b != 0)
            loop.push_back({0, masks.b, masks.result});
    };
    for (const Bit bit : bits(step.result)) {
        if (bit % 2 == 1)
            add_broken(masks_of(bit));
        else
            loop.push_back(masks_of(bit));
    }
    if (step.dropped != kNone) {
        const Masks value = masks_of(2 * step.dropped);
        const Masks broken = masks_of(2 * step.dropped + 1);
        if (broken.a == 0 && broken.b == 0) {
            loop.push_back(value);
        } else {
            // A gate's value bit is set exactly if a broken bit is.
            if (broken.a != 0)
                loop.push_back(value | Masks{broken.a, 0, 0});
            if (broken.b != 0)
                loop.push_back(value | Masks{0, broken.b, 0});
        }
    }

    constexpr std::size_t kInnerBits = 7;
    const std::size_t inner_bits = std::min(loop.size(), kInnerBits);
    Masks inner[1 << kInnerBits];
    inner[0] = {0, 0, 0};
    for (std::size_t bit = 0; bit < inner_bits; bit++) {
        for (std::size_t i = 0; i < std::size_t{1} << bit; i++)
            inner[i + (std::size_t{1} << bit)] = inner[i] | loop[bit];
    }

    const std::size_t a = tables_[step.a].offset;
    const std::size_t b = tables_[step.b].offset;
    const std::size_t result = tables_[step.result].offset;
    for (std::size_t high = 0; high < std::size_t{1} << (loop.size() - inner_bits); high++) {
        host::poll();
        Masks outer = {0, 0, 0};
        for (std::size_t rest = high; rest != 0; rest &= rest - 1)
            outer = outer | loop[inner_bits + __builtin_ctzll(rest)];
        for (std::size_t low = 0; low < std::size_t{1} << inner_bits; low++) {
            const Masks at = outer | inner[low];
            visit(a + at.a, b + at.b, result + at.result);
        }
    }
}

template <typename Number>
Vector<Number> Elimination::fill_tables(bool only_support) const {
    circuit_->budget().spend(entry_count_ * sizeof(Number));
    Vector<Number> entries = zeros<Number>(room_);
    std::copy(std::begin(kShared), std::end(kShared), entries.begin());
    for (const Weight &weight : weights_) {
        const auto chance = only_support
                                ? ChanceIn<Number>{1, 1}
                                : chance_in<Number>(circuit_->value(weight.variable).chance);
        entries[weight.offset] = chance.q;
        entries[weight.offset + 1] = chance.p;
    }

    Number *e = entries.data();
    for (const Step &step : steps_) {
        if (const Table &table = tables_[step.result]; table.bit_count >= kLeastReusedBits)
            std::fill_n(e + table.offset, std::size_t{1} << table.bit_count, 0);
        if (only_support)
            for_each_product(step, [e](std::size_t a, std::size_t b, std::size_t result) {
                e[result] = std::max(e[result], e[a] * e[b]);
            });
        else
            for_each_product(step, [e](std::size_t a, std::size_t b, std::size_t result) {
                e[result] += e[a] * e[b];
            });
    }
    return entries;
}

bool Elimination::can_be(bool value) const {
    return fill_tables<double>(true)[tables_[last_].offset + (value ? 0 : 1)] > 0;
}

Value Elimination::evaluate(Precision &precision, Tape &tape) const {
    const std::size_t root = tables_[last_].offset;
    if (precision.wide) {
        const Vector<Wide> entries = fill_tables<Wide>(false);
        return tape.fresh({entries[root], entries[root + 1]});
    }
    precision.note_doubles();
    const Vector<double> entries = fill_tables<double>(false);
    const Value value = tape.fresh({entries[root], entries[root + 1]});
    if (!tape.recording())
        return value;

    // The derivatives of the smaller of p and q cancel less.
    circuit_->budget().spend(bytes());
    Vector<double> slopes = zeros<double>(room_);
    if (entries[root] <= entries[root + 1])
        slopes[root] = 1;
    else
        slopes[root + 1] = -1;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
        for_each_product(*step, [&](std::size_t a, std::size_t b, std::size_t result) {
            slopes[a] += slopes[result] * entries[b];
            slopes[b] += slopes[result] * entries[a];
        });
    }
    for (const Weight &weight : weights_)
        tape.depends(value, circuit_->value(weight.variable),
                     slopes[weight.offset + 1] - slopes[weight.offset]);
    return value;
}

}  // namespace tpset::probability
