// Opens a report in headless Chromium, with probe.js listening in.
#pragma once

#include <map>
#include <string>

namespace fabplan::test {

bool HasBrowser();
bool CanPrint();

// The text of the page as it prints, in its lines.
std::string PrintedText(const std::string& page);

// What probe.js saw, by name. `edit` is markup to put into the page's body first.
std::map<std::string, std::string> Probe(const std::string& page, const std::string& edit = "");

}  // namespace fabplan::test
