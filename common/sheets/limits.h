// The largest input that fabplan reads. docs/cases.md states the same figures.
#pragma once

#include <cstddef>

namespace fabplan::limits {

inline constexpr size_t kFileBytes = size_t{64} << 20;  // Also one unpacked part of a workbook.
inline constexpr size_t kUnpackedBytes = size_t{256} << 20;  // All parts of a workbook.
inline constexpr size_t kRows = 1'000'000;                   // Of one table, in its long form.
inline constexpr size_t kCells = 8'000'000;                  // Of one table, empty ones apart.
inline constexpr size_t kXmlNodes = 8'000'000;               // Of one part of a workbook.
// A sheet that fabplan writes with this many cells stays within the limits above.
inline constexpr size_t kSheetCells = 1'100'000;
inline constexpr int kColumns = 16'384;
inline constexpr size_t kRowsAboveHeader = 50;  // Empty ones apart.
inline constexpr size_t kNameCharacters = 1'000;
inline constexpr size_t kPeriods = 1'000;
inline constexpr size_t kNames = 10'000;  // Technologies, facilities or scenarios.
inline constexpr size_t kRules = 10'000;
inline constexpr double kNumber = 1e15;

}  // namespace fabplan::limits
