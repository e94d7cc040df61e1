// What a workbook's number formats and formulas say of its cells.
#include <string>
#include <utility>
#include <vector>

#include "gmock/gmock.h"

#include "common/sheets/formats/formula.h"
#include "common/sheets/formats/number_format.h"
#include "common/sheets/formats/saved_values.h"

namespace fabplan::test {
namespace {

TEST(NumberFormats, ShowTheirCurrencyOrPercent) {
  for (const auto& [code, symbol] : std::vector<std::pair<const char*, const char*>>{
           {R"(_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_))", "$"},
           {R"(#,##0.00\ [$€-407])", "€"},
           {R"(_-* #,##0\ _€_-)", ""},
           {R"(0\ "EUR")", "€"},
           {"[$-409]0.0", ""},
           {"0.0%", "%"},
           {R"(0 "wafers")", ""},
           {"[$kr-414] 0", "kr"}}) {
    EXPECT_EQ(NumberFormat::OfCode(code).symbol, symbol) << code;
  }
  EXPECT_EQ(NumberFormat::OfCode(R"("FY"yy)").shown, NumberFormat::kAsYear);
}

TEST(Formulas, AreWorkedOutAsASpreadsheetDoesOrNotAtAll) {
  const SheetNumbers numbers = {{{1, 0}, 2}, {{1, 1}, 30}, {{2, 0}, 5}, {{2, 1}, NAN}};
  long budget = 10'000;
  for (const auto& [formula, value] :
       std::vector<std::pair<const char*, double>>{{"A1+B1*(A2-1)/4", 32},
                                                   {"-A1^2", 4},
                                                   {"2^3^2", 64},
                                                   {"B1*10%", 3},
                                                   {"Z9+1", 1},
                                                   {"SUM(A1:A2, B1, 1)", 38},
                                                   {"AVERAGE(A1:A9)", 3.5},
                                                   {"MAX(A1*20,MIN(B1,Z9))", 40}}) {
    EXPECT_EQ(EvaluateFormula(formula, {0, 0}, numbers, budget), value) << formula;
  }
  EXPECT_EQ(EvaluateFormula("A1+$A$1+B$1", {1, 0}, numbers, budget), 37);
  for (const char* formula :
       {"Other!A1", "B2+1", "SUM(A1:B2)", "IF(A1,1,2)", "1/0", "A1&A2", "", "(("})
    EXPECT_EQ(EvaluateFormula(formula, {0, 0}, numbers, budget), std::nullopt) << formula;
}

TEST(NumberFormats, NameAScaleThatTheyDoNotDivideBy) {
  for (const char* code :
       {R"("$"#,##0.00"k")", R"(0.0\ \M)", "0k", R"(#,##0 "T€")", R"(0.0,"M")", R"(0" Mio. EUR")",
        R"(General"k")", R"([<100]0;0"bn")", R"(0"万円")", R"(0" k/week")", R"("k$"0)"}) {
    EXPECT_NE(NumberFormat::OfCode(code).scale, "") << code;
  }
  for (const char* code : {R"(#,##0,"k")", R"(\$0.0,,\M)", R"([>=1000000]0,,"M";[>=1000]0,"k";0)",
                           R"(0,.0"k")", R"(0"nm")", "0.00E+00", "#,##0,", R"(0!.0,"万")"}) {
    EXPECT_EQ(NumberFormat::OfCode(code).scale, "") << code;
  }
  EXPECT_EQ(NumberFormat::OfCode(R"(#,##0,"k€")").symbol, "€");
}

TEST(NumberFormats, ShowADayAMonthAYearOrNone) {
  using enum NumberFormat::Shown;
  for (const auto& [code, shown] : std::vector<std::pair<const char*, NumberFormat::Shown>>{
           {"dd.mm.yyyy hh:mm:ss.00", kAsDay},
           {R"([$-411]ggge"年"m"月")", kAsMonth},
           {R"([$-404]e"年")", kAsYear},
           {"bbbb", kAsYear},
           {"General", kAsNumber},
           {"[h]:mm:ss.0", kAsNumber},
           {"0.0e+00", kAsNumber}}) {
    EXPECT_EQ(NumberFormat::OfCode(code).shown, shown) << code;
  }
}

TEST(Formulas, TakeNoDefinedNameForACell) {
  long budget = 1000;
  for (const char* formula : {"COST2027*1", "XFE1", "SUM(RATE1)", "Cost2027"})
    EXPECT_EQ(EvaluateFormula(formula, {0, 0}, {}, budget), std::nullopt) << formula;
  EXPECT_EQ(EvaluateFormula("XFD1+1", {0, 0}, {}, budget), 1);
}

// Of each formula in one row of a script's workbook.
std::vector<std::string> VerdictsOnScriptsCells(const std::string& cells) {
  pugi::xml_document xml;
  xml.load_string(("<sheetData><row>" + cells + "</row></sheetData>").c_str());
  const SavedValues values(xml.first_child(), {.never = true});
  std::vector<std::string> verdicts;
  for (pugi::xml_node cell : xml.first_child().first_child()) {
    if (!cell.child("f")) continue;
    const bool sound = values.DoubtOf(cell) == Grid::Doubt::kNone;
    verdicts.emplace_back(values.IsPlaceholder(cell) ? "fault" : sound ? "sound" : "warning");
  }
  return verdicts;
}

TEST(Formulas, OfAScriptAreTrustedOnlyWhereTypedNumbersConfirmThem) {
  using testing::ElementsAre;
  EXPECT_THAT(
      VerdictsOnScriptsCells("<c><f>B1*2</f><v>0</v></c><c><f>C1-5</f><v>0</v></c><c><v>5</v></c>"),
      ElementsAre("sound", "sound"));
  EXPECT_THAT(VerdictsOnScriptsCells("<c><f>Other!A1</f><v>0</v></c><c><f>A1*2</f><v>0</v></c>"),
              ElementsAre("fault", "fault"));
  EXPECT_THAT(
      VerdictsOnScriptsCells("<c><f>Other!A1</f><v>7</v></c><c><f>Other!B1</f><v>0</v></c>"),
      ElementsAre("warning", "warning"));
}

}  // namespace
}  // namespace fabplan::test
