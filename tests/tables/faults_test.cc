// Bad input gets its file, line and cause.
#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "common/sheets/limits.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

struct Slip {
  const char* file;
  const char* from;
  const char* to;
  const char* message;  // After the file's name.
};

constexpr char kDemand[] = "product/demand.csv";

const Slip kSlips[] = {
    {kDemand, "419.15", "-419.15", ":3: demand \"-419.15\" (column D) is negative"},
    {kDemand, "419.15", "(419.15)", ":3: demand \"(419.15)\" (column D) is negative"},
    {kDemand, "419.15", "NaN", ":3: demand \"NaN\" (column D) is not a number"},
    {kDemand, "419.15", "inf", ":3: demand \"inf\" (column D) is not a number"},
    {kDemand, "419.15", "1e999", ":3: demand \"1e999\" (column D) is over the limit of 1e+15"},
    {kDemand, "419.15", "#REF!", ":3: demand \"#REF!\" (column D) is a spreadsheet's error"},
    {kDemand, "419.15", "", ":3: demand (column D) is empty"},
    {kDemand, "419.15", "41%", ":3: demand \"41%\" (column D) is a percentage"},
    {kDemand, "419.15", "\"419.15", ":3: a quote is not closed"},
    {kDemand, "2028,419.15", "2O28,419.15",
     ":3: period \"2O28\" (column C) is not in firm/periods.csv; did you mean \"2028\"?"},
    {kDemand, "2028,419.15", "2027,419.15",
     ":3: a duplicate row for scenario \"demand-1\", technology \"tech-01\", period \"2027\"; the "
     "first is line 2"},
    {kDemand, "demand-1,tech-01,2028,419.15\n", "",
     ": the row for scenario \"demand-1\", technology \"tech-01\", period \"2028\" is missing"},
    {kDemand, "demand-5,tech-03,2028", "demnad-5,tech-03,2028",
     ":31: scenario \"demnad-5\" (column A) is not in product/scenarios.csv; did you mean "
     "\"demand-5\"?"},
    {kDemand, "period,demand", "period,Wafers wanted",
     ":1: the header has no column for \"demand\"; is \"Wafers wanted\" (column D) meant to be "
     "it?"},
    {kDemand, "period,demand", "period,demand,Demand", ":1: columns D and E are both \"demand\""},
    {"product/scenarios.csv", "0.363145278229", "0.263145278229",
     ":2: the probability column (lines 2 to 6) adds up to 0.9;"},
    {"product/preferences.csv", "tech-01,fab-1", "tech-01,fab-2",
     ":2: technology \"tech-01\" at facility \"fab-2\" is not a route"},
    {"product/costs.csv", "33.9842,414.6335", "$33.9842,€414.6335",
     ":2: outsourcing_cost \"€414.6335\" (column D) is in another currency"},
    {"manufacturing/limits.csv", "0.340928", "34", ":3: max_share \"34\" (column C) is above 1"},
    {"manufacturing/utilization.csv", "fab-2,0.9,50\n", "",
     ": the row for facility \"fab-2\" is missing"},
    {"headquarters/expansions.csv", "90.22999", "300",
     ":2: min_size \"300\" (column C) is above max_size 292.5218"},
    {"headquarters/certifications.csv", "fab-2", "\x1b[2Jfab-2",
     ":2: facility \"\\x1b[2Jfab-2\" (column B) holds a control character"},
    {"firm/routes.csv", ",no", ",maybe",
     ":5: certified \"maybe\" (column D) is neither yes nor no"},
    {"firm/periods.csv", "2028", "2028\n2027",
     ":4: a duplicate row for period \"2027\"; the first is line 2"},
    {"firm/reconfiguration.csv", "tech-02,2028", "tech-O2,2028",
     ":5: technology \"tech-O2\" (column A) is not in firm/routes.csv; did you mean \"tech-02\"?"},
};

TEST(Faults, NameTheFileLineAndCause) {
  const CaseCopy copy;
  for (const auto& [file, from, to, message] : kSlips) {
    const std::string clean = copy.Text(file);
    copy.Replace(file, from, to);
    EXPECT_THAT(copy.Faults(), StartsWith(absl::StrCat(file, message)));
    copy.Put(file, clean);
  }
}

