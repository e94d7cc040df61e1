// Seeded fuzzing of the parsers. FABPLAN_SEEDS=N tries N seeds of each, best under a sanitizer.
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "common/base/display.h"
#include "common/base/random.h"
#include "common/base/text_proto.h"
#include "common/net/address.h"
#include "common/policy/policy_settings.h"
#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/units.h"
#include "common/sheets/formats/formula.h"
#include "common/sheets/formats/number_format.h"
#include "common/sheets/formats/xml_package.h"
#include "common/sheets/names.h"
#include "proto/experiment.pb.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {
namespace {

int SeedsToFuzz(int usual) {
  const char* asked = std::getenv("FABPLAN_SEEDS");
  return asked == nullptr ? usual : std::atoi(asked);
}

template <typename T>
const T& OneOf(const std::vector<T>& choices, Random& random) {
  return choices[random.Below(static_cast<int>(choices.size()))];
}

// Random bytes alone would rarely get past a parser's first check, so most edits use `words`.
std::string Mutated(std::string text, const std::vector<std::string>& words, Random& random) {
  static const std::vector<std::string> marks = {
      "\"",   ",", ";",           "\t",    "\n",     "\r",
      " ",    ".", "-",           "e",     "%",      "0",
      "9",    "'", "=",           "(",     ")",      "[",
      "]",    ":", "$",           "\\",    "\xFF",   "\xC3",
      "\xA0", "€", "99999999999", "1e999", "4e-324", std::string(1, '\0')};
  const auto place = [&] {
    return static_cast<size_t>(random.Below(static_cast<int>(text.size()) + 1));
  };
  for (int edits = 1 + random.Below(3); edits > 0; --edits) {
    const int kind = random.Below(5);
    size_t at = place();
    size_t length = random.Below(3);
    if (kind < 2) {  // A whole cell, attribute or value.
      at = std::min(text.find_first_of(",\n\">", at), text.size() - 1) + 1;
      length = text.find_first_of(",\n\"<", at) - at;
    }
    const std::string piece = kind < 3    ? OneOf(words, random)
                              : kind == 3 ? OneOf(marks, random)
                                          : text.substr(place(), random.Below(40));
    text.replace(std::min(at, text.size()), length, piece);
  }
  return text;
}

void ExpectPrintableRefusal(const absl::Status& status) {
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  const std::string message(status.message());
  EXPECT_FALSE(message.empty());
  EXPECT_EQ(ShowLines(message), message);
}

// Whatever is accepted must be a case that can be written and read back.
void ExpectCaseOrRefusal(const std::string& path, const std::string& again) {
  const absl::StatusOr<Case> read = ReadCase(path);
  if (!read.ok()) return ExpectPrintableRefusal(read.status());
  for (const Table& table : CaseTables(*read)) {
    const std::filesystem::path file = absl::StrCat(again, "/", table.name, ".csv");
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file) << ToCsv(table);
  }
  EXPECT_EQ(Dump(Must(ReadCase(again))), Dump(*read));
  std::filesystem::remove_all(again);
}

TEST(Fuzz, CsvLayouts) {
  const CaseCopy copy;
  copy.Put("manufacturing/capacity.csv",
           "Capacity\nFab,2027,,,2028\n,capacity-1,capacity-2,capacity-3,capacity-1,capacity-2,"
           "capacity-3\nfab-1,1,2,3,4,5,6\nfab-2,7,8,9,10,11,12\nTotal,8,10,12,14,16,18\n");
  copy.Put("product/costs.csv",
           "Node,inventory_cost,outsourcing_cost\n,$,$\ntech-01,1,2\ntech-02,3,4\ntech-03,5,6\n");
  copy.Put("headquarters/rules.csv",
           "rule,technology,facility,period,value\nmax_starts,,,2027,900\n");
  const std::vector<Table> tables = CaseTables(copy.Read());
  const std::vector<std::string> words = {
      "",     "Total",   "Year",  "Quarter", "Fab",      "period",       "scenario",
      "2027", "Q1 FY27", "fab-1", "tech-01", "demand-1", "\ndemand-2\n", "$ -",
      "5%",   "demand",  "weeks", "\n\n",    "cost (k$)"};
  for (int seed = 1; seed <= SeedsToFuzz(150) && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string file = OneOf(tables, random).name + ".csv";
    const std::string clean = copy.Text(file);
    const std::string text = Mutated(clean, words, random);
    SCOPED_TRACE(absl::StrCat("seed ", seed, ", ", file, ":\n", text));
    std::ofstream(copy.path() + "/" + file) << text;
    ExpectCaseOrRefusal(copy.path(), copy.Beside("again"));
    std::ofstream(copy.path() + "/" + file) << clean;
  }
}

