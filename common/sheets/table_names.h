// The tables that there are, and which of them a file's or a sheet's name is meant for.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fabplan {

inline constexpr char kFirmFolder[] = "firm";

struct TableName {
  std::string folder;
  std::string table;

  // As "product demand".
  std::string Sheet() const { return folder.empty() ? table : folder + " " + table; }
};

// Of a case: the firm's and each party's.
const std::map<std::string, std::vector<std::string>>& TablesByFolder();
// A plan's if `folder` is empty.
const std::vector<std::string>& TablesOf(const std::string& folder);

// The folder that a name starts with, as "HQ rules" does with headquarters'. Empty if none.
std::string FolderNamedIn(std::string_view name);

// The table of `folder` that `name` is most like, unless the name starts with another folder.
std::optional<TableName> NearestTable(std::string_view name, const std::string& folder);

}  // namespace fabplan
