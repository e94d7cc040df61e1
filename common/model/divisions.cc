#include "common/model/divisions.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace fabplan {

std::vector<std::string> ManagersOf(const Firm& firm) {
  std::vector<std::string> managers = {kManufacturing};
  if (!firm.divided()) managers.push_back(ProductManager(firm.own_division));
  for (const std::string& name : firm.division_name) managers.push_back(ProductManager(name));
  return managers;
}

int ManagerCount(const Firm& firm) {
  return 1 + std::max(1, static_cast<int>(firm.division_name.size()));
}

std::optional<int> ManagerIndex(const Firm& firm, std::string_view party) {
  const std::vector<std::string> managers = ManagersOf(firm);
  const auto found = std::find(managers.begin(), managers.end(), party);
  if (found == managers.end()) return std::nullopt;
  return static_cast<int>(found - managers.begin());
}

std::vector<std::string> PartiesOf(const Firm& firm) {
  std::vector<std::string> parties = ManagersOf(firm);
  parties.insert(parties.begin(), kHeadquarters);
  return parties;
}

Plan SubFirm::Cut(const Plan& whole) const {
  Plan own = whole;
  own.starts = Cut(whole.starts);
  own.certifications.clear();
  own.allotments.clear();
  const std::vector<Route>& routes = route.values();
  for (Certification certification : whole.certifications) {
    const auto found = std::ranges::lower_bound(routes, certification.route);
    if (found == routes.end() || *found != certification.route) continue;
    certification.route = Route(static_cast<int>(found - routes.begin()));
    own.certifications.push_back(certification);
  }
  return own;
}

CumulativeInvestments SubFirm::Cut(const CumulativeInvestments& whole) const {
  CumulativeInvestments own = whole;
  own.certified = Cut(whole.certified);
  return own;
}

SubFirm SubFirmOf(const Firm& firm, int manager) {
  const bool whole = manager == 0 || !firm.divided();
  SubFirm sub{firm, {}, {}};
  sub.firm.technology_name = {};
  sub.firm.route = {};
  for (Technology i : firm.technologies()) {
    if (!whole && firm.division_of[i] != manager - 1) continue;
    for (Route r : firm.RoutesOf(i)) {
      sub.route.values().push_back(r);
      sub.firm.route.values().emplace_back(firm.route[r]).technology =
          Technology(sub.firm.technologies().size());
    }
    sub.technology.values().push_back(i);
    sub.firm.technology_name.values().push_back(firm.technology_name[i]);
  }
  if (whole) return sub;
  sub.firm.increase_cost = sub.Cut(firm.increase_cost);
  sub.firm.decrease_cost = sub.Cut(firm.decrease_cost);
  sub.firm.division_name = {};
  sub.firm.division_of = {};
  sub.firm.own_division = firm.division_name[manager - 1];
  return sub;
}

absl::Status RefuseDivisions(const Firm& firm, std::string_view what) {
  if (!firm.divided() && firm.own_division.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(std::string(what),
                   " takes only a case with one product manager, and this one has divisions "
                   "(firm/divisions.csv)"));
}

}  // namespace fabplan
