// A case so small that a test can write any of its tables in a line.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/str_join.h"

#include "analysis/case/case_warnings.h"
#include "common/sheets/source.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {

inline constexpr char kCostsFile[] = "product/costs.csv";
inline constexpr char kOffersFile[] = "headquarters/expansions.csv";
inline constexpr char kPeriodsFile[] = "firm/periods.csv";

// One technology at one fab, for two years.
class OneFabCase : public CaseCopy {
 public:
  OneFabCase() {
    for (const char* folder : {"firm", "headquarters", "manufacturing", "product"}) Remove(folder);
    Put(kPeriodsFile, "period,weeks\n2027,52\n2028,52");
    PutRoute("10,1,1");
    Put("firm/reconfiguration.csv", "technology,increase_cost,decrease_cost\nA,5,5");
    Put("manufacturing/capacity.csv", "facility,capacity\nN,100");
    Put("manufacturing/utilization.csv", "facility,target,idle_cost\nN,0,0");
    Put(kCostsFile, "technology,inventory_cost,outsourcing_cost\nA,1,50");
    PutDemand("100,100");
  }

  void PutRoute(const std::string& numbers) const {
    Put("firm/routes.csv",
        "technology,facility,certified,production_cost,yield,capacity_use\nA,N,yes," + numbers);
  }
  void PutDemand(const std::string& numbers) const {
    Put("product/demand.csv", "technology,2027,2028\nA," + numbers);
  }
  std::vector<double> Demand() const { return Read().product.scenarios.at(0).table.values(); }

  // All that `check` gives, one a line.
  std::string Warnings() const {
    TableSource source = Must(TableSource::Open(path()));
    Diagnostics diagnostics;
    const CaseParts parts = ReadParts(source, std::nullopt, diagnostics);
    if (diagnostics.fault_count() > 0) return "fault: " + diagnostics.faults().front();
    std::vector<std::string> warnings = LikelyMistakes(parts, source);
    warnings.insert(warnings.end(), diagnostics.warnings().begin(), diagnostics.warnings().end());
    return absl::StrJoin(warnings, "\n");
  }
};

}  // namespace fabplan::test
