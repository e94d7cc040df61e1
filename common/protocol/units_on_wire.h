// A firm's units in the messages that report amounts: a result and an evaluation.
#pragma once

#include <string>

#include "common/base/display.h"
#include "common/model/firm.h"

namespace fabplan {

template <typename Message>
void RecordUnits(const Firm& firm, Message& message) {
  if (firm.amounts_per != TimeUnit::kWeek) message.set_amounts_per(NameOf(firm.amounts_per));
  if (!firm.currency.empty()) message.set_currency(firm.currency);
}

// As "wafer starts a month".
template <typename Message>
std::string UnitOfStarts(const Message& message) {
  return "wafer starts a " + (message.has_amounts_per() ? ShowText(message.amounts_per()) : "week");
}

// As "1,200 USD", or just the amount.
template <typename Message>
std::string ShowMoney(double amount, const Message& message) {
  return ShowAmount(amount) + (message.has_currency() ? " " + ShowText(message.currency()) : "");
}

}  // namespace fabplan
