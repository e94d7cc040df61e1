// Reads the rows of other tables against the firm's technologies, facilities, periods and routes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/model/firm.h"
#include "common/sheets/rows.h"

namespace fabplan {

// The names of one kind, and the column that refers to them.
template <typename I>
struct Axis {
  const char* column;
  Names names;

  std::optional<I> Of(const Row& row) const {
    const std::optional<int> position = row.Position(column, names);
    return position ? std::optional(I(*position)) : std::nullopt;
  }
  Range<I> all() const { return Range<I>(names.size()); }
  // As `facility "fab-1"`.
  std::string Describe(I i) const { return std::string(column) + " " + Quoted(names[i.value]); }
};

class FirmNames {
 public:
  // Messages name the firm's tables as `source` holds them. It then reads by the firm's
  // conventions.
  FirmNames(const Firm& firm, TableSource& source);

  // A row's technology and facility, which need not make a route.
  struct Pair {
    Technology technology;
    Facility facility;
    std::optional<Route> route;
  };
  std::optional<Pair> PairOf(const Row& row) const;
  // As PairOf, in a table that may hold each pair once.
  std::optional<Pair> ClaimPair(Rows& rows, const Row& row) const;
  std::string Describe(const Pair& pair) const;
  std::string NoRoute(const Pair& pair) const;

  // The group that a row's facility and tool_group name.
  std::optional<ToolGroup> GroupOf(const Row& row) const;
  std::optional<ToolGroup> GroupAt(std::optional<Facility> j, const Row& row) const;
  std::string Describe(ToolGroup g) const;

  KnownNames known() const {
    return {&technologies.names, &facilities.names, &periods.names, nullptr,
            firm_.has_tools() ? &tool_groups : nullptr};
  }

  const Axis<Period> periods;
  const Axis<Technology> technologies;
  const Axis<Facility> facilities;
  const Names tool_groups;  // Each name once, however many facilities have it.

 private:
  const Firm& firm_;
};

// Keeps count of a table that needs one row for each period of each of `series` things, such as
// each technology.
class PeriodCoverage {
 public:
  PeriodCoverage(Rows& rows, const Axis<Period>& periods, int series,
                 std::function<std::string(int)> describe);

  // False, with a fault, if another row has given this period of this series.
  bool Claim(const Row& row, int series, Period t);
  // Says nothing while a row has a name that could not be read, since that is the likely cause.
  void ReportMissing() const;

 private:
  size_t Key(int series, Period t) const;

  Rows& rows_;
  const Axis<Period>& periods_;
  int series_;
  std::function<std::string(int)> describe_;
};

// Has `source` read in the firm's edition, units and currency.
void AdoptConventions(const Firm& firm, TableSource& source);

// The position of the period that a stored plan or log means by `name`, or -1. A date in a workbook
// is named as it is shown, "2027" or "2027-06", but release 0.1.0 stored more of it: "2027-06-30".
int FindStoredPeriod(const Names& periods, const std::string& name);

// The firm with a log's names for its periods, on which that log's fingerprints and seals depend.
// Unchanged unless they are the same periods.
Firm WithStoredPeriods(Firm firm, const std::vector<std::string>& stored);

// The distinct names in a column, sorted. Empty, with a fault, if there are none or too many.
std::vector<std::string> DeclaredNames(Rows& rows, const char* column);

}  // namespace fabplan
