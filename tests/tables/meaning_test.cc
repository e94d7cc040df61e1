// Small cases in which a cell could be taken for what it is not, or lost on being written.
#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "gmock/gmock.h"

#include "analysis/case/case_warnings.h"
#include "analysis/case/period_warnings.h"
#include "analysis/planning/forecast.h"
#include "common/sheets/source.h"
#include "headquarters/model/first_stage.h"
#include "headquarters/tables/rule_table.h"
#include "tests/method/random_case.h"
#include "tests/support/status.h"
#include "tests/tables/one_fab_case.h"

namespace fabplan::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Outsourcing, ThatIsForbiddenNeedsNoPriceAndGetsNoWarning) {
  const OneFabCase copy;
  const std::string header = "technology,inventory_cost,outsourcing_limit,shortage_cost";
  for (const char* rest :
       {",outsourcing_cost\nA,1,0,70,0", ",outsourcing_cost\nA,1,0,70,", "\nA,1,0,70"}) {
    copy.Put(kCostsFile, header + rest);
    EXPECT_EQ(copy.Warnings(), "") << rest;
  }
  for (const char* rest : {",outsourcing_cost\nA,1,5,70,", "\nA,1,5,70"}) {
    copy.Put(kCostsFile, header + rest);
    EXPECT_THAT(copy.Faults(), testing::ContainsRegex(":2: outsourcing_cost.* is empty"));
  }
}

TEST(Warnings, CountYieldAndCapacityUse) {
  const OneFabCase copy;
  copy.PutRoute("10,0.1,1");
  EXPECT_EQ(copy.Warnings(),
            "product/costs.csv: \"A\" is always cheaper to outsource than to make");
  copy.PutRoute("10,0.5,10");
  EXPECT_THAT(copy.Warnings(), HasSubstr("mean demand is 100, which takes 2,000 of capacity"));
  copy.PutDemand("5,5");
  EXPECT_EQ(copy.Warnings(), "");
  copy.PutRoute("10,1,0.05");
  copy.PutDemand("2000,2000");
  EXPECT_EQ(copy.Warnings(), "");
}

TEST(Warnings, NameAProjectThatIsWrittenOnceAboveItsRows) {
  const OneFabCase copy;
  const std::string first =
      "project,facility,period,min_size,max_size,fixed_cost,unit_cost\nAnnex,N,2027,5,5,6,0\n";
  for (const char* names : {",", ",N"}) {
    copy.Put(kOffersFile, first + names + ",2028,5,5,6,0");
    EXPECT_THAT(copy.NotesText(),
                HasSubstr("warning: headquarters/expansions.csv:3: project (column A) is empty"));
  }
  copy.Put(kOffersFile, first + "Annex,,2028,5,5,6,0");
  EXPECT_EQ(copy.Warnings(), "");
}

TEST(Warnings, NameAPeriodsForgottenCell) {
  const OneFabCase copy;
  copy.Put(kPeriodsFile, "period,weeks,discount_factor\n2027,52,0.9\n2028,52,");
  EXPECT_THAT(copy.NotesText(),
              HasSubstr("warning: firm/periods.csv:3: discount_factor (column C) is empty"));
  copy.Put(kPeriodsFile, "period,weeks\n2027,\n2028,52");
  EXPECT_THAT(copy.NotesText(),
              HasSubstr("warning: firm/periods.csv:2: weeks (column B) is empty"));
  copy.Put(kPeriodsFile, "period,weeks,discount_factor\n2027,52,\n2028,52,0.9");
  EXPECT_EQ(copy.Warnings(), "");
}

TEST(Warnings, NameWeeksThatContradictAPeriodsName) {
  const OneFabCase copy;
  copy.Put(kPeriodsFile, "period,weeks\n2027,52\n2028,13");
  EXPECT_THAT(copy.Warnings(),
              HasSubstr("\"2028\" looks like a period of 52 weeks but counts for 13"));
  EXPECT_TRUE(WarnOfContradictedWeeks({"2027Q3", "2027Q4", "2028"}, {13, 13, 13}));
  EXPECT_TRUE(WarnOfContradictedWeeks({"Jan", "Feb"}, {13, 13}));
  EXPECT_TRUE(WarnOfContradictedWeeks({"2027-01-31", "2027-04-30"}, {52, 52}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"2027Q3", "2027Q4", "2028"}, {13, 14, 53}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"2027-01", "2027-02", "2027-03"}, {4, 4, 5}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"2027-01", "2027-04"}, {13, 13}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"Oct", "Jan"}, {13, 13}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"2027-10-01", "2028-01-01"}, {13, 52}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"2027", "2028"}, {1, 1}));
  EXPECT_FALSE(WarnOfContradictedWeeks({"now", "later"}, {13, 500}));
}

