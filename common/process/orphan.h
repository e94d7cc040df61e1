// What a process does when the one that started it is killed.
#pragma once

#include <string>

namespace fabplan {

// A Child dies with its parent. After this call it first removes `file` from `folder`, and then
// the folder if that is empty, since a killed parent cannot. Does nothing in any other process.
void TidyUpIfOrphaned(const std::string& folder, const std::string& file);

}  // namespace fabplan
