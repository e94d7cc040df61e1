// Reads the saved values of an .xlsx workbook. It never takes a formula's value from
// anywhere else, but marks those that look out of date.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/sheets/grid.h"

namespace fabplan {

bool IsWorkbookName(const std::string& path);

class Workbook {
 public:
  struct Sheet {
    std::string name;
    bool hidden;
    bool chart;  // A tab that holds no cells.
  };

  // Reads the list of sheets, and none of their cells. `label` names the file in messages.
  static absl::StatusOr<std::unique_ptr<Workbook>> Open(const std::string& path,
                                                        const std::string& label);
  virtual ~Workbook() = default;

  virtual const std::vector<Sheet>& sheets() const = 0;
  virtual absl::StatusOr<Grid> ReadSheet(const std::string& sheet, const std::string& label) = 0;
};

}  // namespace fabplan
