// The value of the gap of episodes, and the test of two points against it. No sum of a point and
// the gap overflows.
#pragma once

#include "pg/distance.h"

extern "C" {
#include "utils/timestamp.h"
}

namespace tpset::executor {

class Gap {
  public:
    void init(Oid range_type);

    // Takes a value of a type that typed_gap() gives, and refuses a bad one. The value and the
    // current context must last as long as it is used.
    void set(Datum value, bool is_null, Oid type);

    // Whether spans() is plain arithmetic, which neither fails nor allocates.
    bool is_plain() const { return is_plain_; }

    // Whether `start`, which is not below `end`, is at most the gap above it.
    bool spans(Datum end, Datum start) {
        return is_plain_ ? static_cast<uint64>(start) - static_cast<uint64>(end) <= steps_
                         : spans_slowly(end, start);
    }

  private:
    void set_count();
    void set_interval();
    bool spans_slowly(Datum end, Datum start);
    bool spans_in_calendar(Datum end, Datum start) const;

    pg::Distance distance_ = {};
    FmgrInfo function_ = {};  // the distance's
    Oid collation_ = InvalidOid;

    Datum value_ = 0;
    pg::Distance::Kind kind_ = {};  // for dates, it depends on the value's type
    bool is_plain_ = false;
    uint64 steps_ = 0;  // of points that are integers
};

}  // namespace tpset::executor
