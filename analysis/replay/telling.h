// The story of a negotiation, for a terminal.
#pragma once

#include <string>

#include "analysis/replay/story.h"

namespace fabplan {

// A long table of rounds is thinned out unless `all_rounds` is set.
std::string TellStory(const Story& story, bool all_rounds);

std::string TellRound(const Firm& firm, const Round& round);

}  // namespace fabplan
