#include "common/sheets/table_names.h"

#include "absl/strings/str_join.h"

#include "common/model/party.h"
#include "common/sheets/cells/text.h"

namespace fabplan {

const std::map<std::string, std::vector<std::string>>& TablesByFolder() {
  static const std::map<std::string, std::vector<std::string>> tables = {
      {kFirmFolder,
       {"periods", "routes", "reconfiguration", "units", "yields", "production_costs", "divisions",
        "tool_groups"}},
      {kHeadquarters, {"expansions", "certifications", "rules", "tools"}},
      {kManufacturing,
       {"capacity", "limits", "utilization", "scenarios", "tool_use", "tool_hours"}},
      {kProduct, {"demand", "costs", "preferences", "scenarios", "stock"}}};
  return tables;
}

const std::vector<std::string>& TablesOf(const std::string& folder) {
  static const std::vector<std::string> plan = {"configuration", "expansions", "certifications",
                                                "tools"};
  return folder.empty() ? plan : TablesByFolder().at(IsProductManager(folder) ? kProduct : folder);
}

std::string FolderNamedIn(std::string_view name) {
  const std::vector<std::string> words = Words(name);
  if (words.empty()) return "";
  if (words[0] == "hq") return kHeadquarters;
  if (words[0] == "mfg") return kManufacturing;
  for (const auto& [folder, tables] : TablesByFolder()) {
    long budget = kSuggestionBudget;
    if (Nearest(words[0], {folder}, budget) != nullptr && words[0].size() <= folder.size() + 1)
      return folder;
  }
  return "";
}

std::optional<TableName> NearestTable(std::string_view name, const std::string& folder) {
  std::vector<std::string> words = Words(name);
  if (const std::string named = FolderNamedIn(name); !named.empty()) {
    if (named != (IsProductManager(folder) ? kProduct : folder)) return std::nullopt;
    words.erase(words.begin());
  }
  const std::string* nearest = NearestInWords(absl::StrJoin(words, " "), TablesOf(folder));
  return nearest == nullptr ? std::nullopt : std::optional(TableName{folder, *nearest});
}

}  // namespace fabplan