TEST(Faults, AMisspeltRouteIsTracedToItsLine) {
  const CaseCopy copy;
  copy.Replace("firm/routes.csv", "tech-03,fab-1", "tech03,fab-1");
  EXPECT_THAT(copy.Faults(), HasSubstr("firm/routes.csv:4: technology \"tech03\" (column A) is not "
                                       "in firm/reconfiguration.csv; did you mean \"tech-03\"?"));
}

TEST(Faults, LinesAreCountedPastBreaksInsideCells) {
  const CaseCopy copy;
  copy.Put("manufacturing/utilization.csv",
           "facility,target,idle_cost,remark\r\n\r\nfab-1,0.9,50,\"a\r\nb\"\r\nfab-2,0.9,x,\r\n");
  EXPECT_THAT(copy.Faults(), StartsWith("manufacturing/utilization.csv:5: idle_cost"));
}

TEST(Faults, StrayQuotesSwallowNoRows) {
  const CaseCopy copy;
  copy.Put(
      "manufacturing/limits.csv",
      "technology,facility,max_share,remark\ntech-01,fab-1,0.5,\"old\ntech-02,fab-2,0.5,\"new\"\n");
  EXPECT_THAT(copy.Faults(), StartsWith("manufacturing/limits.csv:2: a quote is not closed"));
}

TEST(Faults, AbsentAndDoubledTables) {
  const CaseCopy copy;
  copy.Put("product/demnd.csv", copy.Text(kDemand));
  copy.Remove(kDemand);
  copy.Put("product/Costs.tsv", copy.Text("product/costs.csv"));
  copy.Put("product/preferences.csv", "");
  EXPECT_THAT(copy.Faults(), HasSubstr("is \"demnd.csv\" meant to be it?"));
  EXPECT_THAT(copy.Faults(), HasSubstr("product/Costs.tsv: product/costs.csv is the same table"));
  EXPECT_THAT(copy.Faults(), HasSubstr("product/preferences.csv: is empty"));
  EXPECT_THAT(std::string(ReadCase(copy.Beside("nothing")).status().message()),
              HasSubstr("no such folder"));
  EXPECT_THAT(std::string(ReadCase(copy.Beside("")).status().message()),
              HasSubstr("is not a case"));
}

TEST(OptionalRows, MayAllBeAbsent) {
  const CaseCopy copy;
  for (const char* file : {"headquarters/expansions.csv", "headquarters/certifications.csv",
                           "manufacturing/limits.csv", "product/preferences.csv"}) {
    copy.Put(file, copy.Text(file).substr(0, copy.Text(file).find('\n')));
  }
  const Case bare = copy.Read();
  EXPECT_TRUE(bare.options.expansions.empty() && bare.options.certifications.empty());
  EXPECT_THAT(bare.manufacturing.terms.max_share.values(), testing::Each(1));
  EXPECT_THAT(bare.product.terms.share.values(), testing::Each(0));
}

TEST(Probabilities, AreNormalisedOnlyWhereRoundingExplainsTheSum) {
  const CaseCopy copy;
  const auto put = [&](const char* a, const char* b, const char* c) {
    copy.Put("manufacturing/scenarios.csv", absl::StrCat("scenario,probability\ncapacity-1,", a,
                                                         "\ncapacity-2,", b, "\ncapacity-3,", c));
  };
  for (const char* third : {"0.333", "0.33", "33.3%", "0.3333333"}) {
    put(third, third, third);
    EXPECT_DOUBLE_EQ(copy.Read().manufacturing.scenarios[0].probability, 1.0 / 3);
    EXPECT_THAT(copy.NotesText(), HasSubstr("normalised"));
  }
  put("0.1", "0.2", "0.7");
  EXPECT_EQ(copy.NotesText(), "");
  for (const auto& [a, b, c] : {std::array{"0.3", "0.3", "0.3"},
                                {"0.5", "0.49", "0"},
                                {"0.333", "0.333", "0.343"},
                                {"0", "0", "0"}}) {
    put(a, b, c);
    EXPECT_THAT(copy.Faults(), HasSubstr("must sum to 1")) << a << " " << b << " " << c;
  }
}

