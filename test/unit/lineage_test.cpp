#include "core/lineage/choice.h"
#include "core/lineage/combine.h"
#include "core/lineage/order.h"
#include "core/probability/probability.h"
#include "support.h"

namespace tpset::test {
namespace {

std::string canonical(const std::string &text) {
    return printed(stored(text));
}

TEST(Lineage, PrintsThePapersFormulasAsThePaperDoes) {
    EXPECT_EQ(canonical("¬(b1:0.6 ∨ a1:0.3) ∧ c2:0.7"), "c2:0.7 & !(a1:0.3 | b1:0.6)");
    EXPECT_EQ(printed(stored("!c1 & a1"), lineage::Notation::Logic), "a1 ∧ ¬c1");
    EXPECT_EQ(printed(stored("!a1 & c1"), lineage::Notation::Logic), "c1 ∧ ¬a1");
}

TEST(Lineage, IsCanonical) {
    EXPECT_EQ(canonical("a | b & !c | d"), "a | d | (b & !c)");
    EXPECT_EQ(canonical("((b & a) & (c & a))"), "a & b & c");
    EXPECT_EQ(canonical("!!a & true & (b | false)"), "a & b");
    EXPECT_EQ(canonical("a & !!(b & c)"), "a & b & c");
    EXPECT_EQ(canonical("a & ((b & c) | (c & b))"), "a & b & c");
    EXPECT_EQ(canonical("a | !false"), "true");
    EXPECT_EQ(canonical("(a:0.5 & b) | (b & a)"), "a:0.5 & b");
    EXPECT_EQ(canonical("a:-0"), "a:0");
}

TEST(Lineage, QuotesOnlyWhatNeedsIt) {
    EXPECT_EQ(canonical(R"("été" & "हिन्दी" & "鳥_1")"), "été & हिन्दी & 鳥_1");
    EXPECT_EQ(canonical(R"("a b" & "say ""hi""" & "true" & "€")"),
              R"("a b" & "say ""hi""" & "true" & "€")");
}

TEST(Lineage, NamesTheCauseAndThePosition) {
    const std::pair<const char *, const char *> cases[] = {
        {"é:0,3", "decimal comma at character 4"},
        {"a:30 %", "percent sign at character 6"},
        {"a:NaN", "NaN as a probability at character 3"},
        {" 0.3", "probability without an event name at character 2"},
        {"a:1.5", "not between 0 and 1 at character 3"},
        {"a:1e-999", "out of range for double precision at character 3"},
        {"a && b", "missing event at character 4"},
        {"a b", "missing operator at character 3"},
        {"a & (b", "unclosed \"(\" at character 5"},
        {"a)", "unmatched \")\" at character 2"},
        {"a-1", "unexpected \"-\" at character 2"},
        {"\"a", "unterminated quoted name at character 1"},
        {"", "missing event at character 1"},
    };
    for (const auto &[text, expected] : cases) {
        const std::string message = error_of([text = text] { stored(text); }).message;
        EXPECT_NE(message.find(expected), std::string::npos) << message;
    }
}

TEST(Lineage, RefusesTwoProbabilitiesForOneEvent) {
    const char *expected = "event \"a\" has two different probabilities";
    ByteBuffer out;
    EXPECT_EQ(error_of([] { stored("a:0.5 | (b & a:0.25)"); }).message, expected);
    EXPECT_EQ(error_of([&] { lineage::disjoin(stored("a:0.5"), stored("a:0.25"), out); }).message,
              expected);
    EXPECT_EQ(
        error_of([&] { lineage::subtract(stored("a:0.5"), stored("b | a:0.25"), out); }).message,
        expected);
}

TEST(Lineage, GoesAsDeepAsTheLimitAndNoDeeper) {
    const auto nested = [](std::size_t depth) {
        std::string text;
        for (std::size_t level = 0; level < depth; level++)
            text += level % 2 == 0 ? "a&(" : "b|(";
        return text + "c" + std::string(depth, ')');
    };
    const std::string deepest = stored(nested(lineage::kMaxDepth));
    EXPECT_EQ(stored(printed(deepest)), deepest);
    ByteBuffer out;
    EXPECT_EQ(error_of([&] { lineage::negate(deepest, out); }).condition,
              Condition::StatementTooComplex);
    EXPECT_EQ(error_of([&] { stored(nested(lineage::kMaxDepth + 1)); }).condition,
              Condition::StatementTooComplex);
}

TEST(Lineage, RefusesDamagedBinaryInput) {
    const std::string message = lineage::kPlainVersion + stored("a:0.5 & !(b | c:1)");
    ByteBuffer out;
    for (std::size_t size = 0; size < message.size(); size++)
        EXPECT_EQ(error_of([&] { lineage::parse_binary(message.substr(0, size), out); }).condition,
                  Condition::InvalidBinaryRepresentation);
    EXPECT_EQ(error_of([&] { lineage::parse_binary(message + '\2', out); }).condition,
              Condition::InvalidBinaryRepresentation);
}

RC_GTEST_PROP(Lineage, RoundTrips, ()) {
    const std::string formula = stored((*trees(8, 4)).text(pick_probabilities(8)));
    RC_ASSERT(stored(printed(formula)) == formula);
    ByteBuffer out;
    lineage::parse_binary(lineage::stored_version(formula) + formula, out);
    RC_ASSERT(std::string(out.view()) == formula);
}

// combine.cpp and graph.cpp reach the canonical form by different roads.
RC_GTEST_PROP(Lineage, CombinesAsItParses, ()) {
    const std::vector<double> ps = pick_probabilities(5);
    const std::string a = (*trees(5, *rc::gen::element(0, 1, 3))).text(ps);
    const std::string b = (*trees(5, *rc::gen::element(0, 1, 3))).text(ps);
    ByteBuffer out;
    lineage::conjoin(stored(a), stored(b), out);
    RC_ASSERT(printed(out.view()) == canonical(b + "&" + a));
    lineage::disjoin(stored(a), stored(b), out);
    RC_ASSERT(printed(out.view()) == canonical(b + "|" + a));
    lineage::subtract(stored(a), stored(b), out);
    RC_ASSERT(printed(out.view()) == canonical("!" + b + "&" + a));
    RC_ASSERT((lineage::compare(stored(a), stored(b)) == 0) == (stored(a) == stored(b)));
    RC_ASSERT((lineage::compare(stored(a), stored(b)) < 0) ==
              (lineage::compare(stored(b), stored(a)) > 0));
}

RC_GTEST_PROP(Lineage, SortsByKeysAsItCompares, ()) {
    const std::string prefix = *rc::gen::element<std::string>("", "!(a_long_name & ");
    std::vector<std::string> formulas;
    for (const Tree &tree : *rc::gen::container<std::vector<Tree>>(100, trees(12, 2)))
        formulas.push_back(
            stored(prefix + tree.text(std::vector<double>(12, 0.5)) + (prefix.empty() ? "" : ")")));
    std::vector<Bytes> views(formulas.begin(), formulas.end());
    RC_PRE(std::none_of(views.begin(), views.end(), lineage::is_shared));
    lineage::sort(views.data(), views.data() + views.size());
    RC_ASSERT(std::is_sorted(views.begin(), views.end(),
                             [](Bytes a, Bytes b) { return lineage::compare(a, b) < 0; }));
}

TEST(Lineage, AccumulatesInBatches) {
    Accumulated all(lineage::Tag::Or, 0);
    std::string text = "false";
    for (int i = 0; i < 90000; i++) {
        const std::string event = "event" + std::to_string(i * 7 % 60000) + ":0.5";
        all.add(stored(event));
        text += "|" + event;
    }
    EXPECT_TRUE(all.result() == stored(text));
}

RC_GTEST_PROP(Choice, AlternativesExcludeEachOtherAndAddUp, ()) {
    auto ps = *rc::gen::nonEmpty(
        rc::gen::container<std::vector<double>>(rc::gen::element(0.0, 1e-20, 1e-3, 1.0, 7.0)));
    const double total = std::accumulate(ps.begin(), ps.end(), *rc::gen::element(1e-300, 2.0));
    for (double &p : ps)
        p /= total;

    ByteBuffer so_far(lineage::kFalse);
    double sum = 0;
    for (std::size_t i = 0; i < ps.size(); i++) {
        ByteBuffer one;
        ByteBuffer both;
        lineage::choose("c", span_of(ps), i, one);
        RC_ASSERT(std::fabs(probability::exact(one.view(), kMemory) - ps[i]) <= 1e-11 * ps[i]);
        lineage::conjoin(so_far.view(), one.view(), both);
        RC_ASSERT(!probability::possible(both.view(), kMemory));
        lineage::disjoin(so_far.view(), one.view(), both);
        so_far.swap(both);
        sum += ps[i];
    }
    RC_ASSERT(std::fabs(probability::exact(so_far.view(), kMemory) - sum) < 1e-12);
}

}  // namespace
}  // namespace tpset::test
