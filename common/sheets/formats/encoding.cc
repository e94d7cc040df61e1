#include "common/sheets/formats/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

using namespace std::string_view_literals;

constexpr char kSaveAsUtf8[] = "; save the file as \"CSV UTF-8\"";

std::string PlaceOfByte(const std::string& file, std::string_view text, size_t offset) {
  return absl::StrCat(file, ":", 1 + std::ranges::count(text.substr(0, offset), '\n'));
}

void UnifyLineEnds(std::string& text) {
  if (text.find('\r') == text.npos) return;
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

std::optional<std::string> ConvertToUtf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  // No byte, nor any pair of them, grows past three.
  std::string text(bytes.size() + 2 * std::ranges::count_if(bytes, [](char c) { return c != 0; }),
                   '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// By the byte-order mark, or else by the zeros in two ASCII letters. Null for one-byte encodings.
const char* WideEncodingOf(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

struct ByteSurvey {
  size_t first_stray = std::string::npos;  // The first byte that is not UTF-8.
  bool has_utf8 = false;                   // Beyond ASCII.
};

ByteSurvey SurveyBytes(std::string_view bytes) {
  ByteSurvey survey;
  for (size_t i = 0; i < bytes.size(); ++i) {
    if (absl::ascii_isascii(bytes[i])) continue;
    if (const int length = CharacterLength(bytes.substr(i)); length > 0) {
      survey.has_utf8 = true;
      i += length - 1;
    } else {
      survey.first_stray = std::min(survey.first_stray, i);
    }
  }
  return survey;
}

// Western words have an accent here and there. Cyrillic, Greek and East Asian code pages give runs
// of high bytes, and Shift JIS puts 0x83 before each katakana.
bool LooksWestern(std::string_view bytes) {
  int run = 0;
  for (char byte : bytes) {
    run = absl::ascii_isascii(byte) || byte == '\xA0' ? 0 : run + 1;
    if (run > 2 || byte == '\x83') return false;
  }
  return true;
}

}  // namespace

std::optional<std::string> DecodeText(std::string bytes, const std::string& file,
                                      Diagnostics& diagnostics) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    diagnostics.Fault(file, absl::StrCat("is a workbook under a CSV file's name", kSaveAsUtf8));
    return std::nullopt;
  }
  if (const char* encoding = WideEncodingOf(bytes)) {
    std::optional<std::string> text = ConvertToUtf8(bytes, encoding);
    if (text) {
      UnifyLineEnds(*text);
    } else {
      diagnostics.Fault(file, absl::StrCat("is ", encoding, " text that is damaged or cut short"));
    }
    return text;
  }
  UnifyLineEnds(bytes);
  const ByteSurvey survey = SurveyBytes(bytes);
  if (survey.first_stray == std::string::npos) return bytes;

  const std::string place = PlaceOfByte(file, bytes, survey.first_stray);
  std::optional<std::string> text;
  if (!survey.has_utf8 && LooksWestern(bytes)) text = ConvertToUtf8(bytes, "WINDOWS-1252");
  if (text) {
    diagnostics.Note(place, "the file is not UTF-8, so its encoding is taken to be Windows-1252");
  } else {
    diagnostics.Fault(
        place,
        absl::StrCat("the encoding is not UTF-8, UTF-16 or Windows-1252, or is a mix of them",
                     kSaveAsUtf8));
  }
  return text;
}

}  // namespace fabplan
