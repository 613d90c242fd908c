// A lineage as jsonb:
//
//     true    {"event": "a1", "p": 0.3}    {"not": ...}    {"and": [...]}    {"or": [...]}
//     {"at_least": 2, "of": [...]}, where an operand may be {"weight": 3, "of": ...}
//     {"parts": [...], "formula": ...}, with {"part": 1} inside
//
// The server's own way, through a tree of JsonbValues, takes forty times the memory of the result.
// So the value is written in its stored form (utils/jsonb.h), which pg_upgrade keeps fixed. A first
// pass only measures, in the time of the stored lineage, and so refuses a huge tree at once.
#include "functions/lineage_output.h"

#include <string>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/lineage/part_map.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/jsonb.h"
}

using namespace tpset;
using lineage::Tag;

namespace {

// Writes values one after the other, or without memory only counts their bytes. Each function for
// a value returns the type bits of its JEntry.
class JsonbWriter {
  public:
    // A container whose children are being written.
    struct Container {
        size_t entries;  // where they begin, and likewise the children
        size_t children;
        size_t end;  // of the children so far
        size_t count;
    };

    explicit JsonbWriter(char *memory) : memory_(memory) {}

    size_t size() const { return size_; }

    Container open(size_t count, uint32 kind) {
        align();
        const size_t header = extend((1 + (kind == JB_FOBJECT ? 2 : 1) * count) * sizeof(JEntry));
        put(header, count | kind);
        return {header + sizeof(uint32), size_, size_, 0};
    }

    // The keys must be in jsonb's order: the shorter first. The values follow.
    Container open_object(std::initializer_list<Bytes> keys) {
        Container object = open(keys.size(), JB_FOBJECT);
        for (const Bytes key : keys)
            add(object, string(key));
        return object;
    }

    // Makes what was written last the container's next child.
    void add(Container &container, JEntry type) {
        const JEntry place = container.count % JB_OFFSET_STRIDE == 0
                                 ? (size_ - container.children) | JENTRY_HAS_OFF
                                 : size_ - container.end;
        put(container.entries + container.count++ * sizeof(JEntry), type | place);
        container.end = size_;
    }

    void skip_entries(size_t count) { extend(count * sizeof(JEntry)); }

    JEntry string(Bytes text) {
        const size_t start = extend(text.size());
        if (memory_ != nullptr)
            copy_bytes(memory_ + start, text);
        return JENTRY_ISSTRING;
    }

    JEntry number(const std::string &text) {
        auto *value = pg::in_server([&] {
            return DatumGetPointer(DirectFunctionCall3(numeric_in, CStringGetDatum(text.c_str()),
                                                       ObjectIdGetDatum(InvalidOid),
                                                       Int32GetDatum(-1)));
        });
        align();
        string({value, VARSIZE(value)});
        host::release(value);
        return JENTRY_ISNUMERIC;
    }

    // A container is the same wherever it lies.
    JEntry repeat(lineage::Printed container) {
        align();
        const size_t size = container.end - container.start;
        const size_t start = extend(size);
        if (memory_ != nullptr)
            memcpy(memory_ + start, memory_ + container.start, size);
        return JENTRY_ISCONTAINER;
    }

  private:
    size_t extend(size_t bytes) {
        if (bytes > JENTRY_OFFLENMASK - size_)
            throw Error(Condition::ProgramLimitExceeded, "lineage is too large for jsonb",
                        "A jsonb value can take 256 MB.",
                        "Cast it to text. If it repeats parts, setting tpset.lineage_output to "
                        "\"shared\" makes either form shorter.");
        return std::exchange(size_, size_ + bytes);
    }

    void align() { extend(INTALIGN(size_) - size_); }

    void put(size_t place, uint32 word) {
        if (memory_ != nullptr)
            store(memory_ + place, word);
    }

    char *memory_;  // zeroed
    size_t size_ = 0;
};

class FormulaWriter {
  public:
    // An array's length comes before its elements, so the pass that measures notes the lengths.
    FormulaWriter(const lineage::Outline &outline, Vector<uint32> &lengths, char *memory)
        : outline_(outline), lengths_(lengths), out_(memory) {}

    size_t write() {
        if (outline_.part_count() > 0) {
            parts_and_whole();
        } else if (outline_.whole() == lineage::kTrue || outline_.whole() == lineage::kFalse) {
            Container scalar = out_.open(1, JB_FARRAY | JB_FSCALAR);
            out_.add(scalar,
                     outline_.whole() == lineage::kTrue ? JENTRY_ISBOOL_TRUE : JENTRY_ISBOOL_FALSE);
        } else {
            term(outline_.whole());
        }
        return out_.size();
    }

