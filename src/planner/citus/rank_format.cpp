// The numbers are, with each list after its length:
//
//     windows    (partition_keys, order_keys, keys (fact, descending, nulls_first), ranks
//     (numbering, shown)) arguments  (use, window, rank) spellings  (fact)
#include "planner/citus/rank_format.h"

#include "algebra/window.h"
#include "pg/expressions.h"

namespace tpset::planner::citus {
namespace {

using executor::FactKey;
using executor::pack;
using executor::RankSpec;
using executor::unpack;
using executor::WindowArgument;
using executor::WindowSpec;
using executor::WindowsSpec;

FactKey key_in_own_order(int fact, const Node *value, bool descending, bool nulls_first) {
    FactKey key = {fact, InvalidOid, InvalidOid, exprCollation(value), nulls_first};
    Oid greater = InvalidOid;
    get_sort_group_operators(exprType(value), false, false, false, &key.less, &key.equal, &greater,
                             nullptr);
    key.less = descending ? greater : key.less;
    return key;
}

void append(List *&numbers, std::initializer_list<int> more) {
    for (const int number : more)
        numbers = lappend_int(numbers, number);
}

bool write_window(const WindowSpec &window, const Operand &operand, List *&numbers) {
    append(numbers, {window.partition_keys, window.order_keys, list_length(window.keys)});
    for (List *packed : pg::each<List>(window.keys)) {
        const auto key = unpack<FactKey>(packed);
        const Node *value = expression_at(operand.columns, list_nth_int(operand.others, key.fact));
        const auto is = [&](bool descending) {
            return equal(packed,
                         pack(key_in_own_order(key.fact, value, descending, key.nulls_first)));
        };
        if (!OidIsValid(key.less) || !(is(false) || is(true)))
            return false;
        append(numbers, {key.fact, is(true), key.nulls_first});
    }
    append(numbers, {list_length(window.ranks)});
    for (const List *packed : pg::each<List>(window.ranks)) {
        const auto rank = unpack<RankSpec>(packed);
        append(numbers, {static_cast<int>(rank.numbering), rank.shown});
    }
    return window.functions == NIL;
}

// Anyone can write the numbers, so each is checked as it is taken.
class RankReader {
  public:
    RankReader(Algebra &algebra, Operator &op, const List *numbers)
        : algebra_(algebra), op_(op), input_(op.input(0)), numbers_(numbers) {}

    bool read() {
        WindowsSpec spec = {};
        spec.uncertain = input_.bag.uncertain();
        spec.read_facts = list_length(input_.others);
        for (int n = take(1, spec.uncertain ? INT_MAX : 1); is_valid_ && n > 0; n--)
            spec.windows = lappend(spec.windows, pack(window()));
        take(list_length(op_.arguments), list_length(op_.arguments));
        for (int i = 0; is_valid_ && i < list_length(op_.arguments); i++)
            spec.arguments =
                lappend(spec.arguments, pack(argument(spec, pg::nth<Node>(op_.arguments, i))));
        const int spellings = take(0, list_length(input_.facts));
        for (int i = 0; is_valid_ && i < spellings; i++)
            spec.spellings =
                lappend_int(spec.spellings, spelling_of(pg::nth<Node>(input_.facts, i)));
        op_.spec = pack(spec);
        return is_valid_ && taken_ == list_length(numbers_);
    }

  private:
    int take(int least, int most) {
        const int number =
            taken_ < list_length(numbers_) ? list_nth_int(numbers_, taken_++) : INT_MIN;
        is_valid_ &= number >= least && number <= most;
        return is_valid_ ? number : 0;
    }

    bool take_flag() { return take(0, 1) != 0; }

    WindowSpec window() {
        WindowSpec window = {};
        window.partition_keys = take(0, MaxTupleAttributeNumber);
        window.order_keys = take(0, MaxTupleAttributeNumber);
        for (int n = take(window.partition_keys + window.order_keys, INT_MAX); is_valid_ && n > 0;
             n--) {
            const int fact = take(0, list_length(input_.others) - 1);
            const bool descending = take_flag();
            const bool nulls_first = take_flag();
            if (!is_valid_)
                break;
            const FactKey key =
                key_in_own_order(fact, pg::nth<Node>(input_.others, fact), descending, nulls_first);
            is_valid_ = OidIsValid(key.less) && OidIsValid(key.equal);
            window.keys = lappend(window.keys, pack(key));
        }
        for (int n = take(1, INT_MAX); is_valid_ && n > 0; n--) {
            const auto numbering = static_cast<window::Numbering>(
                take(0, static_cast<int>(window::Numbering::DenseRank)));
            const bool shown = take_flag();
            window.ranks = lappend(window.ranks, pack(RankSpec{numbering, shown}));
            if (shown)
                add_column(algebra_, op_, "rank",
                           pg::as_node(makeNullConst(INT8OID, -1, InvalidOid)));
        }
        return window;
    }

    WindowArgument argument(const WindowsSpec &spec, const Node *value) {
        const auto use = static_cast<WindowArgument::Use>(take(0, WindowArgument::Above));
        const int window = take(0, list_length(spec.windows) - 1);
        const List *ranks = unpack<WindowSpec>(pg::nth<List>(spec.windows, window)).ranks;
        is_valid_ &= exprType(value) == INT8OID;
        return {use, window, take(0, list_length(ranks) - 1)};
    }

    int spelling_of(const Node *key) {
        const int fact = take(-1, list_length(input_.others) - 1);
        is_valid_ = is_valid_ &&
                    (fact < 0 || exprType(pg::nth<Node>(input_.others, fact)) == exprType(key));
        return fact;
    }

    Algebra &algebra_;
    Operator &op_;
    const Input &input_;
    const List *numbers_;
    int taken_ = 0;
    bool is_valid_ = true;
};

}  // namespace

List *write_ranks(const Sweep &sweep) {
    const auto spec = unpack<WindowsSpec>(sweep.spec);
    const Operand &operand = *sweep.operands[kLeft];
    List *numbers = NIL;
    append(numbers, {list_length(spec.windows)});
    for (const List *window : pg::each<List>(spec.windows)) {
        if (!write_window(unpack<WindowSpec>(window), operand, numbers))
            return NIL;
    }
    append(numbers, {list_length(spec.arguments)});
    for (const List *packed : pg::each<List>(spec.arguments)) {
        const auto argument = unpack<WindowArgument>(packed);
        if (argument.use > WindowArgument::Above)
            return NIL;
        append(numbers, {argument.use, argument.window, argument.rank});
    }
    append(numbers, {list_length(spec.spellings)});
    const bool is_whole = spec.demand == NIL && spec.uncertain == operand.uncertain();
    return is_whole ? list_concat(numbers, spec.spellings) : NIL;
}

bool read_ranks(Algebra &algebra, Operator &op, const List *numbers) {
    return RankReader(algebra, op, numbers).read();
}

}  // namespace tpset::planner::citus
