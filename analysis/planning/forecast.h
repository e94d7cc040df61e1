// A forecast of demand or capacity: a distribution for each technology or facility in each period.
#pragma once

#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

struct Forecast {
  // Lognormal with this mean and deviation, or triangular with these three values.
  struct Marginal {
    double mean = 0;
    double deviation = 0;
    bool triangular = false;
    double low = 0;
    double likely = 0;
    double high = 0;
    std::string place = {};  // Such as "forecast.csv:4", for messages.
  };

  bool of_capacity = false;
  std::vector<std::string> series;   // The technologies or facilities, sorted.
  std::vector<std::string> periods;  // In the order of time.
  std::vector<Marginal> cells;       // Period by period, as in a Schedule.

  const char* series_column() const { return of_capacity ? "facility" : "technology"; }
  const char* amount_column() const { return of_capacity ? "capacity" : "demand"; }
};

// `path` is a CSV file or a workbook. With a firm, the forecast must cover exactly its periods and
// its technologies or facilities. Without one, the order of time is read from the periods' names.
absl::StatusOr<Forecast> ReadForecast(const std::string& path, const Firm* firm,
                                      Notes* notes = nullptr);

}  // namespace fabplan
