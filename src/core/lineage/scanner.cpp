#include "core/lineage/scanner.h"

#include <charconv>
#include <cmath>

#include "core/base/pacer.h"
#include "core/lineage/names.h"

namespace tpset::lineage {
namespace {

constexpr char32_t kEndOfText = kStrayByte + 1;
constexpr const char *kQuoteHint =
    "Put a name in double quotes if it has anything but letters, digits and \"_\".";
constexpr const char *kEventHint = "Write an event as its name and its probability: a1:0.3.";

bool is_digit(char32_t code) {
    return code >= '0' && code <= '9';
}

}  // namespace

void Scanner::fail(std::size_t offset, const std::string &cause, const char *hint,
                   Condition condition) const {
    const std::size_t position = count_characters(text_.substr(0, offset)) + 1;
    throw Error(
        condition,
        "invalid input for type lineage: " + cause + " at character " + std::to_string(position),
        "The input is " + quoted(text_) + ".", hint);
}

Character Scanner::peek(std::size_t ahead) const {
    if (at_ + ahead >= text_.size())
        return {kEndOfText, 0};
    return first_character(text_.substr(at_ + ahead));
}

void Scanner::skip_spaces() {
    Pacer pacer;
    for (Character next = peek(); is_space(next.code); next = peek(), pacer.step())
        at_ += next.size;
}

Symbol Scanner::next() {
    skip_spaces();
    start_ = at_;
    const Character first = peek();
    at_ += first.size;
    switch (first.code) {
        case kEndOfText:
            return Symbol::End;
        case '!':
        case U'¬':
            return Symbol::Not;
        case '&':
        case U'∧':
            return Symbol::And;
        case '|':
        case U'∨':
            return Symbol::Or;
        case '(':
            return Symbol::Open;
        case ')':
            return Symbol::Close;
        default:
            at_ = start_;
            read_operand();
            return Symbol::Operand;
    }
}

void Scanner::read_operand() {
    refuse_lone_number();
    const bool in_quotes = peek().code == '"';
    const Bytes name = in_quotes ? read_quoted() : read_word();
    const std::optional<bool> constant = in_quotes ? std::nullopt : constant_named(name);

    skip_spaces();
    if (peek().code != ':') {
        operand_ = constant ? Token{*constant ? Tag::True : Tag::False, {}, 0} : bare_event(name);
        return;
    }
    if (constant)
        fail(at_, "probability for the constant " + quoted(name),
             "Put the word in double quotes if it is an event's name.");
    at_++;
    skip_spaces();
    operand_ = checked_event(name, read_probability());
}

// Digits alone are a name, but 0.3, 0,3, 1e-5 and 30% are a probability in the wrong column.
void Scanner::refuse_lone_number() const {
    std::size_t digits = 0;
    for (Pacer pacer; is_digit(peek(digits).code); pacer.step())
        digits++;
    const char32_t after = peek(digits).code;
    const bool fraction = (after == '.' || after == ',') && is_digit(peek(digits + 1).code);
    const bool exponent = (after == 'e' || after == 'E') && peek(digits + 1).code == '-';
    if (fraction || (digits > 0 && (after == '%' || exponent)))
        fail(at_, "probability without an event name", kEventHint);
}

Bytes Scanner::read_word() {
    const std::size_t first = at_;
    Pacer pacer;
    for (Character next = peek(); next.code != kEndOfText && is_name_character(next.code);
         next = peek(), pacer.step())
        at_ += next.size;
    if (at_ > first)
        return text_.substr(first, at_ - first);

    const char32_t code = peek().code;
    if (code == ':')
        fail(at_, "\":\" without an event name", kEventHint);
    if (code == U'“' || code == U'”' || code == U'„' || code == '\'')
        fail(at_, "wrong kind of quote", "Names stand in plain double quotes.");
    fail(at_, "unexpected " + quoted(text_.substr(at_, peek().size)), kQuoteHint);
}

Bytes Scanner::read_quoted() {
    const std::size_t opening = at_++;
    Text *copy = nullptr;  // needed only where quotes are doubled
    for (Pacer pacer;; pacer.step()) {
        const std::size_t quote = text_.find('"', at_);
        if (quote == Bytes::npos)
            fail(opening, "unterminated quoted name", "Double a quote that is part of a name.");
        const Bytes piece = text_.substr(at_, quote - at_);
        if (piece.find('\0') != Bytes::npos)
            fail(opening, "zero byte in a name");
        at_ = quote + 1;

        if (peek().code == '"') {
            if (copy == nullptr)
                copy = &unescaped_.emplace_back();
            copy->append(piece).push_back('"');
            at_++;
        } else if (copy != nullptr) {
            return copy->append(piece);
        } else if (piece.empty()) {
            fail(opening, "empty name");
        } else {
            return piece;
        }
    }
}

double Scanner::read_probability() {
    const std::size_t first = at_;
    if (peek().code == '+' && peek(1).code != '-')
        at_++;
    double p = 0;
    const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), p);
    at_ = end - text_.data();
    const Bytes number = text_.substr(first, at_ - first);

    if (peek().code == ',' && is_digit(peek(1).code))
        fail(at_, "decimal comma", "Write a decimal point: 0.3.");
    if (error == std::errc::invalid_argument)
        fail(first, "missing probability after \":\"", kEventHint);
    skip_spaces();
    if (peek().code == '%')
        fail(at_, "percent sign", "Write a number between 0 and 1: 0.3 for 30%.");
    if (std::isnan(p))
        fail(first, "NaN as a probability", "Write a number between 0 and 1.",
             Condition::NumericValueOutOfRange);
    if (error == std::errc::result_out_of_range)
        fail(first, "probability " + quoted(number) + " out of range for double precision", "",
             Condition::NumericValueOutOfRange);
    if (p < 0 || p > 1)
        fail(first, "probability " + quoted(number) + " not between 0 and 1", "",
             Condition::NumericValueOutOfRange);
    return p;
}

}  // namespace tpset::lineage
