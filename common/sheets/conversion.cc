#include "common/sheets/conversion.h"

#include <array>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

bool FitsDimension(const Unit& unit, Dimension dimension) {
  const bool money = !unit.currency.empty();
  const bool timed = unit.per || unit.per_period || unit.span;
  const bool counted = unit.wafers && !money;  // "Wafer $" is money.
  if (unit.of_tools && dimension != Dimension::kHoursRate &&
      dimension != Dimension::kHoursPerWafer && dimension != Dimension::kMoney) {
    return false;
  }
  switch (dimension) {
    case Dimension::kNone:
      return !money && !unit.per && !unit.span && unit.scale == 1;
    case Dimension::kHoursRate:
      return !money && !unit.wafers && !unit.per_wafer && !unit.span;
    case Dimension::kHoursPerWafer:
      return !money && !unit.wafers && !timed;
    case Dimension::kRate:
      return !money && !unit.per_wafer;
    case Dimension::kWafers:
      return !money && !unit.per_wafer && !timed;
    case Dimension::kMoney:
      return !counted && !unit.per_wafer && !timed;
    case Dimension::kMoneyPerWafer:
    case Dimension::kMoneyPerWaferAndPeriod:
    case Dimension::kMoneyPerRate:
      return !counted && !unit.span;
    case Dimension::kRateOrMoney:
      return !unit.per_wafer;
    case Dimension::kWeeks:
    case Dimension::kPeriods:
    case Dimension::kYears:
      return !money && !unit.wafers && !unit.per_wafer && !unit.per && unit.scale == 1;
  }
  return false;
}

// The part of the factor that comes from time. It is 0 if it needs the length of a period, and the
// periods have no one length.
double FactorOfTime(const Unit& unit, Dimension dimension, const Conventions& conventions) {
  const std::optional<TimeUnit> named = unit.per ? unit.per : unit.span;
  const double period = conventions.period_weeks;
  const double own = WeeksIn(conventions.amounts_per);
  const double weeks = named ? WeeksIn(*named) : period;
  const auto ratio = [](double above, double below) { return below > 0 ? above / below : 0; };
  if (!named && !unit.per_period) return 1;
  switch (dimension) {
    case Dimension::kRate:
    case Dimension::kHoursRate:
    case Dimension::kRateOrMoney:
      return ratio(own, weeks);
    case Dimension::kMoneyPerRate:
      return ratio(weeks, own);
    case Dimension::kMoneyPerWaferAndPeriod:
      return named ? ratio(period, weeks) : 1;
    case Dimension::kWeeks:
      return named ? weeks : 1;
    case Dimension::kPeriods:
      return named ? ratio(weeks, period) : 1;
    case Dimension::kYears:
      return ratio(weeks, WeeksIn(TimeUnit::kYear));
    default:
      return 1;
  }
}

// Without `weeks`, as in the paper, money for a wafer is also money for a wafer a week or a period.
bool IsTimeNeedless(const Unit& unit, const Conventions& conventions) {
  if (!unit.per && !unit.per_period) return true;
  return conventions.period_weeks == WeeksIn(conventions.amounts_per) &&
         unit.per.value_or(conventions.amounts_per) == conventions.amounts_per;
}

}  // namespace

Dimension DimensionOf(const Column& column) {
  constexpr auto kColumns = std::to_array<std::pair<Dimension, const char*>>({
      {Dimension::kRate,
       " demand capacity min_size max_size size wafer_starts outsourcing_minimum outsourcing_limit "
       "mean low likely high "},
      {Dimension::kWafers, " opening_stock "},
      {Dimension::kMoney, " cost fixed_cost "},
      {Dimension::kMoneyPerWafer,
       " production_cost increase_cost decrease_cost idle_cost outsourcing_cost shortage_cost "
       "violation_cost price "},
      {Dimension::kMoneyPerWaferAndPeriod, " inventory_cost "},
      {Dimension::kMoneyPerRate, " unit_cost "},
      {Dimension::kRateOrMoney, " value "},
      {Dimension::kWeeks, " weeks "},
      {Dimension::kPeriods, " lead_periods ramp_periods "},
      {Dimension::kYears, " life_years "},
  });
  if (column.name == "hours") {
    return column.per_wafer ? Dimension::kHoursPerWafer : Dimension::kHoursRate;
  }
  for (const auto& [dimension, names] : kColumns) {
    if (absl::StrContains(names, " " + column.name + " ")) return dimension;
  }
  return Dimension::kNone;
}

std::string UnitOf(Dimension dimension, const Conventions& conventions) {
  const std::string rate = absl::StrCat("wafers a ", NameOf(conventions.amounts_per));
  switch (dimension) {
    case Dimension::kNone:
      return "a plain number";
    case Dimension::kRate:
      return rate;
    case Dimension::kWafers:
      return "wafers in all";
    case Dimension::kHoursRate:
      return absl::StrCat("hours a ", NameOf(conventions.amounts_per));
    case Dimension::kHoursPerWafer:
      return "hours for each wafer start";
    case Dimension::kMoney:
      return "money, paid once";
    case Dimension::kMoneyPerWafer:
      return "money for each wafer";
    case Dimension::kMoneyPerWaferAndPeriod:
      return "money for each wafer and period";
    case Dimension::kMoneyPerRate:
      return absl::StrCat("money for each wafer start a ", NameOf(conventions.amounts_per));
    case Dimension::kRateOrMoney:
      return rate + " or money, by its rule";
    case Dimension::kWeeks:
      return "weeks";
    case Dimension::kPeriods:
      return "periods";
    case Dimension::kYears:
      return "years";
  }
  return "";
}

absl::StatusOr<double> FactorFrom(const Unit& unit, Dimension dimension,
                                  const Conventions& conventions) {
  const auto clause = [&](const char* cause) {
    return absl::StrCat("is in ", Quoted(unit.text), ", ", cause, "; give it as ",
                        UnitOf(dimension, conventions));
  };
  if (!FitsDimension(unit, dimension) ||
      (dimension == Dimension::kMoneyPerWafer && !IsTimeNeedless(unit, conventions)))
    return absl::InvalidArgumentError(clause("which is not what the column holds"));
  const double factor = unit.scale * FactorOfTime(unit, dimension, conventions);
  if (factor == 0) {
    return absl::FailedPreconditionError(
        clause("which can be converted only where all periods have the same weeks"));
  }
  if (dimension == Dimension::kRateOrMoney && factor != 1)
    return absl::FailedPreconditionError(clause("which is not converted in a rule"));
  return factor;
}

double Converted(double number, double factor) {
  double rounded = 0;
  if (factor == 1) return number;
  return absl::SimpleAtod(absl::StrFormat("%.15g", number * factor), &rounded) ? rounded
                                                                               : number * factor;
}

}  // namespace fabplan
