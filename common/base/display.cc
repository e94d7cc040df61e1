#include "common/base/display.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/stubs/common.h"

#include "common/base/utf8.h"

namespace fabplan {
namespace {

// The bytes of the character at `at`, or 0 if it is a control character or not UTF-8.
size_t PrintableLength(const std::string& text, size_t at) {
  const auto lead = static_cast<unsigned char>(text[at]);
  if (lead < 0x80) return absl::ascii_iscntrl(lead) ? 0 : 1;
  const int length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (at + length > text.size() ||
      !google::protobuf::internal::IsStructurallyValidUTF8(&text[at], length)) {
    return 0;
  }
  const bool c1_control = lead == 0xC2 && static_cast<unsigned char>(text[at + 1]) < 0xA0;
  return c1_control ? 0 : length;
}

size_t CountCharacters(const std::string& text) {
  return text.size() - std::ranges::count_if(text, ContinuesCharacter);
}

}  // namespace

std::string ShowAmount(double value) {
  if (!(std::abs(value) >= 1000 && std::abs(value) < 1e18)) {
    return absl::StrFormat("%.4g", value + 0.0);
  }
  std::string text = absl::StrFormat("%.0f", std::abs(value));
  for (int at = static_cast<int>(text.size()) - 3; at > 0; at -= 3) text.insert(at, ",");
  return value < 0 ? "-" + text : text;
}

std::string ShowPercent(double fraction, int decimals) {
  const double scale = std::pow(10, decimals);
  return absl::StrFormat("%.*f%%", decimals, std::round(100 * fraction * scale) / scale + 0.0);
}

std::string ShowSeconds(double seconds) {
  if (seconds < 59.5) return absl::StrFormat("%.*f s", seconds < 10 ? 2 : 0, seconds);
  const long whole = std::lround(seconds);
  if (whole < 3600) return absl::StrCat(whole / 60, " min ", whole % 60, " s");
  return absl::StrCat(whole / 3600, " h ", whole / 60 % 60, " min");
}

std::string ShowText(const std::string& text) {
  std::string shown;
  for (size_t at = 0; at < text.size();) {
    if (const size_t length = PrintableLength(text, at); length > 0) {
      shown.append(text, at, length);
      at += length;
    } else {
      absl::StrAppendFormat(&shown, "\\x%02x", static_cast<unsigned char>(text[at++]));
    }
  }
  return shown;
}

std::string EscapeMarkdown(const std::string& text) {
  std::string escaped;
  for (char c : ShowText(text)) {
    if (absl::StrContains("\\|<>[]*`&", c)) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string ShowLines(const std::string& text) {
  std::vector<std::string> lines = absl::StrSplit(text, '\n');
  for (std::string& line : lines) line = ShowText(line);
  return absl::StrJoin(lines, "\n");
}

std::string TextTable::ForTerminal(const std::string& indent) const {
  std::vector<size_t> widths(alignment.size());
  for (const std::vector<std::string>& row : rows) {
    for (size_t c = 0; c < row.size(); ++c) {
      widths[c] = std::max(widths[c], CountCharacters(ShowText(row[c])));
    }
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string line = indent;
    for (size_t c = 0; c < row.size(); ++c) {
      const std::string cell = ShowText(row[c]);
      const std::string padding(widths[c] - CountCharacters(cell), ' ');
      absl::StrAppend(&line, alignment[c] == 'r' ? padding + cell : cell + padding, "  ");
    }
    absl::StrAppend(&text, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return text;
}

std::string TextTable::ForMarkdown() const {
  std::string text;
  for (size_t r = 0; r < rows.size(); ++r) {
    for (const std::string& cell : rows[r]) absl::StrAppend(&text, "| ", EscapeMarkdown(cell), " ");
    text += "|\n";
    if (r > 0) continue;
    for (char side : alignment) text += side == 'r' ? "| ---: " : "| --- ";
    text += "|\n";
  }
  return text;
}

}  // namespace fabplan
