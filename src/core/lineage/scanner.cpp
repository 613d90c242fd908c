#include "core/lineage/scanner.h"

#include <cmath>

#include "core/base/decimal.h"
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

void Scanner::fail_unexpected() const {
    const Bytes rest = text_.substr(start_);
    fail(start_, "unexpected " + quoted(rest.substr(0, first_character(rest).size)), kQuoteHint);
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
        case '$':
            return read_part();
        case ';':
            return Symbol::Semicolon;
        default:
            at_ = start_;
            return read_operand();
    }
}

bool Scanner::accept(char sign) {
    skip_spaces();
    const bool found = peek().code == static_cast<char32_t>(sign);
    at_ += found ? 1 : 0;
    return found;
}

std::int64_t Scanner::read_number(const char *what) {
    const std::size_t first = at_;
    std::int64_t number = 0;
    for (Pacer pacer; is_digit(peek().code); at_++, pacer.step()) {
        const int digit = text_[at_] - '0';
        if (number > (INT64_MAX - digit) / 10)
            fail(first, std::string(what) + " out of range", "", Condition::NumericValueOutOfRange);
        number = 10 * number + digit;
    }
    return number;
}

Symbol Scanner::read_part() {
    if (!is_digit(peek().code))
        fail_unexpected();
    number_ = read_number("number of a part");
    return accept('=') ? Symbol::Definition : Symbol::Part;
}

Symbol Scanner::read_count() {
    skip_spaces();
    const std::size_t first = at_;
    number_ = read_number("count");
    if (at_ == first || !accept(','))
        fail(first, "missing count", "Write a whole number first: at_least(2, a, b, c).");
    return Symbol::AtLeast;
}

Symbol Scanner::read_operand() {
    refuse_lone_number();
    if (peek().code == ',') {
        at_++;
        return Symbol::Comma;
    }
    const bool in_quotes = peek().code == '"';
    const Bytes name = in_quotes ? read_quoted() : read_word();
    const std::optional<bool> constant = in_quotes ? std::nullopt : constant_named(name);

    if (!in_quotes && spells(name, "at_least") && accept('('))
        return read_count();
    skip_spaces();
    if (peek().code == '*' && !in_quotes && name.find_first_not_of("0123456789") == Bytes::npos) {
        at_ = start_;
        number_ = read_number("weight");
        accept('*');
        return Symbol::Weight;
    }
    if (peek().code != ':') {
        operand_ = constant ? Token{*constant ? Tag::True : Tag::False, {}, 0} : bare_event(name);
        return Symbol::Operand;
    }
    if (constant)
        fail(at_, "probability for the constant " + quoted(name),
             "Put the word in double quotes if it is an event's name.");
    at_++;
    skip_spaces();
    operand_ = checked_event(name, read_probability());
    return Symbol::Operand;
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
    fail_unexpected();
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
    const auto [end, error] = read_double(text_.substr(at_), p);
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
