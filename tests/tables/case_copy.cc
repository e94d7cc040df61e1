#include "tests/tables/case_copy.h"

#include <stdexcept>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

#include "tests/support/status.h"

namespace fabplan::test {

namespace fs = std::filesystem;

CaseCopy::CaseCopy(const std::string& example) {
  fs::copy(ExampleCase(example), path(), fs::copy_options::recursive);
}

std::string CaseCopy::Text(const std::string& file) const {
  return Must(ReadFile(path() + "/" + file, 1 << 20));
}

void CaseCopy::Put(const std::string& file, const std::string& text) const {
  ASSERT_OK(WriteFile(path() + "/" + file, text, Overwrite::kReplace));
}

void CaseCopy::Remove(const std::string& file) const { fs::remove_all(path() + "/" + file); }

void CaseCopy::Replace(const std::string& file, const std::string& from,
                       const std::string& to) const {
  std::string text = Text(file);
  if (absl::StrReplaceAll({{from, to}}, &text) == 0)
    throw std::logic_error(file + " lacks " + from);
  Put(file, text);
}

void CaseCopy::ReplaceEverywhere(const std::string& from, const std::string& to) const {
  std::vector<std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(path())) {
    const fs::path& file = entry.path();
    const std::string relative = file.lexically_relative(path());
    if (file.extension() == ".csv" && Text(relative).find(from) != std::string::npos)
      files.push_back(relative);
  }
  if (files.empty()) throw std::logic_error("the case lacks " + from);
  for (const std::string& file : files) Replace(file, from, to);
}

Case CaseCopy::Read() const { return Must(ReadCase(path())); }

std::string CaseCopy::Faults() const {
  const absl::Status status = ReadCase(path()).status();
  EXPECT_TRUE(status.ok() || absl::IsInvalidArgument(status)) << status;
  return std::string(status.message());
}

std::string CaseCopy::NotesText() const {
  Notes notes;
  Must(ReadCase(path(), &notes));
  return absl::StrJoin(notes, "\n");
}

std::string Dump(const Case& whole) {
  std::string text;
  for (const Table& table : CaseTables(whole)) text += table.name + "\n" + ToCsv(table);
  return text;
}

std::string DumpOfTiny() { return Dump(Must(ReadCase(ExampleCase("tiny")))); }

}  // namespace fabplan::test
