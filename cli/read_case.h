// Reading for a command, which tells the user what was not taken exactly as written.
#pragma once

#include <string>

#include "analysis/case/case.h"
#include "common/runtime/effect_runner.h"

namespace fabplan {

inline absl::StatusOr<Case> ReadCaseAloud(const std::string& path,
                                          Edition edition = Edition::kLatest) {
  Notes notes;
  absl::StatusOr<Case> whole = ReadCase(path, &notes, edition);
  PrintNotes(notes);
  return whole;
}

// For a command that takes a case with divisions too.
inline absl::StatusOr<Case> ReadAnyCaseAloud(const std::string& path,
                                             Edition edition = Edition::kLatest) {
  Notes notes;
  absl::StatusOr<Case> whole = ReadAnyCase(path, &notes, edition);
  PrintNotes(notes);
  return whole;
}

}  // namespace fabplan
