// Brings a materialized table's record and triggers into line with the catalogs.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

enum class Names { Keep, BindAnew };

// Fails if the table can no longer be kept. It does not touch the rows.
void revise(const Extension &extension, const Record &record, Names names);

// For DDL, before it revises: waits for all who have written by the old record, and has them wait.
void exclude_writers(const Record &record);

}  // namespace tpset::maintain
