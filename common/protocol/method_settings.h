// The method's name and settings, as proto/method.proto describes them.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "proto/method.pb.h"

namespace fabplan {

inline constexpr char kFastMethod[] = "fast";  // The default.
inline constexpr char kPaperMethod[] = "paper";
inline constexpr std::array<const char*, 2> kMethodNames = {kFastMethod, kPaperMethod};

bool IsMethodName(const std::string& text);

// With every setting present, so that a log records them all.
proto::MethodSettings DefaultMethodSettings();

// The defaults, with a method's name or the changes in a protobuf text file. Settings that no
// longer have an effect are left out, with a note.
absl::StatusOr<proto::MethodSettings> ReadMethodSettings(const std::string& name_or_file,
                                                         std::vector<std::string>& notes);

// InvalidArgument, naming the first setting that is out of its range.
absl::Status CheckMethodSettings(const proto::MethodSettings& settings);

// Such as "max_steps is 30, and the log has 20". Empty if they are the same.
std::string FirstDifference(const proto::MethodSettings& asked,
                            const proto::MethodSettings& logged);

}  // namespace fabplan
