// The files in analysis/report/page/, which the build compiles in.
#pragma once

namespace fabplan::report {

extern const char kPageHtml[];
extern const char kPageStyle[];
extern const char kPageScript[];

}  // namespace fabplan::report
