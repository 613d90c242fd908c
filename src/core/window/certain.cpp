// One window over certain rows. The valid rows are kept in the window's order (standings.h), and a
// Ranking or an Evaluation follows those that come and go.
#include "core/base/invariant.h"
#include "core/window/contenders.h"
#include "core/window/evaluation.h"
#include "core/window/ranking.h"

namespace tpset::window {
namespace {

template <typename Follower>
class CertainSweep final : public Sweep {
  public:
    CertainSweep(const Window &window, const aggregate::Setup &setup)
        : contenders_(setup, window, standings_),
          walker_(reading(setup, contenders_), nullptr),
          pieces_(walker_, setup),
          standings_(*window.order, pieces_, *setup.files, setup.memory),
          follower_(window, standings_) {}

    static Bytes payload_of(const Row &row) { return row.facts(); }

    void enter(aggregate::Slot /*slot*/, Bytes facts) {
        follower_.note_entry(standings_.add(facts));
    }

    void leave(aggregate::Slot /*slot*/, Bytes facts) {
        follower_.note_exit(standings_.remove(facts));
    }

    bool next(Piece &piece) override {
        while (!pieces_.take(piece)) {
            if (!walker_.advance(*this))
                return false;
            follower_.settle();
        }
        return true;
    }

  private:
    Contenders contenders_;
    aggregate::Walker walker_;
    Pieces pieces_;
    Standings standings_;
    Follower follower_;
};

}  // namespace

std::unique_ptr<Sweep> sweep_certain_rows(const Setup &setup) {
    TPSET_ASSERT(setup.windows.size() == 1 && setup.walk.grouped);
    const Window &window = setup.windows[0];
    // The rows are kept twice: by their end, and in the window's order.
    aggregate::Setup walk = setup.walk;
    walk.memory /= 2;
    if (window.functions != nullptr)
        return std::make_unique<CertainSweep<Evaluation>>(window, walk);
    return std::make_unique<CertainSweep<Ranking>>(window, walk);
}

}  // namespace tpset::window
