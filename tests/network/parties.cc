#include "tests/network/parties.h"

#include <stdexcept>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "tests/support/status.h"

namespace fabplan::test {

std::string TextOfFile(const std::string& path) { return Must(ReadFile(path, size_t{1} << 30)); }

std::string RunOrThrow(const std::vector<std::string>& words) {
  const Finished finished = RunToEnd(words);
  if (finished.exit_status == 0) return finished.output;
  throw std::runtime_error(absl::StrJoin(words, " ") + " failed: " + finished.errors);
}

void SplitParties::Split(const std::string& example, const std::string& headquarters) {
  RunOrThrow({"fabplan", "split", ExampleCase(example), "--headquarters", headquarters, "--out",
              scratch_ / "parties"});
}

void SplitParties::EditSettings(const std::string& role, const std::string& before,
                                const std::string& after) {
  const std::string path = Folder(role) + "/" + kSettingsFile;
  std::string text = TextOfFile(path);
  ASSERT_EQ(absl::StrReplaceAll({{before, after}}, &text), 1) << before;
  ASSERT_OK(WriteFile(path, text, Overwrite::kReplace));
}

std::vector<std::string> SplitParties::Words(const std::string& role) const {
  std::vector<std::string> words = {Executable("fabplan-" + role), Folder(role)};
  if (role == kHeadquarters) words.insert(words.end(), {"--out", Out()});
  return words;
}

void SplitParties::ExpectPlanOfLocalRun(const std::string& example,
                                        std::vector<std::string> flags) {
  const std::string local = scratch_ / "local";
  flags.insert(flags.begin(), {"fabplan", "run", ExampleCase(example), "--out", local});
  RunOrThrow(flags);
  for (const char* table : {"configuration", "expansions", "certifications"}) {
    const std::string file = std::string("/plan/") + table + ".csv";
    EXPECT_EQ(TextOfFile(Out() + file), TextOfFile(local + file)) << table;
  }
}

}  // namespace fabplan::test
