// Decides between a query for each region and one for all, by the pages that the first have read.
// Without a suitable index, or where a plan cannot use it, each would read the whole tables.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

class Effort {
  public:
    explicit Effort(const Record &record);

    bool one_pass_is_cheaper(int regions_done, int regions_left);

  private:
    const Record &record_;
    int64 pages_read_before_;
    int64 pages_in_tables_ = -1;  // until it is needed
};

}  // namespace tpset::maintain
