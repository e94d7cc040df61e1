#include "analysis/planning/forecast.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "analysis/planning/period_order.h"
#include "common/sheets/limits.h"
#include "common/sheets/source.h"
#include "common/tables/firm_names.h"

namespace fabplan {
namespace {

const Schema kAnyForecast{"",
                          "forecast",
                          {{"technology", Column::kName, true},
                           {"facility", Column::kName, true},
                           {"period", Column::kName, true},
                           {"mean", Column::kAmount, true},
                           {"cv", Column::kFactor, true},
                           {"low", Column::kAmount, true},
                           {"likely", Column::kAmount, true},
                           {"high", Column::kAmount, true}}};

// Which of its forms a forecast takes.
struct ForecastForm {
  bool technologies = false;
  bool facilities = false;
  bool moments = false;
  bool ranges = false;

  Schema Columns() const {
    Schema schema{"", kAnyForecast.name, {{facilities ? "facility" : "technology"}, {"period"}}};
    for (const Column& column : kAnyForecast.columns) {
      const bool moment = column.name == "mean" || column.name == "cv";
      if (column.kind != Column::kName && (moment ? moments : ranges)) {
        schema.columns.push_back({column.name, column.kind});
      }
    }
    return schema;
  }
};

bool GivesMoments(const Row& row) { return !row.IsBlank("mean") || !row.IsBlank("cv"); }

bool GivesRange(const Row& row) {
  return !row.IsBlank("low") || !row.IsBlank("likely") || !row.IsBlank("high");
}

// A first look, whose faults the reading proper finds again.
ForecastForm FormOfForecast(TableSource& source) {
  ForecastForm form;
  Diagnostics found_again;
  if (const auto rows = Rows::Read(source, kAnyForecast, found_again)) {
    for (const Row& row : *rows) {
      form.technologies |= !row.IsBlank("technology");
      form.facilities |= !row.IsBlank("facility");
      form.moments |= GivesMoments(row);
      form.ranges |= GivesRange(row);
    }
  }
  form.moments |= !form.ranges;
  return form;
}

Forecast::Marginal ReadMoments(const Row& row) {
  const double mean = row.Number("mean").value_or(0);
  return {.mean = mean, .deviation = mean * row.Number("cv").value_or(0)};
}

// With a = likely - low and b = high - low, the triangular distribution has the mean
// low + (a + b) / 3 and the variance (a^2 + b^2 - a b) / 18.
Forecast::Marginal ReadRange(const Row& row) {
  const std::optional<double> low = row.Number("low");
  const std::optional<double> likely = row.Number("likely");
  const std::optional<double> high = row.Number("high");
  if (!low || !likely || !high) return {};
  if (*low > *high) {
    row.Fault("low", "is above high " + FormatNumber(*high));
  } else if (*likely < *low || *likely > *high) {
    row.Fault("likely", absl::StrCat("is not between low ", FormatNumber(*low), " and high ",
                                     FormatNumber(*high)));
  }
  const double a = *likely - *low;
  const double b = *high - *low;
  return {*low + (a + b) / 3, std::sqrt((a * a + b * b - a * b) / 18), true, *low, *likely, *high};
}

Forecast::Marginal ReadMarginal(const Row& row, const ForecastForm& form) {
  const bool range = form.ranges && (!form.moments || GivesRange(row));
  if (range && form.moments && GivesMoments(row)) {
    row.Fault("the row gives both mean and cv, and low, likely and high; keep one of the two");
    return {};
  }
  Forecast::Marginal marginal = range ? ReadRange(row) : ReadMoments(row);
  marginal.place = row.place();
  return marginal;
}

std::vector<std::string> ForecastPeriods(Rows& rows, Diagnostics& diagnostics) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Row& row : rows) {
    std::optional<std::string> name = row.Name("period");
    if (name && YearWrittenAs(*name) > 0) name = absl::StrCat(YearWrittenAs(*name));
    if (name && seen.insert(*name).second) names.push_back(*name);
    if (names.size() > limits::kPeriods) {
      row.Fault("period", absl::StrCat("is one more than the limit of ", limits::kPeriods));
      return {};
    }
  }
  if (!SortByTime(names)) {
    diagnostics.Note(rows.label(), absl::StrCat("time is taken to run in the order of the rows: ",
                                                absl::StrJoin(names, ", "),
                                                "; --case takes the order from a case"));
  }
  return names;
}

void ReadMarginals(Rows& rows, const ForecastForm& form, const Names& series,
                   const Axis<Period>& periods, Forecast& forecast) {
  const char* column = forecast.series_column();
  PeriodCoverage coverage(rows, periods, series.size(),
                          [&](int k) { return absl::StrCat(column, " ", Quoted(series[k])); });
  forecast.cells.resize(forecast.series.size() * forecast.periods.size());
  for (const Row& row : rows) {
    const std::optional<int> k = row.Position(column, series);
    const std::optional<Period> t = periods.Of(row);
    Forecast::Marginal marginal = ReadMarginal(row, form);
    if (k && t && coverage.Claim(row, *k, *t)) {
      forecast.cells[t->value * forecast.series.size() + *k] = std::move(marginal);
    }
  }
  coverage.ReportMissing();
}

Forecast ReadForecastFrom(TableSource& source, const Firm* firm, Diagnostics& diagnostics) {
  Forecast forecast;
  const ForecastForm form = FormOfForecast(source);
  if (form.technologies && form.facilities) {
    diagnostics.Fault(source.path(),
                      "names both technologies and facilities; a forecast is of demand by "
                      "technology, or of capacity by facility");
    return forecast;
  }
  forecast.of_capacity = form.facilities;
  const Schema schema = form.Columns();
  const auto rows = Rows::Read(source, schema, diagnostics);
  if (!rows) return forecast;
  if (firm != nullptr) {
    forecast.series =
        form.facilities ? firm->facility_name.values() : firm->technology_name.values();
    forecast.periods = firm->period_name.values();
  } else {
    forecast.series = DeclaredNames(*rows, forecast.series_column());
    forecast.periods = ForecastPeriods(*rows, diagnostics);
  }
  if (forecast.series.empty() || forecast.periods.empty()) return forecast;
  if (forecast.series.size() * forecast.periods.size() > limits::kRows) {
    rows->Fault(absl::StrCat("would need more than the limit of ", limits::kRows, " rows"));
    return forecast;
  }
  const Names series(forecast.series, firm != nullptr ? "firm/routes.csv" : rows->label());
  const Axis<Period> periods{
      "period",
      {forecast.periods, firm != nullptr ? "firm/periods.csv" : rows->label(), Names::kPeriods}};
  ReadMarginals(*rows, form, series, periods, forecast);
  return forecast;
}

}  // namespace

absl::StatusOr<Forecast> ReadForecast(const std::string& path, const Firm* firm, Notes* notes) {
  ASSIGN_OR_RETURN(TableSource source, TableSource::OpenTable(path));
  Diagnostics diagnostics;
  Forecast forecast = ReadForecastFrom(source, firm, diagnostics);
  RETURN_IF_ERROR(diagnostics.Conclude(notes));
  return forecast;
}

}  // namespace fabplan
