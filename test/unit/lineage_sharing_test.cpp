// Format version 2: shared parts and counts.
#include "core/base/decimal.h"
#include "core/lineage/combine.h"
#include "core/lineage/order.h"
#include "dags.h"

namespace tpset::test {
namespace {

using lineage::Sharing;
using lineage::Tag;

std::string text_of(Bytes formula, Sharing sharing) {
    ByteBuffer out;
    lineage::print(formula, lineage::Notation::Full, sharing, out);
    return std::string(out.view());
}

std::string sent(Bytes formula, Sharing sharing) {
    ByteBuffer out;
    lineage::print_binary(formula, sharing, out);
    return std::string(out.view());
}

std::string received(Bytes message) {
    ByteBuffer out;
    lineage::parse_binary(message, out);
    return std::string(out.view());
}

// Each part from its operands, as the operators of SQL do it.
std::vector<std::string> combined(const Dag &dag) {
    std::vector<std::string> all;
    for (const Dag::Part &part : dag.parts) {
        std::vector<Bytes> operands;
        operands.reserve(part.operands.size());
        for (const int operand : part.operands)
            operands.emplace_back(all[operand]);
        ByteBuffer out;
        if (part.kind == 'e')
            lineage::append_token({Tag::Event, dag.names[all.size()], dag.ps[all.size()]}, out);
        else if (part.kind == '!')
            lineage::negate(operands[0], out);
        else if (part.kind == '#')
            lineage::at_least(part.k, operands.data(), part.weights.data(), operands.size(), out);
        else if (operands.size() == 2)
            (part.kind == '&' ? lineage::conjoin : lineage::disjoin)(operands[0], operands[1], out);
        else
            (part.kind == '&' ? lineage::conjoin_all : lineage::disjoin_all)(operands.data(),
                                                                             operands.size(), out);
        all.emplace_back(out.view());
    }
    return all;
}

// Doubles as a tree with every round.
std::string feedback(int rounds, const std::string &start = "start:0.5") {
    std::string text = "$0 = " + start + ";";
    for (int i = 0; i < rounds; i++) {
        const std::string n = std::to_string(i);
        text.append("$" + std::to_string(i + 1))
            .append(" = $" + n)
            .append(" & a" + n)
            .append(" | !$" + n)
            .append(" & b" + n)
            .append(";");
    }
    return stored(text + "$" + std::to_string(rounds));
}

int sign(int order) {
    return order < 0 ? -1 : order > 0 ? 1 : 0;
}

TEST(Sharing, EveryRoadLeadsToTheSameBytes) {
    int shared = 0;
    for (unsigned seed = 0; seed < 200; seed++) {
        std::mt19937 random(seed);
        const Dag dag(random, 6, 28, seed % 2 == 0);
        const std::vector<std::string> all = combined(dag);
        for (std::size_t i = 6; i < all.size(); i += 3) {
            const std::string &formula = all[i];
            shared += lineage::is_shared(formula) && seed % 2 == 1 ? 1 : 0;
            ASSERT_TRUE(formula == dag.formula(i)) << "seed " << seed;
            for (const Sharing sharing : {Sharing::Expanded, Sharing::Shared}) {
                ASSERT_TRUE(stored(text_of(formula, sharing)) == formula) << "seed " << seed;
                ASSERT_TRUE(received(sent(formula, sharing)) == formula) << "seed " << seed;
            }
        }
    }
    EXPECT_GT(shared, 50);
}

TEST(Sharing, KeepsTheOrderAndTheTextOfTheTrees) {
    for (unsigned seed = 0; seed < 60; seed++) {
        std::mt19937 random(seed);
        Dag dag(random, 4, 20, false);
        std::vector<std::string> all = combined(dag);
        dag.ps[seed % 4] = 0.125;
        for (const std::string &reweighed : combined(dag))
            all.push_back(reweighed);

        std::vector<std::string> trees;
        for (const std::string &formula : all) {
            const std::string &tree =
                trees.emplace_back(sent(formula, Sharing::Expanded).substr(1));
            ASSERT_FALSE(lineage::is_shared(tree));
            ASSERT_TRUE(printed(tree) == printed(formula));
            ByteBuffer again(tree);
            lineage::share_repeats(tree, again);
            ASSERT_TRUE(again.view() == formula);
        }
        for (std::size_t i = 0; i < all.size(); i++) {
            for (std::size_t j = 0; j < all.size(); j++) {
                const int expected = sign(lineage::compare(trees[i], trees[j]));
                ASSERT_EQ(sign(lineage::compare(all[i], all[j])), expected) << "seed " << seed;
                ASSERT_EQ(sign(lineage::compare(trees[i], all[j])), expected) << "seed " << seed;
            }
        }
    }
}

TEST(Sharing, OrdersCountsAsTheGraphDoes) {
    for (unsigned seed = 0; seed < 60; seed++) {
        std::mt19937 random(seed);
        std::vector<std::string> all = combined(Dag(random, 4, 20, true));
        std::sort(all.begin(), all.end(),
                  [](Bytes a, Bytes b) { return lineage::compare(a, b) < 0; });
        for (std::size_t i = 0; i < all.size(); i++) {
            for (std::size_t j = 0; j < i; j++)
                ASSERT_EQ(sign(lineage::compare(all[i], all[j])), all[i] == all[j] ? 0 : 1)
                    << "seed " << seed;
        }
    }
}

TEST(Sharing, TakesTimeAndRoomByTheStoredSize) {
    const std::string a = feedback(2000);
    const std::string b = feedback(2000, "start:0.25");
    EXPECT_LT(a.size(), 2000 * 32);
    EXPECT_GT(lineage::compare(a, b), 0);
    EXPECT_TRUE(stored(text_of(a, Sharing::Expanded)) == a);
    EXPECT_TRUE(received(sent(a, Sharing::Expanded)) == a);

    const lineage::Token change = lineage::checked_event("start", 0.25);
    ByteBuffer out;
    lineage::reweigh(a, {&change, 1}, out);
    EXPECT_TRUE(out.view() == b);

    // They differ only after a part whose tree has no end.
    const std::string part = text_of(a, Sharing::Shared);
    const std::string definitions = part.substr(0, part.rfind(';') + 1);
    EXPECT_LT(lineage::compare(stored(definitions + "$1999 & !$1998 & !(x & $1997)"),
                               stored(definitions + "$1999 & !$1998 & !(y & $1997)")),
              0);
}

TEST(Sharing, StartsJustAboveTheSmallSize) {
    for (std::size_t padding = 750; padding < 900; padding++) {
        const std::string large(70, 'a');
        const std::string text = large + " & (" + large + " | " + std::string(padding, 'b') + ")";
        ByteBuffer negation;
        ByteBuffer back;
        lineage::negate(stored(text), negation);
        lineage::negate(negation.view(), back);
        ASSERT_TRUE(negation.view() == stored("!(" + text + ")"));
        ASSERT_TRUE(back.view() == stored(text));
        ASSERT_EQ(lineage::is_shared(back.view()),
                  sent(back.view(), Sharing::Expanded).size() - 1 > lineage::kSmallFormula);
    }
}

TEST(Counts, AreCanonical) {
    const std::pair<const char *, const char *> cases[] = {
        {"at_least(2, c, b, a)", "at_least(2, a, b, c)"},
        {"AT_LEAST ( 1 , a , b & c )", "a | (b & c)"},
        {"at_least(3, a, b, c & d)", "a & b & c & d"},
        {"at_least(0, a)", "true"},
        {"at_least(2, a, false)", "false"},
        {"at_least(3, true, a, b | c, !d)", "at_least(2, a, (b | c), !d)"},
        {"at_least(3, a, b, a, c, d)", "at_least(3, 2 * a, b, c, d)"},
        {"at_least(11, 10 * a, 10 * b, 10 * c, 0 * d)", "at_least(2, a, b, c)"},
        {"at_least & !at_least(2, 1, 2, 3)", "at_least & !at_least(2, 1, 2, 3)"},
        {"$7 = at_least(2, a, b, c); $7 & (x | $7)", "$1 = at_least(2, a, b, c); (x | $1) & $1"},
    };
    for (const auto &[text, expected] : cases)
        EXPECT_EQ(printed(stored(text)), expected);
}

TEST(Counts, AccumulateInBatchesAndTravelAsText) {
    Accumulated halves[] = {{Tag::AtLeast, 500}, {Tag::AtLeast, 500}};
    std::string text = "at_least(500";
    for (int i = 0; i < 3000; i++) {
        const std::string term =
            i % 10 == 0 ? "true" : "e" + std::to_string(i % 2000) + " & " + std::string(900, 'x');
        halves[i % 2].add(stored(term));
        text += ", " + term;
    }
    ByteBuffer travelling;
    halves[1].block->print(travelling);
    halves[1].block.reset(lineage::Batch::parse(travelling.view()));
    halves[0].add(*halves[1].block);
    EXPECT_TRUE(halves[0].result() == stored(text + ")"));
}

TEST(Sharing, RefusesBadText) {
    const std::pair<const char *, const char *> cases[] = {
        {"$1 = a & $1; $1", "undefined part $1 at character 10"},
        {"$1 = $2; $2 = $1; $1", "undefined part $2"},
        {"$1 = a; $1 = b; $1", "second definition of $1"},
        {"$1 = a", "missing \";\""},
        {"$1 = a;", "missing event"},
        {"a & $1 = b", "definition inside a formula"},
        {"$1 = (a; b)", "unclosed \"(\""},
        {"a; b", "unexpected \";\""},
        {"a, b", "unexpected \",\""},
        {"$a", "unexpected \"$\""},
        {"at_least(a, b)", "missing count"},
        {"at_least(-1, b)", "missing count"},
        {"at_least(3, a, b)", "count above what its operands add up to"},
        {"at_least(99999999999999999999, a)", "count out of range"},
        {"at_least(1, (a, b))", "unexpected \",\""},
        {"at_least(1, a", "unclosed \"(\""},
        {"at_least(1, a & 2 * b)", "misplaced weight"},
        {"2 * a", "misplaced weight"},
    };
    for (const auto &[text, expected] : cases) {
        const std::string message = error_of([text = text] { stored(text); }).message;
        EXPECT_NE(message.find(expected), std::string::npos) << message;
    }
}

TEST(Sharing, RefusesBadBytes) {
    using namespace std::string_literals;
    const std::pair<std::string, const char *> cases[] = {
        {"\2\12\5\4\1a\11\4\0"s, "reference to no earlier part"},    // the AND around it
        {"\2\12\5\4\1a\11\2\0"s, "reference to no earlier part"},    // the middle of an event
        {"\2\12\5\4\1a\11\0\0"s, "reference to no earlier part"},    // itself
        {"\2\12\5\4\1a\11\177\0"s, "reference to no earlier part"},  // before the start
        {"\1\5\4\1a\11\3\0"s, "unknown tag"},
        {"\2\12\12\2"s, "unknown tag"},
        {"\2\12\10\1\3\4\1a\4\1b\0"s, "count does not fit its operands"},
        {"\2\12\10\2\1\1\4\1a\4\1b\0"s, "count does not fit its operands"},
        {"\2\12\10\3\7\1\1\4\1a\4\1b\0"s, "count is too large"},
        {"\2\12\10\12\377\377\377\377\377\377\377\377\377\1\4\1a\0"s, "count is too large"},
        {"\2\12\10\0\1\4\1a\0"s, "count has the wrong length"},
    };
    for (const auto &[bytes, expected] : cases) {
        const std::string message = error_of([bytes = bytes] { received(bytes); }).message;
        EXPECT_NE(message.find(expected), std::string::npos) << message;
    }
    EXPECT_EQ(printed(received("\2\12\5\4\1a\7\11\4\0"s)), "a & !a");
}

TEST(Sharing, RefusesInputThatExpandsOutOfProportion) {
    std::string text = "$0 = e";
    for (int i = 0; i < 20000; i++)
        text.append("; $" + std::to_string(i + 1))
            .append(" = $" + std::to_string(i))
            .append(" & e" + std::to_string(i));
    EXPECT_EQ(error_of([&] { stored(text + "; $20000"); }).condition,
              Condition::ProgramLimitExceeded);
}

#ifdef __cpp_lib_to_chars
TEST(Decimal, ReadsWhatFromCharsReads) {
    const char *pieces[] = {
        "0", "1",    "5",     "00",   "123456789012345678",     ".",   ".",     "e",   "E", "-",
        "+", "e-32", "e-310", "e400", "9999999999999999999999", "inf", "INITY", "NaN", "(", ")",
        "x", "p",    " ",     ","};
    std::mt19937 random(1);
    for (int round = 0; round < 100000; round++) {
        std::string text;
        for (auto n = random() % 6; n > 0; n--)
            text += pieces[random() % std::size(pieces)];
        double expected = 7;
        double actual = 7;
        const auto theirs = std::from_chars(text.data(), text.data() + text.size(), expected);
        const auto ours = read_double_portably(text, actual);
        ASSERT_TRUE(ours.ptr == theirs.ptr && ours.ec == theirs.ec) << text;
        ASSERT_EQ(number_text(actual), number_text(expected)) << text;
    }
}
#endif

}  // namespace
}  // namespace tpset::test
