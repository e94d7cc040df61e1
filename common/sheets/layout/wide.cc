#include "common/sheets/layout/wide.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

// The one number that a row must have, as in a table of demand.
std::optional<size_t> SoleNumberOf(const Schema& schema) {
  std::optional<size_t> sole;
  for (size_t c = 0; c < schema.columns.size(); ++c) {
    if (schema.main_number != nullptr && schema.columns[c].name == schema.main_number) return c;
    if (IsKey(schema.columns[c]) || schema.columns[c].optional) continue;
    if (sole || schema.columns[c].kind == Column::kName) return std::nullopt;
    sole = c;
  }
  return sole;
}

}  // namespace

WideReading::WideReading(const TableContext& table, const Header& header, const Grid::Line* upper,
                         const Grid::Line& lower)
    : table_(table), header_(header), line_(lower.number) {
  CollectLabels(upper, lower);
  FindKeyOf(&Label::lower);
  if (upper != nullptr && keys_.empty()) JoinTiersIfTheyMakeNames();
  if (upper == nullptr && keys_.empty()) SplitLabelsIntoTiers();
  FindKeyOf(&Label::upper);
  if (keys_.empty()) return;
  for (const Label& label : labels_) {
    if (std::optional<NamedColumn> column = Understand(label))
      columns_.push_back(*std::move(column));
  }
  if (columns_.empty()) keys_.clear();
}

void WideReading::CollectLabels(const Grid::Line* upper, const Grid::Line& lower) {
  const Grid& grid = table_.grid;
  std::span<const Grid::Cell> ahead;
  if (upper != nullptr) ahead = grid.CellsOf(*upper);
  std::string_view above;
  for (const Grid::Cell& cell : grid.CellsOf(lower)) {
    for (; !ahead.empty() && ahead.front().column <= cell.column; ahead = ahead.subspan(1))
      above = grid.Text(ahead.front());
    const std::optional<Headings::Meaning> meaning = table_.headings.Match(grid.Text(cell));
    const bool heads_key = meaning && IsKey(table_.schema.columns[meaning->column]);
    if ((heads_key && upper != nullptr) || std::ranges::count(header_.column, cell.column) > 0) {
      above = {};
      continue;
    }
    labels_.push_back(
        {&cell, CleanName(above).value_or(""), CleanName(grid.Text(cell)).value_or("")});
  }
}

// "Q1" under "2027" is one name.
void WideReading::JoinTiersIfTheyMakeNames() {
  const std::vector<Label> apart = labels_;
  for (Label& label : labels_) {
    // Under a year, "demand" is a number's name and no part of the period's.
    if (!table_.headings.Match(label.lower)) label.lower = label.upper + " " + label.lower;
    label.upper.clear();
  }
  FindKeyOf(&Label::lower);
  if (keys_.empty()) labels_ = apart;
}

bool WideReading::IsNameOrNumber(const std::string& text) const {
  for (size_t c = 0; c < header_.column.size(); ++c) {
    const Names* names = table_.NamesOf(c);
    if (names != nullptr && header_.column[c] == kNoColumn &&
        !table_.headings.NamesIn(text, *names).empty())
      return true;
  }
  const std::optional<Headings::Meaning> meaning = table_.headings.Match(text);
  return meaning && !IsKey(table_.schema.columns[meaning->column]);
}

// "Low 2027" is two names.
void WideReading::SplitLabelsIntoTiers() {
  constexpr size_t kLongestSplit = 80;
  for (Label& label : labels_) {
    const std::string text = label.lower;
    if (text.size() > kLongestSplit || table_.headings.Match(text)) continue;
    for (size_t at = 0; (at = text.find_first_of(" _-/", at)) != text.npos; ++at) {
      if (!IsNameOrNumber(text.substr(0, at)) || !IsNameOrNumber(text.substr(at + 1))) continue;
      label.upper = text.substr(0, at);
      label.lower = text.substr(at + 1);
      break;
    }
  }
  FindKeyOf(&Label::lower);
}

