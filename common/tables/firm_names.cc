#include "common/tables/firm_names.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/dates.h"
#include "common/sheets/limits.h"
#include "common/sheets/source.h"

namespace fabplan {
namespace {

std::vector<std::string> DistinctGroupNames(const Firm& firm) {
  std::set<std::string> names;
  for (const ToolGroupName& group : firm.tool_group.values()) names.insert(group.name);
  return {names.begin(), names.end()};
}

}  // namespace

static std::string HomeOfTechnologies(const Firm& firm, TableSource& source) {
  if (firm.own_division.empty()) return source.Label(kFirmFolder, "routes");
  return absl::StrCat("division ", Quoted(firm.own_division), " of ",
                      source.Label(kFirmFolder, "divisions"));
}

FirmNames::FirmNames(const Firm& firm, TableSource& source)
    : periods{"period",
              {firm.period_name.values(), source.Label(kFirmFolder, "periods"), Names::kPeriods}},
      technologies{"technology", {firm.technology_name.values(), HomeOfTechnologies(firm, source)}},
      facilities{"facility", {firm.facility_name.values(), source.Label(kFirmFolder, "routes")}},
      tool_groups(DistinctGroupNames(firm), source.Label(kFirmFolder, "tool_groups")),
      firm_(firm) {
  source.DeclareDivisions(firm.own_division.empty() ? firm.division_name
                                                    : std::vector{firm.own_division});
  AdoptConventions(firm, source);
}

void AdoptConventions(const Firm& firm, TableSource& source) {
  const std::vector<double>& weeks = firm.weeks.values();
  const bool even = !weeks.empty() && std::ranges::count(weeks, weeks[0]) == std::ssize(weeks);
  source.conventions() = {firm.edition, firm.amounts_per, even ? weeks[0] : 0};
  source.DeclareCurrency(firm.currency);
}

std::optional<FirmNames::Pair> FirmNames::PairOf(const Row& row) const {
  const std::optional<Technology> i = technologies.Of(row);
  const std::optional<Facility> j = facilities.Of(row);
  if (!i || !j) return std::nullopt;
  const std::vector<RouteTerms>& routes = firm_.route.values();
  const auto ends = [](const RouteTerms& route) {
    return std::pair(route.technology, route.facility);
  };
  const auto found = std::ranges::lower_bound(routes, std::pair(*i, *j), {}, ends);
  Pair pair{*i, *j, std::nullopt};
  if (found != routes.end() && ends(*found) == std::pair(*i, *j)) {
    pair.route = Route(static_cast<int>(found - routes.begin()));
  }
  return pair;
}

std::optional<FirmNames::Pair> FirmNames::ClaimPair(Rows& rows, const Row& row) const {
  const std::optional<Pair> pair = PairOf(row);
  if (!pair) return std::nullopt;
  const size_t key =
      static_cast<size_t>(pair->technology.value) * facilities.names.size() + pair->facility.value;
  return rows.Claim(row, key, [&] { return Describe(*pair); }) ? pair : std::nullopt;
}

std::string FirmNames::Describe(const Pair& pair) const {
  return absl::StrCat(technologies.Describe(pair.technology), " at ",
                      facilities.Describe(pair.facility));
}

std::string FirmNames::NoRoute(const Pair& pair) const {
  return absl::StrCat(Describe(pair), " is not a route in ", facilities.names.home());
}

std::optional<ToolGroup> FirmNames::GroupOf(const Row& row) const {
  return GroupAt(facilities.Of(row), row);
}

std::optional<ToolGroup> FirmNames::GroupAt(std::optional<Facility> j, const Row& row) const {
  const std::optional<int> position = row.Position("tool_group", tool_groups);
  if (!j || !position) return std::nullopt;
  const std::vector<ToolGroupName>& groups = firm_.tool_group.values();
  const auto key = [](const ToolGroupName& group) { return std::tie(group.facility, group.name); };
  const ToolGroupName wanted{*j, tool_groups[*position]};
  const auto found = std::ranges::lower_bound(groups, key(wanted), {}, key);
  if (found != groups.end() && *found == wanted) {
    return ToolGroup(static_cast<int>(found - groups.begin()));
  }
  row.Fault("tool_group",
            absl::StrCat("is not at ", facilities.Describe(*j), " in ", tool_groups.home()));
  return std::nullopt;
}

std::string FirmNames::Describe(ToolGroup g) const {
  const auto& [j, name] = firm_.tool_group[g];
  return absl::StrCat("tool group ", Quoted(name), " at ", facilities.Describe(j));
}

PeriodCoverage::PeriodCoverage(Rows& rows, const Axis<Period>& periods, int series,
                               std::function<std::string(int)> describe)
    : rows_(rows), periods_(periods), series_(series), describe_(std::move(describe)) {}

size_t PeriodCoverage::Key(int series, Period t) const {
  return static_cast<size_t>(series) * periods_.names.size() + t.value;
}

bool PeriodCoverage::Claim(const Row& row, int series, Period t) {
  return rows_.Claim(row, Key(series, t),
                     [&] { return absl::StrCat(describe_(series), ", ", periods_.Describe(t)); });
}

void PeriodCoverage::ReportMissing() const {
  if (rows_.has_stray_rows()) return;
  std::vector<int> periods_given(series_);
  std::vector<int> series_given(periods_.names.size());
  for (int series = 0; series < series_; ++series) {
    for (Period t : periods_.all()) {
      periods_given[series] += rows_.IsClaimed(Key(series, t));
      series_given[t.value] += rows_.IsClaimed(Key(series, t));
    }
  }
  // A series or a period that is wholly missing is one cause, however many rows it should have.
  const auto report_whole = [this](const std::vector<int>& given, const auto& describe,
                                   const char* clause) {
    const auto first = std::ranges::find(given, 0);
    if (first == given.end()) return;
    const auto others = std::count(first + 1, given.end(), 0);
    rows_.Fault(
        absl::StrCat("the rows for ", describe(static_cast<int>(first - given.begin())), clause,
                     others == 0 ? "" : absl::StrCat(", as are those for ", others, " more")));
  };
  std::vector<int> unexplained = periods_given;
  for (int series = 0; series < series_ && !rows_.source().slips().empty(); ++series) {
    if (periods_given[series] > 0) continue;
    const std::string subject = describe_(series);
    for (const std::string& slip : rows_.source().slips())
      unexplained[series] += subject.ends_with(slip);
  }
  report_whole(unexplained, describe_, " are missing in every period");
  const bool by_period = std::ranges::count(periods_given, 0) + 1 < series_;
  if (by_period) {
    report_whole(
        series_given, [this](int t) { return periods_.Describe(Period(t)); }, " are all missing");
  }
  for (int series = 0; series < series_; ++series) {
    for (Period t : periods_.all()) {
      if (periods_given[series] == 0 || (by_period && series_given[t.value] == 0) ||
          rows_.IsClaimed(Key(series, t)))
        continue;
      rows_.Fault(absl::StrCat("the row for ", describe_(series), ", ", periods_.Describe(t),
                               " is missing"));
    }
  }
}

int FindStoredPeriod(const Names& periods, const std::string& name) {
  if (const int exact = periods.Find(name); exact >= 0) return exact;
  if (const std::vector<int> same = periods.Respelt(name); !same.empty()) {
    return same.size() == 1 ? same[0] : -1;
  }
  if (ReadDate(name).empty()) return -1;
  for (const size_t shown : {sizeof "2027-06" - 1, sizeof "2027" - 1}) {
    if (name.size() <= shown || name[shown] != '-') continue;
    if (const int around = periods.Find(name.substr(0, shown)); around >= 0) return around;
  }
  return -1;
}

Firm WithStoredPeriods(Firm firm, const std::vector<std::string>& stored) {
  const Names periods(firm.period_name.values(), "", Names::kPeriods);
  if (std::ssize(stored) != periods.size()) return firm;
  for (int t = 0; t < periods.size(); ++t) {
    if (FindStoredPeriod(periods, stored[t]) != t) return firm;
  }
  firm.period_name.values() = stored;
  return firm;
}

std::vector<std::string> DeclaredNames(Rows& rows, const char* column) {
  std::set<std::string> names;
  for (const Row& row : rows) {
    if (std::optional<std::string> name = row.Name(column)) names.insert(*std::move(name));
    if (names.size() > limits::kNames) {
      row.Fault(column, absl::StrCat("is one more than the limit of ", limits::kNames, " names"));
      return {};
    }
  }
  if (names.empty())
    rows.Fault(absl::StrCat("has no rows with a ", column, "; it needs at least one"));
  return {names.begin(), names.end()};
}

}  // namespace fabplan
