#include "tests/report/browser.h"

#include <unistd.h>

#include <fstream>
#include <stdexcept>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/base/files.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {
namespace {

std::string Whole(const std::string& path) { return ReadFile(path, size_t{64} << 20).value(); }

Finished Browse(const ScratchFolder& scratch, const std::string& action, const std::string& page) {
  std::vector<std::string> words = {"chromium",
                                    "--headless",
                                    "--disable-gpu",
                                    "--disable-quic",
                                    "--no-first-run",
                                    "--disable-background-networking",
                                    "--disable-component-update",
                                    "--disable-sync",
                                    "--hide-scrollbars",
                                    "--user-data-dir=" + (scratch / "profile").string(),
                                    "--window-size=1300,1000",
                                    "--virtual-time-budget=5000",
                                    action,
                                    "file://" + page};
  // Chromium refuses to start as root with its sandbox on.
  if (geteuid() == 0) words.insert(words.begin() + 1, "--no-sandbox");
  return RunToEnd(words, absl::Minutes(2));
}

}  // namespace

bool HasBrowser() { return RunToEnd({"sh", "-c", "command -v chromium"}).exit_status == 0; }

bool CanPrint() { return RunToEnd({"sh", "-c", "command -v pdftotext"}).exit_status == 0; }

std::string PrintedText(const std::string& page) {
  const ScratchFolder scratch;
  const std::string pdf = scratch / "page.pdf";
  const Finished browser = Browse(scratch, "--print-to-pdf=" + pdf, page);
  const Finished reader = RunToEnd({"pdftotext", "-layout", pdf, "-"});
  if (reader.exit_status != 0) throw std::runtime_error("nothing was printed: " + browser.errors);
  return reader.output;
}

std::map<std::string, std::string> Probe(const std::string& page, const std::string& edit) {
  const ScratchFolder scratch;
  const std::string probe =
      Whole(SourcePath("tests/report/layout.js")) + Whole(SourcePath("tests/report/probe.js"));
  const std::string probed =
      absl::StrReplaceAll(Whole(page), {{"<body>", "<body><script>" + probe + "</script>" + edit}});
  // A window cannot be as narrow as a phone, but a frame can.
  std::ofstream(scratch / "page.html")
      << R"(<meta charset="utf-8"><iframe width="1200" height="900" srcdoc=")"
      << absl::StrReplaceAll(probed, {{"&", "&amp;"}, {"\"", "&quot;"}}) << R"("></iframe>)";
  const Finished browser = Browse(scratch, "--dump-dom", scratch / "page.html");

  std::map<std::string, std::string> seen;
  for (absl::string_view line : absl::StrSplit(browser.output, '\n')) {
    const std::vector<std::string> parts = absl::StrSplit(line, ' ');
    if (parts.size() == 3 && parts[0] == "seen") seen[parts[1]] = absl::HexStringToBytes(parts[2]);
  }
  if (seen.empty()) throw std::runtime_error("the probe did not run: " + browser.errors);
  return seen;
}

}  // namespace fabplan::test