TEST(Residues, CountAsTheLimitThatTheyPass) {
  const OneFabCase copy;
  copy.PutDemand("100,-1.4210854715202E-14");
  copy.PutRoute("10,1.0000000000000002,1");
  copy.Put(
      kOffersFile,
      "facility,period,min_size,max_size,fixed_cost,unit_cost\nN,2027,110.00000000000001,110,1,1");
  copy.Put(kCostsFile,
           "technology,inventory_cost,outsourcing_cost,outsourcing_minimum,outsourcing_limit,"
           "shortage_cost\nA,1,50,110.00000000000001,110,70");
  copy.Put("headquarters/rules.csv", "rule,value\nmin_starts,110.00000000000001\nmax_starts,110");
  const Case whole = copy.Read();
  EXPECT_THAT(copy.Demand(), ElementsAre(100, 0));
  EXPECT_EQ(whole.firm.route[Route(0)].yield, 1);
  EXPECT_EQ(whole.options.expansions.at(0).min_size, 110);
  EXPECT_THAT(whole.product.terms.outsourcing_minimum.values(), ElementsAre(110, 110));
  copy.PutDemand("100,-0.0001");
  EXPECT_THAT(copy.Faults(), HasSubstr("is negative"));
}

TEST(DecimalMark, AmongWholeNumbersInACommaSeparatedFileACommaPartsThousands) {
  const OneFabCase copy;
  copy.PutDemand("970,\"1,160\"");
  EXPECT_THAT(copy.Demand(), ElementsAre(970, 1160));
  EXPECT_THAT(copy.NotesText(), HasSubstr("\"1,160\" (column C) is read as 1160"));
  copy.PutDemand("\"97,5\",\"1,160\"");
  EXPECT_THAT(copy.Demand(), ElementsAre(97.5, 1.16));
  copy.Put("product/demand.csv", "technology;2027;2028\nA;970;1,160");
  EXPECT_THAT(copy.Faults(), HasSubstr("is ambiguous"));
}

TEST(Measures, DownTheRowsHaveTheirFaultsOnTheirOwnLines) {
  const OneFabCase copy;
  const std::string start =
      "technology,measure,2027,2028\nA,inventory_cost,1,2\nA,outsourcing_cost,50,";
  copy.Put(kCostsFile, start + "x");
  EXPECT_EQ(copy.Faults(),
            "product/costs.csv:3: outsourcing_cost \"x\" (column D) is not a number");
  copy.Put(kCostsFile, start + "60\nA,inventory_cost,3,4");
  EXPECT_EQ(copy.Faults(),
            "product/costs.csv:4: a duplicate row for inventory_cost; the first is line 2");
  copy.Put(kCostsFile, start + "60\nA,outsourcing_limt,3,4");
  EXPECT_THAT(copy.Warnings(), HasSubstr(":4: \"outsourcing_limt\" (column B) is not read"));
  copy.Put(kCostsFile, "technology,measure,2027,2028\nA,inventory_cost,1,2");
  EXPECT_EQ(copy.Faults(),
            "product/costs.csv:1: the header has no column for \"outsourcing_cost\"");
}

