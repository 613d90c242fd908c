// Episodes. The rows of a fact join for as long as the next starts at most the gap after the
// latest end so far.
//
//     rows       |-- a --|  |- c -|        |- d -|
//                  |- b -----|
//     episodes   |-- a | b | c ---|        |- d -|
#include "core/sweep/episodes.h"

#include "core/probability/probability.h"
#include "core/sweep/groups.h"
#include "core/sweep/junction.h"

namespace tpset::sweep {
namespace {

template <bool kDecoded>
class Episodes final : public Sweep {
  public:
    explicit Episodes(const Setup &setup) : setup_(setup), cuts_(*setup.domain), groups_(setup) {}

    bool next(Result &result) override {
        rows_.clear();
        while (rows_.empty()) {
            if (groups_.head(kLeft) == nullptr && !groups_.open_next())
                return false;
            gather();
        }
        setup_.statistics->windows++;
        result.group = &groups_.group();
        result.lower = lower_.get();
        result.upper = upper_.get();
        result.lineage = rows_.value();
        return true;
    }

  private:
    // Takes rows up to the first that is too late, or to the end of the group.
    void gather() {
        for (; const Row *row = groups_.head(kLeft); groups_.step(kLeft, cuts_, passed_)) {
            if (!rows_.empty() && cuts_.before(upper_.get(), row->lower()) &&
                !setup_.arithmetic->within_gap(upper_.get(), row->lower()))
                return;
            if (setup_.arithmetic->is_void(row->lower(), row->upper()) ||
                !probability::possible(row->lineage(), setup_.probability_memory)) {
                setup_.statistics->dropped++;
                continue;
            }
            if (rows_.empty())
                cuts_.hold(lower_, row->lower());
            if (rows_.empty() || cuts_.before(upper_.get(), row->upper()))
                cuts_.hold(upper_, row->upper());
            rows_.add(row->lineage());
        }
    }

    using Held = typename Cuts<kDecoded>::Held;

    const Setup setup_;
    Cuts<kDecoded> cuts_;
    Groups groups_;
    AnyOf rows_;
    Held lower_ = {};
    Held upper_ = {};
    Held passed_ = {};
};

}  // namespace

std::unique_ptr<Sweep> make_episodes(const Setup &setup) {
    return make_for_points<Episodes>(setup);
}

}  // namespace tpset::sweep
