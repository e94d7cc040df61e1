#include "analysis/planning/forecast.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "analysis/planning/period_order.h"
#include "common/sheets/layout/headings.h"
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
                           {"high", Column::kAmount, true}},
                          /*optional=*/false,
                          /*if_absent=*/nullptr,
                          /*main_number=*/"mean"};

// Which of its forms a forecast takes.
struct ForecastForm {
  bool technologies = false;
  bool facilities = false;
  bool periods = false;
  bool moments = false;
  bool ranges = false;

  Schema Columns() const {
    Schema schema{"", kAnyForecast.name, {{facilities ? "facility" : "technology"}, {"period"}}};
    schema.main_number = kAnyForecast.main_number;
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
ForecastForm FormOfForecast(TableSource& source, const KnownNames& known) {
  ForecastForm form;
  Diagnostics found_again;
  if (const auto rows = Rows::Read(source, kAnyForecast, found_again, known)) {
    for (const Row& row : *rows) {
      form.technologies |= !row.IsBlank("technology");
      form.facilities |= !row.IsBlank("facility");
      form.periods |= !row.IsBlank("period");
      form.moments |= GivesMoments(row);
      form.ranges |= GivesRange(row);
    }
  }
  form.moments |= !form.ranges;
  return form;
}

// Without a case to declare the periods, the headings that are dates or spans of time stand for
// them. They are on the line that heads the technologies or facilities, or the nearest above it.
std::vector<std::string> PeriodsInHeadings(TableSource& source) {
  Diagnostics found_again;
  const std::optional<Grid> grid = source.Read(kAnyForecast, found_again);
  if (!grid) return {};
  const Headings headings(kAnyForecast);
  std::vector<std::string> periods;
  for (const Grid::Line& line : grid->lines()) {
    std::vector<std::string> found;
    bool heads_series = false;
    for (const Grid::Cell& cell : grid->CellsOf(line)) {
      const std::string text = CleanName(grid->Text(cell)).value_or("");
      if (const auto meaning = headings.Match(text)) {
        const std::string& column = kAnyForecast.columns[meaning->column].name;
        heads_series |= column == "technology" || column == "facility";
      }
      const std::vector<DateReading> dates = ReadDate(text);
      const bool is_time = ReadTimeSpan(text) || (!dates.empty() && dates.front().year > 0);
      if (is_time && std::ranges::count(found, text) == 0) found.push_back(text);
    }
    if (!found.empty()) periods = std::move(found);
    if (heads_series) return periods;
  }
  return {};
}

Forecast::Marginal ReadMoments(const Row& row) {
  const double mean = row.Number("mean").value_or(0);
  const double cv = row.Number("cv").value_or(0);
  if (cv >= 1 && !row.IsPercentage("cv")) {
    row.Warn("cv", absl::StrCat("is read as ", 100 * cv, "%; if it means ", cv,
                                "%, write that with its sign, here and in any row like it"));
  }
  return {.mean = mean, .deviation = mean * cv};
}

// With a = likely - low and b = high - low, the triangular distribution has the mean
// low + (a + b) / 3 and the variance (a^2 + b^2 - a b) / 18.
Forecast::Marginal ReadRange(const Row& row) {
  const std::optional<double> low = row.Number("low");
  const std::optional<double> likely = row.Number("likely");
  const std::optional<double> high = row.Number("high");
  if (!low || !likely || !high) return {};
  if (ExceedsBeyondRounding(*low, *high)) {
    row.Fault("low", "is above high " + FormatNumber(*high));
  } else if (ExceedsBeyondRounding(*low, *likely) || ExceedsBeyondRounding(*likely, *high)) {
    row.Fault("likely", absl::StrCat("is not between low ", FormatNumber(*low), " and high ",
                                     FormatNumber(*high)));
  }
  const double top = std::max(*low, *high);
  const double mode = std::clamp(*likely, *low, top);
  const double a = mode - *low;
  const double b = top - *low;
  return {*low + (a + b) / 3, std::sqrt((a * a + b * b - a * b) / 18), true, *low, mode, top};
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
  ForecastForm form = FormOfForecast(source, {});
  // A key that has no column may be in the headings, where only known names can be told.
  const bool wide = !form.periods || (!form.technologies && !form.facilities);
  Firm unnamed;
  if (wide && firm == nullptr) unnamed.SetPeriods(PeriodsInHeadings(source));
  const Firm& named = firm != nullptr ? *firm : unnamed;
  const Names technologies(named.technology_name.values(), "firm/routes.csv");
  const Names facilities(named.facility_name.values(), "firm/routes.csv");
  const Names times(named.period_name.values(),
                    firm != nullptr ? "firm/periods.csv" : "the headings", Names::kPeriods);
  const auto if_any = [&](const Names& names) {
    return wide && names.size() > 0 ? &names : nullptr;
  };
  const KnownNames known{if_any(technologies), if_any(facilities), if_any(times)};
  if (wide) form = FormOfForecast(source, known);
  if (form.technologies && form.facilities) {
    diagnostics.Fault(source.path(),
                      "names both technologies and facilities; a forecast is of demand by "
                      "technology, or of capacity by facility");
    return forecast;
  }
  forecast.of_capacity = form.facilities;
  const Schema schema = form.Columns();
  const auto rows = Rows::Read(source, schema, diagnostics, known);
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
  if (firm != nullptr) AdoptConventions(*firm, source);
  Diagnostics diagnostics;
  Forecast forecast = ReadForecastFrom(source, firm, diagnostics);
  RETURN_IF_ERROR(diagnostics.Conclude(notes));
  return forecast;
}

}  // namespace fabplan
