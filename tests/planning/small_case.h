// A case of one technology and one fab, in a few lines of CSV that a test then changes.
#pragma once

#include <map>
#include <string>

#include "common/base/files.h"
#include "tests/support/status.h"

namespace fabplan::test {

using CsvFiles = std::map<std::string, std::string>;  // By path, without ".csv".

inline void WriteCsvFiles(const std::string& folder, const CsvFiles& files) {
  for (const auto& [path, text] : files) {
    EXPECT_OK(WriteFile(folder + "/" + path + ".csv", text, Overwrite::kReplace));
  }
}

// Gives `folder`. `changes` add tables, or take the place of the usual ones.
inline std::string WriteSmallCase(const std::string& folder, CsvFiles changes) {
  changes.insert({{"firm/periods", "period,weeks\n2027,52\n"},
                  {"firm/routes", "technology,facility,production_cost,certified\nA,N,10,yes\n"},
                  {"firm/reconfiguration", "technology,increase_cost,decrease_cost\nA,5,5\n"},
                  {"product/demand", "technology,demand\nA,100\n"},
                  {"product/costs", "technology,inventory_cost,outsourcing_cost\nA,1,50\n"},
                  {"manufacturing/capacity", "facility,capacity\nN,100\n"},
                  {"manufacturing/utilization", "facility,target,idle_cost\nN,0,0\n"}});
  WriteCsvFiles(folder, changes);
  return folder;
}

inline constexpr char kOffersHeader[] = "facility,period,min_size,max_size,fixed_cost,unit_cost\n";

}  // namespace fabplan::test
