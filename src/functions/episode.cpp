// The window function tp_episode. At an episode's first row it reads ahead to the last, and the
// rows up to there get the same answer. So each row is read twice, however long its episode is.
#include "executor/time/arguments.h"
#include "functions/call_state.h"

extern "C" {
#include "utils/datum.h"
#include "utils/memutils.h"
#include "windowapi.h"
}

using namespace tpset;
using executor::Duration;
using executor::RangeCodec;

namespace {

enum Argument { kRange, kGap, kAtMost };

// A cut that outlives its row.
class KeptCut {
  public:
    void init() { initStringInfo(&point_); }
    Cut get() const { return cut_; }

    void keep(Cut cut, const RangeCodec &time) {
        cut_ = cut;
        if (time.is_decoded() || !cut.is_bounded() || !time.points_by_reference())
            return;
        const Bytes point = time.point_bytes(cut.point);
        resetStringInfo(&point_);
        appendBinaryStringInfo(&point_, point.data(), static_cast<int>(point.size()));
        cut_.point = reinterpret_cast<intptr_t>(point_.data);
    }

  private:
    Cut cut_;
    StringInfoData point_;
};

[[noreturn]] void refuse_disorder() {
    ereport(
        ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
        errmsg("tp_episode needs its rows in the order of their start"),
        errhint("Order the window by the range itself, as in OVER (PARTITION BY k ORDER BY t)."));
    pg_unreachable();
}

NullableDatum current_argument(WindowObject window, Argument argument) {
    NullableDatum given = {};
    given.value = WinGetFuncArgCurrent(window, argument, &given.isnull);
    return given;
}

class Episodes {
  public:
    void init(FunctionCallInfo fcinfo) {
        const Oid type = pg::range_type_of(fcinfo, kRange);
        time_.init(type);
        gap_.init(type, pg::argument_type(fcinfo, kGap), "gap", Duration::Use::Limit);
        has_limit_ = PG_NARGS() > kAtMost;
        if (has_limit_)
            at_most_.init(type, pg::argument_type(fcinfo, kAtMost), "at_most",
                          Duration::Use::Limit);
        for (KeptCut *cut : {&lower_, &upper_, &latest_start_})
            cut->init();
        scratch_ = AllocSetContextCreate(CurrentMemoryContext, "tp_episode", ALLOCSET_SMALL_SIZES);
    }

    // The episode of the current row, unless that has no time.
    std::optional<Datum> of_current_row(WindowObject window) {
        const int64 position = WinGetCurrentPosition(window);
        if (position == 0)
            end_ = 0;
        Cut lower = {};
        Cut upper = {};
        if (position >= end_)
            take_distances(window);
        if (!read(current_argument(window, kRange), lower, upper))
            return std::nullopt;
        if (position >= end_) {
            WinSetMarkPosition(window, position);
            lower_.keep(lower, time_);
            upper_.keep(upper, time_);
            latest_start_.keep(lower, time_);
            end_ = position + gather(window);
        }
        // The server may compare it with the next row's, so the codec's buffer will not do.
        return datumCopy(time_.write(lower_.get(), upper_.get()), false, -1);
    }

  private:
    void take_distances(WindowObject window) {
        gap_.update(current_argument(window, kGap));
        if (has_limit_)
            at_most_.update(current_argument(window, kAtMost));
    }

    bool read(NullableDatum range, Cut &lower, Cut &upper) const {
        return !range.isnull && time_.read(range.value, lower, upper) &&
               !time_.is_only_infinity(lower, upper);
    }

    // Extends the episode of the current row, and returns how many rows it reaches.
    int gather(WindowObject window) {
        MemoryContext outer = MemoryContextSwitchTo(scratch_);
        int count = 1;
        for (; take_row(window, count); count++) {
            CHECK_FOR_INTERRUPTS();
            if (count == PG_INT32_MAX)
                ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                        errmsg("an episode of tp_episode has too many rows"));
        }
        MemoryContextSwitchTo(outer);
        return count;
    }

    // Returns false if the row lies past the episode.
    bool take_row(WindowObject window, int offset) {
        if (!scratch_->isReset)
            MemoryContextReset(scratch_);
        NullableDatum range = {};
        bool is_outside = false;
        range.value = WinGetFuncArgInPartition(window, kRange, offset, WINDOW_SEEK_CURRENT, false,
                                               &range.isnull, &is_outside);
        Cut lower = {};
        Cut upper = {};
        if (is_outside || !read(range, lower, upper))
            return !is_outside;

        // An order by lower(t) does not tell [1, from (1,.
        if (time_.before(lower, latest_start_.get()) &&
            !time_.is_same_point(lower, latest_start_.get()))
            refuse_disorder();
        if (starts_another(lower))
            return false;
        latest_start_.keep(lower, time_);
        if (time_.before(lower, lower_.get()))
            lower_.keep(lower, time_);
        if (time_.before(upper_.get(), upper))
            upper_.keep(upper, time_);
        return true;
    }

    bool starts_another(Cut start) {
        if (time_.before(upper_.get(), start) && !gap_->spans(upper_.get(), start))
            return true;
        return has_limit_ && !at_most_->is_infinite() && at_most_->fits(lower_.get(), start);
    }

    RangeCodec time_;
    executor::DurationArgument gap_;
    executor::DurationArgument at_most_;
    bool has_limit_;
    MemoryContext scratch_;

    // Of the latest episode.
    KeptCut lower_;
    KeptCut upper_;
    KeptCut latest_start_;
    int64 end_;  // the position past its rows
};

}  // namespace

TPSET_FUNCTION(tp_episode) {
    const std::optional<Datum> episode =
        pg::call_state<Episodes>(fcinfo).of_current_row(PG_WINDOW_OBJECT());
    fcinfo->isnull = !episode;
    return episode.value_or(0);
}