// Takes the key that has the most of its names in this tier.
void WideReading::FindKeyOf(Tier tier) {
  std::vector<std::ptrdiff_t> found(table_.schema.columns.size());
  for (size_t c = 0; c < found.size(); ++c) {
    const Names* names = table_.NamesOf(c);
    if (names == nullptr || header_.column[c] != kNoColumn || std::ranges::count(keys_, c) > 0)
      continue;
    found[c] = std::ranges::count_if(labels_, [&](const Label& label) {
      return !(label.*tier).empty() && !table_.headings.NamesIn(label.*tier, *names).empty();
    });
  }
  const auto best = std::ranges::max_element(found);
  if (*best == 0) return;
  const auto rival = std::find(best + 1, found.end(), *best);
  if (keys_.empty() && rival != found.end()) rival_ = rival - found.begin();
  keys_.push_back(best - found.begin());
  tiers_.push_back(tier);
}

std::optional<WideReading::NamedColumn> WideReading::Understand(const Label& label) const {
  NamedColumn column{&label, {}, 0};
  for (size_t k = 0; k < keys_.size(); ++k) {
    column.matches.push_back(table_.headings.NamesIn(label.*tiers_[k], *table_.NamesOf(keys_[k])));
    if (column.matches.back().empty()) return std::nullopt;
  }
  std::optional<size_t> number =
      header_.measures.empty() ? SoleNumberOf(table_.schema) : header_.measures.front();
  // A tier that gives no key says which number the column holds.
  for (const Tier tier : {&Label::upper, &Label::lower}) {
    if ((label.*tier).empty() || std::ranges::count(tiers_, tier) > 0) continue;
    const std::optional<Headings::Meaning> meaning = table_.headings.Match(label.*tier);
    if (!meaning || IsKey(table_.schema.columns[meaning->column])) return std::nullopt;
    number = meaning->column;
  }
  if (!number) return std::nullopt;
  column.number = *number;
  return column;
}

void WideReading::Fault(const std::string& cause) const {
  table_.diagnostics.Fault(table_.grid.Place(line_), cause);
}

std::vector<Block> WideReading::Blocks() const {
  const std::vector<Column>& schema = table_.schema.columns;
  if (rival_ && !columns_.empty()) {
    Fault(
        absl::StrCat("the headings are ambiguous: ", table_.grid.Describe(*columns_[0].label->cell),
                     " could be a ", schema[keys_[0]].name, " or a ", schema[*rival_].name,
                     "; give one of the two a column of its own"));
  }
  std::map<std::vector<int>, std::vector<int>> columns_by_names;
  std::vector<bool> noted(keys_.size());
  for (const auto& [label, matches, number] : columns_) {
    std::vector<int> position(schema.size(), -1);
    for (size_t k = 0; k < keys_.size(); ++k) {
      const Names& names = *table_.NamesOf(keys_[k]);
      const std::string& written = label->*tiers_[k];
      const std::string& name = names[matches[k][0]];
      position[keys_[k]] = matches[k][0];
      if (matches[k].size() == 1 && (written == name || noted[k])) continue;
      const std::string heading =
          absl::StrCat(Quoted(written), " (column ", ColumnLetters(label->cell->column), ")");
      const std::string reading = absl::StrCat(schema[keys_[k]].name, " ", Quoted(name));
      if (matches[k].size() > 1) {
        Fault(absl::StrCat(heading, " is ambiguous: it could be ", reading, " or ",
                           Quoted(names[matches[k][1]])));
      } else {
        noted[k] = true;
        table_.diagnostics.Note(
            table_.grid.Place(line_),
            absl::StrCat(heading, " is read as ", reading, ", and others like it likewise"));
      }
    }
    int& column =
        columns_by_names.try_emplace(position, schema.size(), kNoColumn).first->second[number];
    if (column != kNoColumn) {
      Fault(absl::StrCat("columns ", ColumnLetters(column), " and ",
                         ColumnLetters(label->cell->column), " are both ",
                         Quoted((*table_.NamesOf(keys_[0]))[matches[0][0]]), "; keep one"));
    }
    column = label->cell->column;
  }
  std::vector<Block> blocks;
  blocks.reserve(columns_by_names.size());
  for (const auto& [position, column] : columns_by_names) blocks.push_back({position, column});
  return blocks;
}

}  // namespace fabplan
