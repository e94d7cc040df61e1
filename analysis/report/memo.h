// The decision on one sheet, for the page and the workbook alike.
#pragma once

#include "common/sheets/table.h"
#include "proto/report.pb.h"

namespace fabplan::report {

// Judges each row of the result's explanation.
void AddFindings(proto::RunReport& run);

// `run` has a plan and its prices. Its firm and evaluation are used if they are there.
proto::Memo MemoOf(const proto::RunReport& run);

Table MemoSheet(const proto::Memo& memo);

}  // namespace fabplan::report
