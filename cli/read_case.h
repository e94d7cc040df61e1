// Reading for a command, which tells the user what was not taken exactly as written.
#pragma once

#include <iostream>
#include <string>

#include "analysis/case.h"

namespace fabplan {

inline void PrintNotes(const Notes& notes) {
  for (const std::string& note : notes) std::cerr << "note: " << note << "\n";
}

inline absl::StatusOr<Case> ReadCaseAloud(const std::string& path) {
  Notes notes;
  absl::StatusOr<Case> whole = ReadCase(path, &notes);
  PrintNotes(notes);
  return whole;
}

}  // namespace fabplan