  private:
    using Container = JsonbWriter::Container;

    // The last value of an object.
    JEntry close(Container &object, JEntry type) {
        out_.add(object, type);
        return JENTRY_ISCONTAINER;
    }

    void parts_and_whole() {
        Container object = out_.open_object({"parts", "formula"});
        Container parts = out_.open(outline_.part_count(), JB_FARRAY);
        for (size_t number = 1; number <= outline_.part_count(); number++)
            out_.add(parts, term(outline_.part(number)));
        out_.add(object, JENTRY_ISCONTAINER);
        close(object, term(outline_.whole()));
    }

    JEntry term(Bytes bytes) {
        tokens_ = lineage::Tokens(bytes);
        return next_term();
    }

    JEntry next_term() {
        host::poll_stack();
        const char *start = tokens_.position();
        const lineage::Token token = tokens_.next();
        if (token.tag == Tag::Reference)
            return reference(start);
        if (token.tag == Tag::Not) {
            Container object = out_.open_object({"not"});
            return close(object, next_term());
        }
        const bool may_repeat = outline_.is_expanded() &&
                                (!token.is_event() || lineage::is_large(start, tokens_.position()));
        const size_t part =
            may_repeat ? printed_.add(start, {static_cast<uint32>(INTALIGN(out_.size())), 0}) : 0;
        const JEntry type = token.is_event() ? event(token) : operation(token);
        if (may_repeat)
            printed_[part].end = out_.size();
        return type;
    }

    [[gnu::noinline]] JEntry reference(const char *start) {
        if (outline_.is_expanded())
            return out_.repeat(printed_.at(start - tokens_.distance()));
        Container object = out_.open_object({"part"});
        return close(object, integer(tokens_.distance()));
    }

    [[gnu::noinline]] JEntry integer(uint64 number) { return out_.number(std::to_string(number)); }

    [[gnu::noinline]] JEntry event(const lineage::Token &token) {
        Container object = out_.open_object({"p", "event"});
        out_.add(object,
                 token.tag == Tag::Event ? out_.number(number_text(token.p)) : JENTRY_ISNULL);
        const Bytes name = pg::in_server([&] { return pg::from_utf8(token.name); });
        out_.string(name);
        if (name.data() != token.name.data())
            host::release(const_cast<char *>(name.data()));
        return close(object, JENTRY_ISSTRING);
    }

    JEntry operation(const lineage::Token &token) {
        if (token.tag != Tag::AtLeast) {
            Container object = out_.open_object({token.tag == Tag::And ? "and" : "or"});
            return close(object, operands({}));
        }
        const lineage::Threshold threshold(token.name);
        Container object = out_.open_object({"of", "at_least"});
        out_.add(object, operands(threshold));
        return close(object, integer(threshold.k()));
    }

    JEntry operands(lineage::Threshold threshold) {
        const size_t self = arrays_++;
        if (self == lengths_.size())
            lengths_.push_back(0);
        const size_t known = lengths_[self];
        Container array = out_.open(known, JB_FARRAY);
        while (tokens_.coming() != Tag::End)
            out_.add(array, operand(threshold.next_weight()));
        tokens_.next();
        // Entries keep the alignment, so for measuring it does not matter where they are counted.
        out_.skip_entries(array.count - known);
        lengths_[self] = array.count;
        return JENTRY_ISCONTAINER;
    }

    JEntry operand(int64 weight) {
        if (weight == 1)
            return next_term();
        Container object = out_.open_object({"of", "weight"});
        out_.add(object, next_term());
        return close(object, integer(weight));
    }

    const lineage::Outline &outline_;
    Vector<uint32> &lengths_;
    JsonbWriter out_;
    lineage::Tokens tokens_{Bytes()};
    lineage::PartIndex<lineage::Printed> printed_;
    size_t arrays_ = 0;
};

}  // namespace

TPSET_FUNCTION(lineage_to_jsonb) {
    const lineage::View formula = pg::lineage_to_print(fcinfo);
    PG_RETURN_POINTER(pg::in_core([&] {
        const lineage::Outline outline(formula, pg::sharing());
        Vector<uint32> lengths;
        const size_t size = VARHDRSZ + FormulaWriter(outline, lengths, nullptr).write();
        void *value = memset(host::allocate(size), 0, size);
        SET_VARSIZE(value, size);
        FormulaWriter(outline, lengths, VARDATA(value)).write();
        return value;
    }));
}
