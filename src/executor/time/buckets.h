// Cuts a range at the edges of buckets. Bucket k starts at origin + k * width, with the server's
// own +. So each start is found from the origin, and a short month or day does not move the later
// ones.
//
//     buckets   |-- 0 --|-- 1 --|-- 2 --|
//     t              |-------------|
//     parts          |--|-------|--|
#pragma once

#include "executor/time/arguments.h"

namespace tpset::executor {

class Buckets {
  public:
    static constexpr int kMostArguments = 3;

    // Takes the arguments of tp_buckets, for their types.
    void init(const List *arguments);

    // Takes their values. Those, and the current context, must last until the final next().
    void begin(const NullableDatum *arguments);

    // The ranges are in the current context, or valid until the next call.
    bool next(Datum &bucket, Datum &part);

  private:
    // Where the width varies, the starts that were needed last are remembered.
    struct KnownStart {
        int64 number;
        Cut cut;
    };
    static constexpr int kKnownStarts = 4096;

    void take_grid(const NullableDatum *arguments);
    void check_width();
    Datum usual_origin();
    void locate();
    Wide guess_number();
    Cut start_of(Wide number);
    Cut compute_start(Wide number);

    RangeCodec time_;
    RangeCodec part_codec_;  // the same, with a buffer of its own
    Oid point_type_;
    DurationArgument width_;
    bool has_origin_;
    LatestValue given_origin_;
    Cut origin_;
    KnownStart *known_starts_;

    // Of the range that is being cut.
    Cut lower_;
    Cut upper_;
    Cut base_;  // where bucket 0 starts
    Wide number_;
    bool is_done_;
};

}  // namespace tpset::executor
