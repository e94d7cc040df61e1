// A simplex basis for the transport problem, from a guess at the prices of capacity. The simplex
// method then has only the guess's error to mend, where from any other basis it needs a pivot for
// nearly every technology and period.
//
// A basis is a tree in the graph whose nodes are the rows and one more for the outside. At given
// prices each technology is a lot-sizing problem, and each need's basic column is the one that
// would serve one more wafer. That leaves a column to choose for each capacity row. Those are taken
// as in Kruskal's method, in the order of how nearly they break even.
#pragma once

#include <span>
#include <vector>

namespace fabplan::subproblem {

// Amounts are wafers and costs are per wafer, with the charge for capacity at the guessed prices.
struct TransportProblem {
  static constexpr int kNone = -1;
  struct Column {
    int need = kNone;  // The rows in which it stands.
    int capacity = kNone;
    double cost = 0;
    double width = 0;
  };
  struct Need {
    double wafers = 0;
    int stock = kNone;  // The column that carries wafers on to the next need.
  };

  std::vector<Column> columns;  // A stock column stands in no row here.
  std::vector<Need> needs;      // Technology by technology, each in the order of time.
  int capacity_rows = 0;
};

// The basic columns: fewer than there are rows if it finds no basis.
std::vector<int> CrashBasis(const TransportProblem& problem);

}  // namespace fabplan::subproblem
