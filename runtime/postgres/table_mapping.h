// Finds or creates the SQL table behind one of the application's tables, and checks that it fits.
#pragma once

#include <sluice/store.h>

#include "postgres/mapped_table.h"

namespace sluice::postgres {

/// Absent keys of a table without owners share this many guard rows. Part of the stored format.
constexpr unsigned kStripes = 1024;

/// Never alters a table that exists. Needs the right to create only when a table is opened for the first time.
TableLayout map_table(Connection& connection, const TableSchema& schema);

}  // namespace sluice::postgres
