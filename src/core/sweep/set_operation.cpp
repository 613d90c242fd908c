// The set operations. All rows of a group have the same fact, so a window has one lineage on each
// side and gives at most one row.
#include "core/sweep/set_operation.h"

#include "core/probability/probability.h"
#include "core/sweep/advancer.h"
#include "core/sweep/disjunction.h"
#include "core/sweep/open_row.h"
#include "core/sweep/summarizer.h"

namespace tpset::sweep {
namespace {

template <bool kDecoded>
class SetOperation final : public Sweep {
  public:
    union Ticket {
        const Disjunction::Term *plain;
        Summarizer::Term *in_summarizer;
    };

    explicit SetOperation(const Setup &setup)
        : setup_(setup),
          meaning_(meaning_of(setup.operation)),
          advancer_(setup),
          summarizer_(setup_) {}

    Ticket enter(Side side, const Row &row) {
        Ticket ticket;
        if (summarizer_.is_active())
            ticket.in_summarizer = summarizer_.enter(pool_of(side), row.lineage());
        else
            ticket.plain = valid_[side].add(row.lineage());
        return ticket;
    }

    void leave(Side side, Ticket ticket) {
        if (summarizer_.is_active())
            summarizer_.leave(ticket.in_summarizer);
        else
            valid_[side].remove(ticket.plain);
    }

    [[gnu::flatten]] bool next(Result &result) override {
        const bool windows = setup_.operation == Operation::Windows;
        while (advance()) {
            ByteBuffer &coming = ended_.lineage;
            if (windows)
                pair_lineages(coming);
            else
                combine_lineages(coming);
            if (open_.continues_with(coming))
                continue;
            const double ended_p = std::exchange(open_p_, 0);
            if (!windows && !coming.empty())
                weigh(coming);

            open_.replace(ended_, advancer_.position(), *setup_.domain);
            if (ended_.lineage.empty())
                continue;
            result.group = &advancer_.group();
            result.lower = ended_.lower.get();
            result.upper = advancer_.position();
            result.lineage = ended_.lineage.view();
            result.probability.reset();
            if (ended_p > 0)
                result.probability = ended_p;
            if (windows)
                unpair_lineages(result);
            return true;
        }
        return false;
    }

  private:
    bool advance() {
        if (!summarizer_.is_active() &&
            (summarizer_.is_worthwhile(valid_[kLeft]) || summarizer_.is_worthwhile(valid_[kRight])))
            start_summarizing();
        if (!advancer_.advance(*this))
            return false;
        if (summarizer_.is_active())
            summarizer_.end_stop([this](const Summarizer::Pool & /*pool*/) { rewrite_open_row(); });
        return true;
    }

    // Empties an impossible lineage. Mostly that test gives the probability as well.
    void weigh(ByteBuffer &coming) {
        open_p_ = probability::at_a_glance(coming.view());
        if (open_p_ == 0 && !probability::possible(coming.view(), setup_.probability_memory)) {
            coming.clear();
            setup_.statistics->dropped++;
        }
    }

    [[gnu::noinline]] void start_summarizing() {
        advancer_.visit_valid([&](Side side, Ticket &ticket) {
            ticket.in_summarizer = summarizer_.adopt(pool_of(side), valid_[side], ticket.plain);
        });
        summarizer_.start();
        rewrite_open_row();
    }

    void rewrite_open_row() {
        if (!open_.lineage.empty())
            combine_lineages(open_.lineage);
        open_p_ = 0;
    }

    // A union need not tell its sides apart, so a row that both have is still independent.
    Summarizer::Pool &pool_of(Side side) {
        return pools_[setup_.operation == Operation::Union ? kLeft : side];
    }

    void combine_lineages(ByteBuffer &out) {
        if ((meaning_.needs[kLeft] && valid_[kLeft].empty()) ||
            (meaning_.needs[kRight] && valid_[kRight].empty()))
            out.clear();
        else
            concatenate(meaning_.single[kLeft], valid_[kLeft].value(), valid_[kRight].value(), out);
    }

    // A window's "lineage" is the size of r's, then r's and s's.
    void pair_lineages(ByteBuffer &out) {
        out.clear();
        if (valid_[kLeft].empty() && valid_[kRight].empty())
            return;
        const lineage::View left = valid_[kLeft].value();
        store(out.extend(sizeof(std::size_t)), left.size());
        out.append(left);
        out.append(valid_[kRight].value());
    }

    static void unpair_lineages(Result &result) {
        const auto left_size = load<std::size_t>(result.lineage.data());
        result.right_lineage = result.lineage.substr(sizeof left_size + left_size);
        result.lineage = result.lineage.substr(sizeof left_size, left_size);
    }

    const Setup setup_;
    const Meaning meaning_;
    Advancer<Ticket, kDecoded> advancer_;
    Disjunction valid_[2];
    OpenRow open_;
    OpenRow ended_;
    double open_p_ = 0;  // the open row's probability, or 0 if it is not known

    Summarizer summarizer_;
    Summarizer::Pool pools_[2] = {{kLeft, valid_[kLeft]}, {kRight, valid_[kRight]}};
};

}  // namespace

std::unique_ptr<Sweep> make_set_operation(const Setup &setup) {
    return make_for_points<SetOperation>(setup);
}

}  // namespace tpset::sweep
