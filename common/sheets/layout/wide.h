// Headings that are names: a column for each period, for each scenario, or for each pair of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/sheets/layout/header.h"

namespace fabplan {

// One way to read a header's line or lines as names.
class WideReading {
 public:
  // `upper` is null for a header of one line. Each of its cells reaches right as far as the next.
  // The keys in `header.column` have a column of their own, and are not looked for.
  WideReading(const TableContext& table, const Header& header, const Grid::Line* upper,
              const Grid::Line& lower);

  // The schema's columns that the headings give. None if the table is not wide.
  const std::vector<size_t>& keys() const { return keys_; }
  // Whether more than half of the headings were understood.
  bool IsConvincing() const { return 2 * columns_.size() > labels_.size(); }

  // Reports what is ambiguous, doubled or respelt.
  std::vector<Block> Blocks() const;

 private:
  struct Label {
    const Grid::Cell* cell;
    std::string upper;
    std::string lower;
  };
  struct NamedColumn {
    const Label* label;
    std::vector<std::vector<int>> matches;  // For each of keys_.
    size_t number;                          // The schema's column of what it holds.
  };
  using Tier = std::string Label::*;

  void CollectLabels(const Grid::Line* upper, const Grid::Line& lower);
  void JoinTiersIfTheyMakeNames();
  void SplitLabelsIntoTiers();
  bool IsNameOrNumber(const std::string& text) const;
  void FindKeyOf(Tier tier);
  std::optional<NamedColumn> Understand(const Label& label) const;
  void Fault(const std::string& cause) const;

  const TableContext& table_;
  const Header& header_;
  int line_;
  std::vector<Label> labels_;
  std::vector<size_t> keys_;
  std::vector<Tier> tiers_;      // Of each of keys_.
  std::optional<size_t> rival_;  // A key that fits the first tier as well as keys_[0] does.
  std::vector<NamedColumn> columns_;
};

}  // namespace fabplan
