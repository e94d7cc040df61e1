#include "common/sheets/formats/csv_reader.h"

#include <csv.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/files.h"
#include "common/sheets/formats/encoding.h"
#include "common/sheets/layout/headings.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

constexpr size_t kCsvChunkBytes = 1 << 16;

std::string_view TakeUntil(std::string_view& text, char end) {
  const std::string_view piece = text.substr(0, text.find(end));
  text.remove_prefix(std::min(text.size(), piece.size() + 1));
  return piece;
}

char SeparatorOf(std::string_view text, const Schema& schema) {
  const Headings headings(schema);
  text = text.substr(0, kCsvChunkBytes);
  char best = ',';
  // The columns named in a line, and then its fields.
  std::pair<size_t, size_t> most(0, 0);
  for (size_t lines = 0; !text.empty() && lines <= limits::kRowsAboveHeader;) {
    const std::string_view line = TakeUntil(text, '\n');
    lines += line.find_first_not_of(",;\t| ") != line.npos;
    for (char separator : {',', ';', '\t', '|'}) {
      if (line.find(separator) == line.npos) continue;
      std::pair<size_t, size_t> found(0, 0);
      for (std::string_view rest = line; !rest.empty(); ++found.second) {
        found.first += headings.Match(TakeUntil(rest, separator)).has_value();
      }
      // Fields alone show nothing in a list of periods, whose names may hold any mark.
      if (found > most && (found.first > 0 || headings.required() > 1)) {
        most = found;
        best = separator;
      }
    }
  }
  return best;
}

// Strict parsing refuses a quote inside a bare field, as in 12" wafer. Lenient parsing allows it,
// but then no field may span lines: a stray quote would swallow the rows up to the next one.
class CsvParser {
 public:
  CsvParser(Grid& grid, bool strict) : grid_(grid), strict_(strict) {
    csv_init(&parser_, CSV_REPALL_NL | (strict ? CSV_STRICT | CSV_STRICT_FINI : 0));
    csv_set_delim(&parser_, grid.separator());
    csv_set_space_func(&parser_, [](unsigned char c) { return static_cast<int>(c == ' '); });
    // The default grows a long field's buffer by 128 bytes at a time.
    csv_set_blk_size(&parser_, kCsvChunkBytes);
  }
  CsvParser(const CsvParser&) = delete;
  ~CsvParser() { csv_free(&parser_); }

  // DataLoss if the quotes are wrong.
  absl::Status Parse(std::string_view text) {
    while (!text.empty() && status_.ok()) {
      const size_t size = std::min(text.size(), kCsvChunkBytes);
      if (csv_parse(&parser_, text.data(), size, OnField, OnLineEnd, this) != size) FailOnQuotes();
      text.remove_prefix(size);
    }
    if (csv_fini(&parser_, OnField, OnLineEnd, this) != 0) FailOnQuotes();
    return status_;
  }

 private:
  static void OnField(void* data, size_t size, void* self) {
    static_cast<CsvParser*>(self)->AddField({static_cast<const char*>(data), size});
  }
  static void OnLineEnd(int, void* self) {
    auto* parser = static_cast<CsvParser*>(self);
    parser->line_ += 1 + std::exchange(parser->breaks_in_fields_, 0);
    parser->column_ = 0;
  }

  void AddField(std::string_view text) {
    breaks_in_fields_ += static_cast<int>(std::ranges::count(text, '\n'));
    if (breaks_in_fields_ > 0 && !strict_) FailOnQuotes();
    if (status_.ok()) status_ = grid_.Add(line_, column_++, {text});
  }
  void FailOnQuotes() {
    status_.Update(absl::DataLossError(
        absl::StrCat(grid_.Place(line_),
                     ": a quote is not closed; a quote inside a quoted cell is written twice")));
  }

  Grid& grid_;
  bool strict_;
  csv_parser parser_;
  absl::Status status_;
  int line_ = 1;
  int column_ = 0;
  int breaks_in_fields_ = 0;
};

}  // namespace

std::optional<Grid> ReadCsv(const std::string& path, const std::string& label, const Schema& schema,
                            Diagnostics& diagnostics) {
  absl::StatusOr<std::string> bytes = ReadFile(path, limits::kFileBytes);
  if (!bytes.ok()) {
    diagnostics.Fault("", std::string(bytes.status().message()));
    return std::nullopt;
  }
  const std::optional<std::string> decoded = DecodeText(*std::move(bytes), label, diagnostics);
  if (!decoded) return std::nullopt;
  std::string_view text = *decoded;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file.

  const char separator = SeparatorOf(text, schema);
  absl::Status status;
  for (bool strict : {true, false}) {
    Grid grid(label, separator);
    status = CsvParser(grid, strict).Parse(text);
    if (status.ok()) return grid;
    if (!absl::IsDataLoss(status)) break;
  }
  diagnostics.Fault("", std::string(status.message()));
  return std::nullopt;
}

}  // namespace fabplan
