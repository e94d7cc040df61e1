// firm/divisions.csv, and the divisions' folders.
#include <filesystem>
#include <fstream>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "analysis/case/case.h"
#include "analysis/case/case_template.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

class DivisionTables : public testing::Test {
 protected:
  void SetUp() override { ASSERT_OK(WriteTemplate(case_, std::nullopt, true)); }

  std::string FaultsWith(const std::string& file, const std::string& text) {
    std::ofstream(case_ / file) << text;
    return std::string(ReadAnyCase(case_).status().message());
  }
  std::string FaultsOfDivisions(const std::string& rows) {
    return FaultsWith("firm/divisions.csv", "technology,division\n" + rows);
  }

  const ScratchFolder scratch_;
  const std::filesystem::path case_ = scratch_ / "case";
};

TEST_F(DivisionTables, ReadAlikeFromAFolderAndAWorkbook) {
  Notes notes;
  const Case whole = Must(ReadAnyCase(case_, &notes));
  EXPECT_THAT(whole.firm.division_name, testing::ElementsAre("logic", "power"));
  EXPECT_EQ(whole.products()[0].terms.opening_stock.values(), std::vector{1200.0});
  EXPECT_EQ(whole.products()[1].terms.opening_stock.values(), std::vector{0.0});
  ASSERT_OK(WriteCase(whole, scratch_ / "case.xlsx"));
  EXPECT_TRUE(CaseTables(Must(ReadAnyCase(scratch_ / "case.xlsx", &notes))) == CaseTables(whole));
  EXPECT_THAT(notes, testing::Not(testing::Contains(HasSubstr("is not read"))));
}

TEST_F(DivisionTables, GiveEachTechnologyExactlyOneDivision) {
  EXPECT_THAT(FaultsOfDivisions("Logic 28nm,logic\n"),
              HasSubstr(R"(firm/divisions.csv: the row for technology "Power 90nm" is missing)"));
  EXPECT_THAT(FaultsOfDivisions("Logic 28nm,logic\nPower 90nm,power\nLogic 28nm,power\n"),
              testing::AllOf(HasSubstr("firm/divisions.csv:4"), HasSubstr("Logic 28nm")));
  EXPECT_THAT(FaultsOfDivisions("Logic 28nm,logic\nPower 90nm,\n"),
              HasSubstr("firm/divisions.csv:3"));
}

TEST_F(DivisionTables, NeedNamesThatFoldersCanHave) {
  EXPECT_THAT(FaultsOfDivisions("Logic 28nm,logic\nPower 90nm,../power\n"),
              HasSubstr("names a folder"));
  EXPECT_THAT(FaultsOfDivisions("Logic 28nm,logic\nPower 90nm,Logic\n"),
              HasSubstr(R"(is too like "logic" on line 2)"));
}

TEST_F(DivisionTables, MayNotNameAnotherDivisionsTechnology) {
  EXPECT_THAT(FaultsWith("product-logic/stock.csv", "technology,opening_stock\nPower 90nm,5\n"),
              testing::AllOf(HasSubstr("product-logic/stock.csv:2"),
                             HasSubstr(R"(is not in division "logic" of firm/divisions.csv)")));
}

TEST_F(DivisionTables, LeaveNoPlaceForOneProductFolder) {
  std::filesystem::copy(case_ / "product-logic", case_ / "product");
  EXPECT_THAT(std::string(ReadAnyCase(case_).status().message()),
              HasSubstr("product/demand.csv: is for one product manager"));
}

}  // namespace
}  // namespace fabplan::test