void PutRules(const CaseCopy& copy, const std::string& rows) {
  copy.Put("headquarters/rules.csv", "rule,technology,facility,period,value\n" + rows);
}

TEST(RuleTable, IsReadSortedWithEachRulesPlace) {
  const CaseCopy copy;
  PutRules(copy,
           "Max capital,,,,80000\nmin_starts,tech-01,fab-1,2028,10\nforce_expansion,,fab-2,,\n");
  const std::vector<Rule> rules = copy.Read().options.rules;
  ASSERT_EQ(rules.size(), 3);
  EXPECT_EQ(rules[0].kind, Rule::Kind::kForceExpansion);
  EXPECT_EQ(rules[0].facility, Facility(1));
  EXPECT_EQ(rules[0].period, std::nullopt);
  EXPECT_EQ(rules[0].place, "headquarters/rules.csv:4");
  EXPECT_EQ(rules[1].technology, Technology(0));
  EXPECT_EQ(rules[1].period, Period(1));
  EXPECT_EQ(rules[2].kind, Rule::Kind::kMaxCapital);
  EXPECT_EQ(rules[2].value, 80000);
}

TEST(RuleTable, RefusesRulesThatAreIllFormedOrIdle) {
  const CaseCopy copy;
  for (const auto& [row, message] : std::vector<std::pair<const char*, const char*>>{
           {"forbid_expansoin,,fab-1,,", "did you mean \"forbid_expansion\"?"},
           {"budget,,,,5", "the rules are force_expansion, "},
           {"max_capital,,fab-1,,5", "facility \"fab-1\" (column C) means nothing to max_capital"},
           {"min_starts,tech-01,fab-1,,", "value (column E) is empty, and min_starts needs it"},
           {"earliest_certification,tech-03,fab-2,,", "period (column D) is empty"},
           {"force_expansion,,fab-1,2027,", "matches no expansion on offer"},
           {"force_certification,tech-01,,,", "matches no certification on offer"},
           {"max_starts,tech-01,fab-2,,5", "matches no route"}}) {
    PutRules(copy, row);
    EXPECT_THAT(copy.Faults(),
                testing::AllOf(StartsWith("headquarters/rules.csv:2: "), HasSubstr(message)));
  }
}

TEST(RuleTable, NamesRulesThatContradictEachOther) {
  const CaseCopy copy;
  PutRules(copy, "force_expansion,,fab-1,,\nmax_starts,,,,900\nmax_capital,,,,100\n");
  EXPECT_THAT(copy.Faults(), testing::AllOf(HasSubstr("rules.csv:2"), HasSubstr("rules.csv:4"),
                                            testing::Not(HasSubstr("rules.csv:3"))));
}

TEST(RuleTable, AMisnamedFileDoesNotGoUnnoticed) {
  const CaseCopy copy;
  copy.Put("headquarters/rule.csv", "rule\n");
  EXPECT_THAT(copy.NotesText(), HasSubstr("is \"rule.csv\" meant to be it?"));
}

TEST(Limits, AreNamedWhenTheyArePassed) {
  const CaseCopy copy;
  std::filesystem::resize_file(copy.path() + "/" + kDemand, limits::kFileBytes + 1);
  EXPECT_THAT(copy.Faults(), HasSubstr("over the limit of 67108864"));
  copy.Put(kDemand, "x" + std::string(limits::kColumns, ','));
  EXPECT_THAT(copy.Faults(), HasSubstr("over the limit of 16384 columns"));
  std::string lines;
  for (size_t i = 0; i < limits::kRows + 2; ++i) lines += "1\n";
  copy.Put(kDemand, lines);
  EXPECT_THAT(copy.Faults(), HasSubstr("over the limit of 1000000 rows"));
  copy.Remove(kDemand);
  copy.Replace("firm/routes.csv", "tech-02", std::string(limits::kNameCharacters + 1, 'x'));
  EXPECT_THAT(copy.Faults(), HasSubstr("longer than the limit of 1000 characters"));
}

}  // namespace
}  // namespace fabplan::test