TEST(Fuzz, WorkbookXml) {
  const ScratchFolder folder;
  const std::string sample = SourcePath("tests/tables/samples/tiny-libreoffice.xlsx");
  const XmlPackage package = Must(XmlPackage::Open(sample, "sample"));
  const std::vector<std::string> words = {
      "",      "0",          "-1",          "s",           "str",   "d",          "e",
      "b",     "inlineStr",  "shared",      "hidden",      "A1",    "XFD1048576", "A1:XFD9",
      "C9:A1", "2147483647", "nan",         "inf",         "1e308", "yyyy",       "0%",
      "[$",    "_xD800_",    "SUM(A1:Z99)", "<f>A1+1</f>", "../x"};
  for (int seed = 1; seed <= SeedsToFuzz(60) && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string part = OneOf(package.Parts(), random);
    SCOPED_TRACE(absl::StrCat("seed ", seed, ", ", part));
    std::filesystem::copy(sample, folder / "a.xlsx",
                          std::filesystem::copy_options::overwrite_existing);
    ASSERT_OK(ReplaceParts(folder / "a.xlsx",
                           {{part, Mutated(Must(package.Unpack(part)), words, random)}}));
    ExpectCaseOrRefusal(folder / "a.xlsx", folder / "again");
  }
}

TEST(Fuzz, Cells) {
  const std::vector<std::string> words = {"1,234.5",
                                          "($1.2E+03)",
                                          " €-   ",
                                          "25 %",
                                          "2027-02-28 00:00",
                                          "Q1 FY27",
                                          "1Q27",
                                          "Mär-27",
                                          "WW53",
                                          "wafers/week",
                                          "[$¥-411]#,##0;\\(0\\)",
                                          "mmm\\-yy",
                                          "SUM($A$1:B2,-3^2)",
                                          "１２"};
  const Names periods({"2027", "Feb-27", "FY27-Q1", "2027-03-31"}, "", Names::kPeriods);
  const SheetNumbers numbers = {{{1, 0}, 2}, {{2, 1}, NAN}};
  for (int seed = 1; seed <= SeedsToFuzz(5000) && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string text = Mutated(OneOf(words, random), words, random);
    SCOPED_TRACE(absl::StrCat("seed ", seed, ": ", text));
    const NumberReadings readings = ReadNumber(text);
    for (const std::optional<double>& value : {readings.with_point, readings.with_comma}) {
      if (!value || std::isinf(*value)) continue;
      EXPECT_TRUE(*value == 0 || std::isnormal(*value));
      EXPECT_EQ(ReadNumber(FormatNumber(*value)).with_point, value);
    }
    for (const DateReading& date : ReadDate(text))
      EXPECT_TRUE(date.month >= 1 && date.month <= 12 && date.day <= 31);
    for (const int match : periods.Respelt(text)) EXPECT_LT(match, periods.size());
    if (const absl::StatusOr<std::string> name = CleanName(text); name.ok()) {
      EXPECT_EQ(ShowText(*name), *name);
    }
    if (const std::optional<Unit> unit = ReadUnit(text)) {
      EXPECT_TRUE(unit->scale >= 1e-9 && unit->scale <= 1e9);
      EXPECT_EQ(CurrencyNamed(unit->currency), unit->currency);
    }
    EXPECT_LE(NumberFormat::OfCode(text).symbol.size(), text.size());
    long budget = 1000;
    EXPECT_TRUE(std::isfinite(EvaluateFormula(text, {-1, 1}, numbers, budget).value_or(0)));
  }
}

