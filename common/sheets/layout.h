// Finds a table in a grid, however it was laid out, and gives it in its long form.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/sheets/conversion.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/grid.h"
#include "common/sheets/names.h"
#include "common/sheets/schema.h"

namespace fabplan {

// The name of the one scenario of a table that has no column for scenarios, unless one is declared.
inline constexpr char kSureScenario[] = "sure";

struct Layout {
  std::vector<int> line;  // Of each row.
  // Row by row, in the order of the schema's columns.
  struct Slot {
    const Grid::Cell* cell;  // Null where it is empty.
    int column;              // Negative where no column holds it.
    int line = 0;            // Its own, where a row is gathered from several lines; or 0.
    int unit = 0;            // Its position in `units`.
  };
  std::vector<Slot> slots;

  struct StatedUnit {
    Unit unit = {};
    double factor = 1;  // To the unit that the column has in the case.
  };
  std::vector<StatedUnit> units = {{}};  // The first is for a number with none.

  std::vector<std::string> implied;   // The columns that the table leaves out: period, scenario.
  std::vector<bool> percent_heading;  // By the schema's column.
  std::string currency;               // That the headings' units name, if any.
};

// Empty after a fault in the header. Notes each guess, and each column or line that it leaves out.
std::optional<Layout> FindLayout(Grid& grid, const Schema& schema, const KnownNames& known,
                                 const Conventions& conventions, Diagnostics& diagnostics);

}  // namespace fabplan
