#pragma once

#include <optional>
#include <string>

#include "common/sheets/diagnostics.h"

namespace fabplan {

// A text file's bytes as UTF-8, with "\n" for every kind of line end. Empty, with a fault at
// `file`, where the encoding cannot be told.
std::optional<std::string> DecodeText(std::string bytes, const std::string& file,
                                      Diagnostics& diagnostics);

}  // namespace fabplan
