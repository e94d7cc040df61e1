#include "agents/bidding/question.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "common/numbers_on_wire.h"

namespace fabplan::bidding {
namespace {

template <typename I>
Schedule<I> Unpack(const Firm& firm, Range<I> indices, const double* first) {
  Schedule<I> table(firm.periods(), indices);
  std::copy_n(first, table.values().size(), table.values().begin());
  return table;
}

absl::Status CheckPeriods(const Firm& firm, const proto::Announcement& announcement) {
  const auto& periods = announcement.periods();
  const bool some_allowed =
      announcement.without_stock() && announcement.kind() == proto::Announcement::CONFIGURATION;
  if (periods.empty() ||
      std::ranges::adjacent_find(periods, std::greater_equal()) != periods.end() ||
      *periods.rbegin() >= static_cast<unsigned>(firm.periods().size()) ||
      (!some_allowed && periods.size() != firm.periods().size())) {
    return absl::FailedPreconditionError("its periods do not fit the firm's");
  }
  return absl::OkStatus();
}

absl::Status CheckAnnouncement(const Firm& firm, int situations, const proto::Announcement& said) {
  if (!proto::Announcement::Kind_IsValid(said.kind())) {
    return absl::FailedPreconditionError("it is of an unknown kind");
  }
  const bool priced = said.kind() == proto::Announcement::PRICES;
  const size_t periods = firm.periods().size();
  const size_t cells = periods * firm.routes().size();
  const size_t fabs = periods * firm.facilities().size();
  RETURN_IF_ERROR(CheckPeriods(firm, said));
  RETURN_IF_ERROR(CheckNumbers("starts", said.starts(), priced ? 0 : cells, 0));
  RETURN_IF_ERROR(CheckNumbers("expanded", said.expanded(), fabs, 0));
  RETURN_IF_ERROR(CheckNumbers("expansion_ceiling", said.expansion_ceiling(), fabs, 0));
  RETURN_IF_ERROR(
      CheckNumbers("certified", said.certified(), periods * firm.UncertifiedRoutes().size(), 0, 1));
  return CheckNumbers("prices", said.prices(), priced ? situations * cells : 0);
}

}  // namespace

absl::StatusOr<Question> ReadQuestion(const Firm& firm, int situations,
                                      const proto::Announcement& announcement) {
  if (const absl::Status status = CheckAnnouncement(firm, situations, announcement); !status.ok()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "refused the announcement of round ", announcement.round(), ": ", status.message()));
  }
  Question question;
  question.priced = announcement.kind() == proto::Announcement::PRICES;
  question.without_stock = announcement.without_stock();
  for (const unsigned t : announcement.periods()) question.periods.emplace_back(t);
  question.footprint.expanded = Unpack(firm, firm.facilities(), announcement.expanded().data());
  question.expansion_ceiling =
      Unpack(firm, firm.facilities(), announcement.expansion_ceiling().data());

  question.footprint.certified = {firm.periods(), firm.routes(), 1};
  const std::vector<Route> uncertified = firm.UncertifiedRoutes();
  auto certified = announcement.certified().begin();
  for (Period t : firm.periods()) {
    for (Route r : uncertified) question.footprint.certified(t, r) = *certified++;
  }

  question.stock_given = announcement.stock_given();
  for (int k = 0; k < announcement.stock_size(); k += firm.periods().size() * firm.technologies().size()) question.stock.push_back(Unpack(firm, firm.technologies(), announcement.stock().data() + k));
  if (!question.priced) {
    question.starts = Unpack(firm, firm.routes(), announcement.starts().data());
    return question;
  }
  const size_t cells = question.footprint.certified.values().size();
  for (int k = 0; k < situations; ++k) {
    question.prices.push_back(
        Unpack(firm, firm.routes(), announcement.prices().data() + k * cells));
  }
  return question;
}

}  // namespace fabplan::bidding
