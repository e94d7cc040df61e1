// What reading found. Readers carry on past a fault, so that one pass lists them all.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

// Lines for standard error, such as that probabilities were normalised. The graver ones start with
// kWarningLabel.
using Notes = std::vector<std::string>;

inline constexpr char kWarningLabel[] = "warning: ";

// As it is printed: "note: ..." or "warning: ...".
std::string LabelledNote(const std::string& note);

class Diagnostics {
 public:
  // `place` is a file and line, such as "product/demand.csv:14".
  void Fault(const std::string& place, const std::string& cause);
  // Something that was accepted, but not exactly as it was written.
  void Note(const std::string& place, const std::string& text);
  // Something that was accepted, but is likely a mistake.
  void Warn(const std::string& place, const std::string& text);

  // Rises with each call of Fault().
  int fault_count() const { return fault_count_; }
  // One line for each cause. A fault that recurs down a table is given once, with its other lines.
  std::vector<std::string> faults() const;
  // Whether faults() leaves some out, for there being too many.
  bool overflowed() const { return overflowed_; }
  const std::vector<std::string>& notes() const { return notes_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // InvalidArgument with the first few faults, one a line. Appends to `notes` unless it is null.
  absl::Status Conclude(Notes* notes) const;

 private:
  // A fault, and the later ones that it stands for.
  struct Finding {
    std::string place;
    std::string cause;
    int repeats = 0;
    std::vector<std::string> lines;  // Of the first few repeats, and of the last.

    void Repeat(const std::string& line);
    std::string Text() const;
  };
  // The faults of one table that differ only in the names and numbers that they quote.
  struct Family {
    Finding whole;
    std::vector<Finding> members;  // Empty once there are too many to list apart.
  };

  int fault_count_ = 0;
  bool overflowed_ = false;
  std::vector<Family> families_;
  std::map<std::string, size_t> family_of_pattern_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

class TableSource;

}  // namespace fabplan
