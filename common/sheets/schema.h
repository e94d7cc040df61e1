// What a reader expects of one table.
#pragma once

#include <string>
#include <vector>

#include "common/model/edition.h"
#include "common/sheets/table.h"

namespace fabplan {

struct Column {
  enum Kind {
    kName,
    kAmount,    // From 0 to limits::kNumber.
    kFraction,  // From 0 to 1, or a percentage.
    kFactor,    // As an amount, but it may be written as a percentage.
  };

  std::string name;
  Kind kind = kName;
  bool optional = false;  // Whether the header may lack it. Its cells are then all blank.
  // Another column that may make this one needless, so that a header with that may lack this.
  const char* excused_by = nullptr;
  Edition since = Edition::kFirst;  // An earlier edition passes it over.
  bool per_wafer = false;           // Tells the hours that a wafer takes from a rate of hours.
};

struct Schema {
  std::string folder;  // "firm", a party, or empty for a plan's tables.
  std::string name;
  std::vector<Column> columns;
  bool optional = false;  // Whether the whole table may be absent.
  // What its absence means, for a note. Null for a table that most cases do without.
  const char* if_absent = nullptr;
  // Of several numbers, the one that a heading such as "2027" stands for when it names none.
  const char* main_number = nullptr;
  Edition since = Edition::kFirst;  // An earlier edition takes it to be absent.

  // The header with no rows yet, for a writer to fill in the order of `columns`.
  Table NewTable() const {
    Table table{folder.empty() ? name : folder + "/" + name, {}, {}};
    for (const Column& column : columns) table.columns.push_back(column.name);
    return table;
  }
};

}  // namespace fabplan
