#include "common/sheets/diagnostics.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"

namespace fabplan {
namespace {

constexpr size_t kDiagnosticsKept = 1000;
constexpr size_t kFaultsInStatus = 10;
// A few like faults are separate slips. More than this have one cause.
constexpr size_t kLikeFaultsApart = 5;
constexpr size_t kLinesListed = 8;

std::string FindingLine(const std::string& place, const std::string& text) {
  return ShowText(place.empty() ? text : absl::StrCat(place, ": ", text));
}

void KeepOnce(std::string line, std::vector<std::string>& lines) {
  if (lines.size() < kDiagnosticsKept && std::ranges::count(lines, line) == 0)
    lines.push_back(std::move(line));
}

// The "14" of "product/demand.csv:14", or nothing.
std::string LineOfPlace(const std::string& place) {
  const size_t colon = place.find_last_not_of("0123456789");
  return colon != place.npos && place[colon] == ':' ? place.substr(colon + 1) : "";
}

// A cause up to its advice, without what varies from cell to cell: names, numbers and columns.
std::string PatternOfCause(std::string_view cause) {
  std::string pattern;
  for (size_t i = 0; i < cause.size() && cause[i] != ';'; ++i) {
    if (cause[i] == '"' || cause[i] == '(') {
      i = std::min(cause.find(cause[i] == '"' ? '"' : ')', i + 1), cause.size());
    } else if (!absl::ascii_isdigit(cause[i])) {
      pattern += cause[i];
    }
  }
  return pattern;
}

}  // namespace

std::string LabelledNote(const std::string& note) {
  return note.starts_with(kWarningLabel) ? note : "note: " + note;
}

void Diagnostics::Finding::Repeat(const std::string& line) {
  ++repeats;
  if (line.empty() || line == (lines.empty() ? LineOfPlace(place) : lines.back())) return;
  if (lines.size() > kLinesListed) lines.pop_back();
  lines.push_back(line);
}

std::string Diagnostics::Finding::Text() const {
  if (repeats == 0) return FindingLine(place, cause);
  std::string where = lines.empty() ? "" : lines.size() == 1 ? ", in line " : ", in lines ";
  for (size_t i = 0; i < lines.size(); ++i) {
    absl::StrAppend(&where, i == 0 ? "" : i == kLinesListed ? " ... " : ", ", lines[i]);
  }
  return FindingLine(place, absl::StrCat(cause, " (and ", repeats, " more like it", where, ")"));
}

void Diagnostics::Fault(const std::string& place, const std::string& cause) {
  ++fault_count_;
  const std::string line = LineOfPlace(place);
  const std::string pattern =
      place.empty()
          ? cause
          : absl::StrCat(place.substr(0, place.size() - line.size()), "\n", PatternOfCause(cause));
  const Finding finding{place, cause, 0, {}};
  const auto known = family_of_pattern_.find(pattern);
  if (known == family_of_pattern_.end()) {
    overflowed_ |= families_.size() == kDiagnosticsKept;
    if (overflowed_) return;
    family_of_pattern_.emplace(pattern, families_.size());
    families_.push_back({finding, {finding}});
    return;
  }
  auto& [whole, members] = families_[known->second];
  const auto same = std::ranges::find(members, cause, &Finding::cause);
  if (same != members.end() && same->place == place) return;
  whole.Repeat(line);
  if (same != members.end()) {
    same->Repeat(line);
  } else if (members.empty() || members.size() == kLikeFaultsApart) {
    members.clear();
  } else {
    members.push_back(finding);
  }
}

void Diagnostics::Note(const std::string& place, const std::string& text) {
  KeepOnce(FindingLine(place, text), notes_);
}

void Diagnostics::Warn(const std::string& place, const std::string& text) {
  KeepOnce(FindingLine(place, text), warnings_);
}

std::vector<std::string> Diagnostics::faults() const {
  std::vector<std::string> lines;
  for (const auto& [whole, members] : families_) {
    if (members.empty()) lines.push_back(whole.Text());
    for (const Finding& member : members) lines.push_back(member.Text());
  }
  return lines;
}

absl::Status Diagnostics::Conclude(Notes* notes) const {
  if (notes != nullptr) {
    notes->insert(notes->end(), notes_.begin(), notes_.end());
    for (const std::string& warning : warnings_) notes->push_back(kWarningLabel + warning);
  }
  if (fault_count_ == 0) return absl::OkStatus();
  std::vector<std::string> lines = faults();
  if (const size_t count = lines.size(); count > kFaultsInStatus) {
    lines.resize(kFaultsInStatus);
    lines.push_back(absl::StrCat("and ", count - kFaultsInStatus,
                                 " more; for a case, `fabplan check` lists them"));
  }
  return absl::InvalidArgumentError(absl::StrJoin(lines, "\n"));
}

}  // namespace fabplan
