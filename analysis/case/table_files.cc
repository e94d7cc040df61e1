#include "analysis/case/table_files.h"

#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/sheets/formats/workbook_reader.h"

namespace fabplan {
namespace {

std::filesystem::path TableFile(const std::string& folder, const std::string& name) {
  return std::filesystem::path(folder) / (name + ".csv");
}

absl::Status CheckRoomForFile(const std::string& file, Overwrite overwrite) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::symlink_status(file, ignored);
  if (!exists(status) || (overwrite == Overwrite::kReplace && !is_directory(status))) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat(ShowText(file), " already exists; choose another --out",
                   is_directory(status) ? "" : ", or replace it with --force"));
}

}  // namespace

absl::Status CheckRoomForTables(const std::vector<std::string>& names, const std::string& path,
                                Overwrite overwrite) {
  // Even --force keeps a workbook, whose other sheets would be lost.
  if (IsWorkbookName(path)) return CheckVacant(path);
  if (absl::EndsWithIgnoreCase(path, ".csv")) {
    return absl::InvalidArgumentError("--out takes a folder or an .xlsx workbook, not a .csv file");
  }
  if (std::error_code ignored; !std::filesystem::is_directory(path, ignored)) {
    return CheckVacant(path);
  }
  for (const std::string& name : names) {
    RETURN_IF_ERROR(CheckRoomForFile(TableFile(path, name), overwrite));
  }
  return absl::OkStatus();
}

absl::Status AddTables(const std::vector<Table>& tables, const std::string& path,
                       Overwrite overwrite) {
  std::vector<std::string> names;
  for (const Table& table : tables) names.push_back(table.name);
  RETURN_IF_ERROR(CheckRoomForTables(names, path, overwrite));
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return WriteTables(tables, path);

  ASSIGN_OR_RETURN(const StagedFolder staged, StagedFolder::Create(path + "/.tables"));
  RETURN_IF_ERROR(WriteCsvFiles(tables, staged.path()));
  for (const std::string& name : names) {
    const std::filesystem::path file = TableFile(path, name);
    std::filesystem::rename(TableFile(staged.path(), name), file, error);
    if (error) return absl::InternalError(absl::StrCat(ShowText(file), ": ", error.message()));
  }
  return absl::OkStatus();
}

}  // namespace fabplan