TEST(Fuzz, TextSettings) {
  const std::string clean =
      Must(ReadFile(SourcePath("tests/release/0.1.0/experiment.txtpb"), 1 << 20));
  const std::vector<std::string> words = {
      "{",   "}", "<",      "[1, 2]",      "#", "seeds: 010", "name: \"\\xff\"",
      "nan", "-", "grid {", "\xEF\xBB\xBF"};
  for (int seed = 1; seed <= SeedsToFuzz(1000) && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string text = Mutated(clean, words, random);
    SCOPED_TRACE(absl::StrCat("seed ", seed, ":\n", text));
    proto::ExperimentSettings settings;
    proto::ExperimentSettings again;
    if (const absl::Status status = ParseTextProto(text, "file", settings).status(); !status.ok()) {
      ExpectPrintableRefusal(status);
      continue;
    }
    ASSERT_OK(ParseTextProto(ToTextProto(settings), "file", again).status());
    EXPECT_EQ(ToTextProto(again), ToTextProto(settings));
  }
}

// Parsing only: no name is looked up, and nothing is connected to.
TEST(Fuzz, PolicyNamesAndAddresses) {
  const std::vector<std::string> words = {"buckets:3",  "full", "partial",        "localhost:7000",
                                          "[::1]:7000", "*:1",  "127.0.0.1:65535"};
  for (int seed = 1; seed <= SeedsToFuzz(5000) && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string text = Mutated(OneOf(words, random), words, random);
    SCOPED_TRACE(absl::StrCat("seed ", seed, ": ", text));
    if (const absl::StatusOr<PolicyName> policy = ParsePolicyName(text); policy.ok()) {
      EXPECT_EQ(policy->count > 0, policy->kind.find(':') != std::string::npos);
    } else {
      EXPECT_TRUE(absl::IsInvalidArgument(policy.status()));
    }
    if (const absl::StatusOr<Address> address = ParseAddress(text); address.ok()) {
      EXPECT_TRUE(address->port >= 0 && address->port <= 65535);
      EXPECT_EQ(ShowText(address->host), address->host);
      EXPECT_EQ(Must(ParseAddress(FormatAddress(*address))), *address);
    } else {
      EXPECT_TRUE(absl::IsInvalidArgument(address.status()));
    }
  }
}

// Only runs longer than the usual one reach these.
TEST(Fuzz, WhatItOnceFound) {
  EXPECT_FALSE(ParseAddress(std::string("[::\0]:7000", 10)).ok());
  EXPECT_EQ(CharacterLength(""), 0);
  const CaseCopy copy;
  copy.Put("product/preferences.csv", "tech-01,fab-1,share\n");
  EXPECT_THAT(copy.Faults(), testing::HasSubstr("no column for \"technology\""));
}

TEST(TextSettings, AnOctalNumberKeepsItsValueAndGetsAWarning) {
  const ScratchFolder folder;
  ASSERT_OK(WriteFile(folder / "a.txtpb", "name: \"010\"  # 020\nformat: 010\n"));
  proto::PolicySettings settings;
  testing::internal::CaptureStderr();
  EXPECT_OK(ReadTextProto(folder / "a.txtpb", settings).status());
  EXPECT_EQ(testing::internal::GetCapturedStderr(),
            "warning: " + (folder / "a.txtpb").string() +
                ":2: 010 is read as 8, since a leading 0 makes it octal; write 10 or 8\n");
  EXPECT_EQ(settings.format(), 8);
}

}  // namespace
}  // namespace fabplan::test
