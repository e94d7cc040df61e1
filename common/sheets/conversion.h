// Brings a number from the unit in which it is written to the one that its column has in the case.
#pragma once

#include <string>

#include "common/base/status.h"
#include "common/model/edition.h"
#include "common/model/time_unit.h"
#include "common/sheets/cells/units.h"
#include "common/sheets/schema.h"

namespace fabplan {

// What a case's tables are read against.
struct Conventions {
  Edition edition = Edition::kLatest;
  TimeUnit amounts_per = TimeUnit::kWeek;
  double period_weeks = 0;  // The length of every period; 0 if they differ, or are not known.
};

// Ends a note on what an earlier edition did not read.
inline constexpr char kPassedOverAsThen[] =
    " is passed over, as it was when this run began; in a new run it counts";

enum class Dimension {
  kNone,  // A name, a fraction or a factor.
  kRate,  // Wafers a week.
  kWafers,
  kHoursRate,  // Tool hours a week.
  kHoursPerWafer,
  kMoney,
  kMoneyPerWafer,
  kMoneyPerWaferAndPeriod,
  kMoneyPerRate,  // For each wafer start a week of capacity.
  kRateOrMoney,   // Depending on the row.
  kWeeks,
  kPeriods,
  kYears,
};

Dimension DimensionOf(const Column& column);

// As "wafers a month".
std::string UnitOf(Dimension dimension, const Conventions& conventions);

// What a number in `unit` is multiplied by. The fault is a clause that starts with "is in", and is
// InvalidArgument if the unit is of another dimension.
absl::StatusOr<double> FactorFrom(const Unit& unit, Dimension dimension,
                                  const Conventions& conventions);

// number * factor, without the last digits that the multiplication spoils.
double Converted(double number, double factor);

}  // namespace fabplan