TEST(Forecasts, AreReadInEachLayoutWithOrWithoutACase) {
  const OneFabCase copy;
  const Firm firm = copy.Read().firm;
  const std::string path = copy.Beside("f.csv");
  for (const char* text :
       {"Technology,cv,2027,2028\nA,25%,2000,2100",
        "Forecast\nFab,cv (%),2027,2028\nN,25,2000,2100",
        "technology,measure,2027,2028\nA,mean,2000,2100\n,cv,0.25,0.25",
        ",mean,mean,cv,cv\nperiod,2027,2028,2027,2028\ntechnology,,,,\nA,2000,2100,0.25,0.25"}) {
    SCOPED_TRACE(text);
    ASSERT_OK(WriteFile(path, text, Overwrite::kReplace));
    for (const Firm* given : std::vector<const Firm*>{&firm, nullptr}) {
      const Forecast forecast = Must(ReadForecast(path, given));
      EXPECT_THAT(forecast.periods, ElementsAre("2027", "2028"));
      ASSERT_EQ(forecast.cells.size(), 2);
      EXPECT_EQ(forecast.cells[0].mean, 2000);
      EXPECT_EQ(forecast.cells[1].deviation, 525);
    }
  }
}

TEST(Forecasts, ACvThatLooksLikePercentagePointsGetsAWarning) {
  const ScratchFolder folder;
  const auto notes_on = [&](const std::string& cv) {
    EXPECT_OK(WriteFile(folder / "f.csv", "technology,period,mean,cv\nA,2027,100," + cv,
                        Overwrite::kReplace));
    Notes notes;
    Must(ReadForecast(folder / "f.csv", nullptr, &notes));
    return absl::StrJoin(notes, "\n");
  };
  EXPECT_THAT(notes_on("5"), testing::ContainsRegex("^warning: .*f.csv:2: cv .* is read as 500%"));
  EXPECT_EQ(notes_on("500%"), "");
  EXPECT_EQ(notes_on("0.5"), "");
}

// By its members, since comparing written tables would miss what the writer drops.
template <typename Data>
void ExpectSameData(const Data& read, const Data& written) {
  ForEachField<decltype(read.terms)>([&](const auto& field) {
    EXPECT_EQ((read.terms.*field.member).values(), (written.terms.*field.member).values())
        << field.name;
  });
  ASSERT_EQ(read.scenarios.size(), written.scenarios.size());
  for (size_t s = 0; s < read.scenarios.size(); ++s) {
    EXPECT_EQ(read.scenarios[s].name, written.scenarios[s].name);
    EXPECT_EQ(read.scenarios[s].probability, written.scenarios[s].probability);
    EXPECT_EQ(read.scenarios[s].table.values(), written.scenarios[s].table.values());
  }
}

Case RandomCaseToWrite(std::uint64_t seed) {
  Random random(seed);
  Case whole = RandomCase(random, {.units = seed % 4 > 0,
                                   .hard_numbers = seed % 3 == 0,
                                   .timing = seed % 2 == 0,
                                   .facts = seed % 5 < 3,
                                   .tools = seed % 7 < 3});
  // A writer leaves out a column that holds only its fallback, so make some that do.
  ForEachField<ProductTerms>([&](const auto& field) {
    if (random.Below(3) == 0) Fill(whole.firm, field.fallback, whole.product.terms.*field.member);
  });
  // One rule, since the reader sorts them, in the form that the table allows.
  Rule rule = RandomRules(whole, random).back();
  if (rule.kind < Rule::Kind::kMinStarts) rule.value = 0;
  if (rule.kind == Rule::Kind::kForbidCertification) rule.period.reset();
  if (HasSubject(rule, whole.firm, whole.options)) whole.options.rules = {rule};
  if (!CheckRules(whole.firm, whole.options).ok()) whole.options.rules.clear();
  return whole;
}

TEST(RandomCases, SurviveBeingWrittenAndRead) {
  for (const std::uint64_t seed : Seeds(40)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    const Case written = RandomCaseToWrite(seed);
    const ScratchFolder folder;
    for (const std::string name : {"case", "case.xlsx"}) {
      ASSERT_OK(WriteCase(written, folder / name));
      const Case read = Must(ReadCase(folder / name));
      EXPECT_EQ(read.firm, written.firm);
      EXPECT_EQ(read.options.expansions, written.options.expansions);
      EXPECT_EQ(read.options.certifications, written.options.certifications);
      EXPECT_EQ(read.options.tools, written.options.tools);
      EXPECT_EQ(RuleTable(read.firm, read.options.rules),
                RuleTable(read.firm, written.options.rules));
      ExpectSameData(read.manufacturing, written.manufacturing);
      ExpectSameData(read.product, written.product);
    }
  }
}

}  // namespace
}  // namespace fabplan::test
