// Tells the lines that hold a table's rows from totals, remarks and names written above rows.
#pragma once

#include <vector>

#include "common/sheets/layout/header.h"

namespace fabplan {

struct BodyLine {
  enum Role {
    kRow,
    kGroup,    // Gives a name, in its own column, for the rows below it.
    kSection,  // Holds only a name of the header's section_key.
  };

  const Grid::Line* line;
  Role role;
};

// The lines that count, in order. A note names those that are left out.
std::vector<BodyLine> SortBodyLines(const TableContext& table, const Header& header);

}  // namespace fabplan
