// A release may come to read a column, a table or a unit that earlier ones passed over. So that a
// stored run still finds its case as it was, tables can be read in the edition that its log names.
#pragma once

namespace fabplan {

// A log stores these numbers.
enum class Edition {
  kFirst = 0,      // Releases 0.1.0 and 0.2.0.
  kRealFirms = 1,  // Units, prices, curves on routes, the timing of investments, and tools.
  kLatest = kRealFirms,
};

}  // namespace fabplan
