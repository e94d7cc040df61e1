#include "tests/support/pencil_case.h"

namespace fabplan::test {

Case PencilCase() {
  const Range<Period> period(1);
  const Range<Technology> technology(1);
  const Range<Facility> facility(1);
  const Range<Route> route(1);
  Case pencil;
  pencil.firm = {By<Period, std::string>(period, "2027"),
                 By<Period>(period, 1),
                 By<Period>(period, 1),
                 By<Technology, std::string>(technology, "logic"),
                 By<Facility, std::string>(facility, "north"),
                 By<Route, RouteTerms>(route, {Technology(0), Facility(0), 10, true}),
                 {period, technology, 4},
                 {period, technology, 12}};
  pencil.options.expansions = {{Facility(0), Period(0), 10, 40, 100, 1}};
  pencil.manufacturing = {
      {By<Route>(route, 1), By<Facility>(facility, 0.5), By<Facility>(facility, 2)},
      {{"poor", 0.5, {period, pencil.firm.capacity_rows(), 80}},
       {"rich", 0.5, {period, pencil.firm.capacity_rows(), 120}}}};
  pencil.product = {
      DefaultTerms<ProductTerms>(pencil.firm),
      {{"quiet", 0.25, {period, technology, 50}}, {"rush", 0.75, {period, technology, 100}}}};
  pencil.product.terms.inventory_cost = {period, technology, 1};
  pencil.product.terms.outsourcing_cost = {period, technology, 30};
  return pencil;
}

}  // namespace fabplan::test
