// A CSV file as people save it gives the same case as a clean one, or a message that says why not.
#include <algorithm>
#include <random>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"

#include "common/sheets/cells/numbers.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

constexpr char kOffers[] = "headquarters/expansions.csv";
constexpr char kCertificates[] = "headquarters/certifications.csv";

std::string AsUtf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (char16_t unit : text) {
    const char high = static_cast<char>(unit >> 8);
    const char low = static_cast<char>(unit & 0xFF);
    bytes += big_endian ? std::string{high, low} : std::string{low, high};
  }
  return bytes;
}

TEST(CleanCase, PutsEachCellInItsPlace) {
  const Case tiny = CaseCopy().Read();
  const Period late(1);
  EXPECT_THAT(tiny.firm.period_name.values(), testing::ElementsAre("2027", "2028"));
  EXPECT_EQ(tiny.firm.route[Route(3)], (RouteTerms{Technology(2), Facility(1), 94.58555, false}));
  EXPECT_EQ(tiny.firm.increase_cost(late, Technology(1)), 209.0853);
  EXPECT_EQ(tiny.firm.decrease_cost(late, Technology(1)), 86.05001);
  EXPECT_EQ(tiny.options.expansions.at(1),
            (ExpansionOption{Facility(1), late, 59.77389, 196.3754, 38200.76, 35.71432}));
  EXPECT_EQ(tiny.options.certifications.at(0), (CertificationOption{Route(3), 37587.05}));
  EXPECT_EQ(tiny.manufacturing.scenarios.at(1).table(late, Facility(1)), 618.31);
  EXPECT_EQ(tiny.manufacturing.terms.max_share[Route(1)], 0.340928);
  EXPECT_EQ(tiny.manufacturing.terms.target[Facility(0)], 0.9);
  EXPECT_EQ(tiny.manufacturing.terms.idle_cost[Facility(0)], 50);
  EXPECT_EQ(tiny.product.scenarios.at(4).probability, 0.363145278229);
  EXPECT_EQ(tiny.product.scenarios.at(4).table(late, Technology(2)), 787.06);
  EXPECT_EQ(tiny.product.terms.inventory_cost(late, Technology(0)), 44.92132);
  EXPECT_EQ(tiny.product.terms.outsourcing_cost(late, Technology(0)), 429.1979);
  EXPECT_THAT(tiny.product.terms.share.values(), testing::ElementsAre(0.7008894, 0, 0, 0.7684319));
  EXPECT_EQ(tiny.product.terms.violation_cost[Route(3)], 120.5775);
}

TEST(CleanCase, RowOrderChangesNothing) {
  const CaseCopy copy("small");
  copy.Put("headquarters/rules.csv",
           "rule,technology,facility,period,value\nmax_capital,,,,90000\nmin_starts,tech-01,,,"
           "5\nforbid_expansion,,fab-1,,\n");
  const Case before = copy.Read();
  std::mt19937 random(7);
  for (const Table& table : CaseTables(before)) {
    if (table.name == "firm/periods") continue;
    std::vector<std::string> lines = absl::StrSplit(copy.Text(table.name + ".csv"), '\n');
    std::shuffle(lines.begin() + 1, lines.end(), random);
    copy.Put(table.name + ".csv", absl::StrJoin(lines, "\n"));
  }
  EXPECT_EQ(Dump(copy.Read()), Dump(before));
}

TEST(CsvForms, GiveTheSameCase) {
  const std::string header = "technology,facility,cost\n";
  const std::u16string wide = u"technology\tfacility\tcost\r\ntech-03\tfab-2\t37587.05\r\n";
  const CaseCopy copy;
  for (const std::string& text : std::vector<std::string>{
           "\xEF\xBB\xBF\"technology\",facility,cost\r\ntech-03,fab-2,37587.05\r\n",
           "technology,facility,cost\rtech-03,fab-2,37587.05", AsUtf16(u"\uFEFF" + wide, false),
           AsUtf16(u"\uFEFF" + wide, true), AsUtf16(wide, false),
           "technology;facility;cost\ntech-03;fab-2;37587,05\n",
           "sep=;\ntechnology;facility;cost\ntech-03;fab-2;37.587,05 €\n",
           "technology;facility;cost\ntech-03;fab-2;37\xA0"
           "587,05\n",
           "technology;facility;cost\ntech-03;fab-2;37'587.05\n",
           header + "tech-03,fab-2,\"$37,587.05\"\n", header + "tech-03,fab-2,\"37587,05\"\n",
           header + "tech-03,fab-2,3.758705E+04\n", header + "tech-03,fab-2,３７５８７．０５\n",
           header + "\n  \n,,\n tech-03 , \"fab-2\" ,37587.05,\n,,\n",
           header + "tech-03,fab-2,37587.05\nTotal,,37587.05\n",
           "```csv\n" + header + "tech-03,fab-2,37587.05\n```\n",
           "Cost; draft 2, by facility\n\n" + header + "tech-03,fab-2,37587.05\n",
           " Cost ,Remark,FACILITY,Technology\n37587.05,a 12\" line,fab-2,tech-03\n,see below,,\n",
           ",cost,facility,technology,remark\n0,37587.05,fab-2,tech-03,\"two\nlines\"\n"}) {
    copy.Put(kCertificates, text);
    ASSERT_EQ(copy.Faults(), "") << text;
    EXPECT_EQ(Dump(copy.Read()), DumpOfTiny()) << text;
  }
}

TEST(CsvForms, HeadersAsWordsPercentagesAndCapitalsInFileNames) {
  const CaseCopy copy;
  copy.Replace("firm/routes.csv", "production_cost", " Production Cost");
  copy.Replace("firm/routes.csv", "yes", "TRUE");
  copy.Replace("manufacturing/limits.csv", "0.6513921", "65.13921%");
  copy.Remove("manufacturing/utilization.csv");
  copy.Put("manufacturing/Utilization.CSV",
           "Facility;Target;Idle cost\nfab-1;90%;50\nfab-2;90,0 %;50\nTotal;1,8;100\n");
  EXPECT_EQ(Dump(copy.Read()), DumpOfTiny());
}

TEST(CsvForms, AccentsMatchAcrossEncodings) {
  const CaseCopy copy;
  copy.ReplaceEverywhere("fab-2", "Müller Süd");
  const std::string expected = Dump(copy.Read());
  copy.Replace(kCertificates, "ü", "\xFC");
  copy.Replace(kOffers, "ü", "u\u0308");
  copy.Replace("product/preferences.csv", " ", "\u00A0");
  EXPECT_EQ(Dump(copy.Read()), expected);
  EXPECT_THAT(copy.NotesText(), HasSubstr("certifications.csv:2: the file is not UTF-8"));
}

TEST(CsvForms, OtherCodePagesAreRefused) {
  const CaseCopy copy;
  for (const char* name : {"\xD4\xE0\xE1\xF0\xE8\xEA\xE0", "Süd M\xFCller"}) {
    copy.Put(kCertificates, std::string("technology,facility,cost\ntech-03,") + name + ",1\n");
    EXPECT_THAT(copy.Faults(), HasSubstr("certifications.csv:2: the encoding is not UTF-8"));
  }
}

TEST(Units, ThatScaleNothingAreAccepted) {
  const CaseCopy copy;
  copy.Replace(kOffers, "unit_cost\n", "unit_cost\n,-,wafers/week,[WSPW],USD,$ per wafer\n");
  copy.Replace("firm/routes.csv", "certified\n", "certified\nUnits,,€,yes/no\n");
  copy.Replace("product/demand.csv", "period,demand", "period,Demand (wafer starts per week)");
  copy.Replace(kCertificates, "technology", "Quarterly review of costs, in $\ntechnology");
  ASSERT_EQ(copy.Faults(), "");
  EXPECT_EQ(Dump(copy.Read()), DumpOfTiny());
  EXPECT_THAT(copy.NotesText(), HasSubstr("expansions.csv:2: this row of units is left out"));
}

TEST(Units, ThatCannotBeConvertedAreRefused) {
  const std::string header = "facility,period,min_size,max_size,fixed_cost,unit_cost\n";
  const CaseCopy copy;
  for (const auto& [text, fault] : std::vector<std::pair<std::string, std::string>>{
           {header + ",,,,lakh,$", ":2: \"lakh\" (column E) is no unit that is known"},
           {header + ",,wafers/month,,,", "unit_cost needs its unit in its heading too"},
           {header + ",,%,,,", "(column C) is no unit that is known"},
           {header + ",,,,$,EUR", "(column F) is in another currency"},
           {header + "fab-2,2028,-,-,-,-", "min_size \"-\" (column C) is not a number"},
           {"facility,period,min_size,max_size,fixed_cost (lakh),unit_cost",
            "may scale the numbers"},
           {"facility,period,min_size,max_size,fixed_cost ($),unit_cost (€)",
            "another currency"}}) {
    copy.Put(kOffers, text + "\nfab-1,2028,1,2,3,4\n");
    EXPECT_THAT(copy.Faults(), HasSubstr(fault)) << text;
  }
}

TEST(CsvForms, WideTables) {
  const CaseCopy copy;
  const std::string rows =
      "fab-1,capacity-1,595.79,595.79\nfab-2,capacity-1,480.32,480.32\n"
      "fab-1,capacity-2,582.69,582.69\nfab-2,capacity-2,618.31,618.31\n"
      "fab-1,capacity-3,518.66,518.66\nfab-2,capacity-3,1,2\n";
  copy.Put("manufacturing/capacity.csv", "Capacity\nFacility,Scenario,2028,2027,Mean\n" + rows);
  const Schedule<CapacityRow> table = copy.Read().manufacturing.scenarios[2].table;
  EXPECT_THAT(table.values(), testing::ElementsAre(518.66, 2, 518.66, 1));
  EXPECT_THAT(copy.NotesText(), HasSubstr("\"Mean\" (column E) is no period"));

  copy.Put("manufacturing/capacity.csv", "facility,scenario,2028,2O27\n" + rows);
  EXPECT_EQ(copy.Faults(),
            "manufacturing/capacity.csv:1: the header has no column for period \"2027\"; is "
            "\"2O27\" (column D) meant to be it?");
}

struct Respelling {
  const char* first;
  const char* second;
  const char* second_as_saved;
};

TEST(CsvForms, PeriodsThatASpreadsheetRewrote) {
  for (const auto& [first, second, saved] :
       std::vector<Respelling>{{"2027-01", "2027-02", "Feb-27"},
                               {"2027-01", "2027-02", "2/1/2027"},
                               {"2027-01", "2027-02", "01.02.2027"},
                               {"2027-01", "2027-02", "2027-02-01 00:00:00"},
                               {"2027-01", "2027-02", "46419"},
                               {"Jan 2027", "Okt 2027", "1-Oct-27"},
                               {"Feb-27", "Mar-27", "27-Mar"},
                               {"Feb-27", "Mar-27", "3/27/2026"},
                               {"1-2", "3-4", "4-Mar"},
                               {"Jan-27", "Feb-27", "2027-02-28"},
                               {"2027-01-31", "2027-02-28", "Feb-27"},
                               {"2027Q1", "2027Q2", "6/30/2027"},
                               {"FY30", "FY31", "2031"},
                               {"Period 1", "Period 2", "period-02"},
                               {"2030", "2031", "2031.0"},
                               {"2030", "2031", "\"2,031\""},
                               {"2030", "2031", "1/1/2031"},
                               {"2030", "2031", "1905-07-23"}}) {
    const CaseCopy copy;
    copy.ReplaceEverywhere("2028", second);
    copy.Replace("firm/periods.csv", "period\n2027", std::string("period\n") + first);
    copy.ReplaceEverywhere(",2027,", std::string(",") + first + ",");
    const std::string expected = Dump(copy.Read());
    copy.Replace("product/demand.csv", std::string(",") + second + ",",
                 std::string(",") + saved + ",");
    ASSERT_EQ(copy.Faults(), "") << saved;
    EXPECT_EQ(Dump(copy.Read()), expected) << saved;
  }
}

TEST(CsvForms, DatesThatFitTwoPeriodsOrNoneAreRefused) {
  const CaseCopy copy;
  copy.ReplaceEverywhere("2027", "2030-01-02");
  copy.ReplaceEverywhere("2028", "2030-02-01");
  copy.Replace(kOffers, "fab-1,2030-02-01", "fab-1,1/2/2030");
  copy.Replace(kOffers, "fab-2,2030-02-01", "fab-2,2031-02-01");
  EXPECT_THAT(copy.Faults(), HasSubstr(":2: period \"1/2/2030\" (column B) is ambiguous"));
  EXPECT_THAT(copy.Faults(), HasSubstr(":3: period \"2031-02-01\" (column B) is not in"));
}

TEST(CsvForms, NamesThatLostTheirLeadingZeros) {
  const CaseCopy copy;
  copy.ReplaceEverywhere("tech-01", "007");
  const std::string expected = Dump(copy.Read());
  copy.Replace("firm/reconfiguration.csv", "007", "7");
  EXPECT_EQ(Dump(copy.Read()), expected);
}

TEST(DecimalMark, IsSettledByTheOtherNumbers) {
  const CaseCopy copy;
  const auto fixed_cost = [&](const std::string& rows, char separator) {
    std::string header = "facility,period,min_size,max_size,fixed_cost,unit_cost\n";
    std::ranges::replace(header, ',', separator);
    copy.Put(kOffers, header + rows);
    return copy.Read().options.expansions.at(0).fixed_cost;
  };
  EXPECT_EQ(fixed_cost("fab-1,2028,1,2,\"1,234\",0.5", ','), 1234);
  EXPECT_EQ(fixed_cost("fab-1,2028,1,2,1.234,5", ','), 1.234);
  EXPECT_EQ(fixed_cost("fab-1;2028;1;2;1,234;0,5", ';'), 1.234);
  EXPECT_EQ(fixed_cost("fab-1;2028;1;2;1.234;0,5", ';'), 1234);
  EXPECT_EQ(fixed_cost("fab-1;2028;1;2;1,234;5\nfab-2;2028;1;2;1,234,567;5", ';'), 1234);
}

TEST(DecimalMark, IsNeverGuessed) {
  const CaseCopy copy;
  for (const char* text : {"technology,facility,cost\ntech-03,fab-2,\"1,234\"",
                           "technology;facility;cost\ntech-03;fab-2;1,234",
                           "technology;facility;cost\ntech-03;fab-2;1.234"}) {
    copy.Put(kCertificates, text);
    EXPECT_THAT(
        copy.Faults(),
        HasSubstr("234\" (column C) is ambiguous: its mark could be a thousands separator"));
  }
  copy.Replace("product/demand.csv", "419.15", "\"419,15\"");
  EXPECT_THAT(
      copy.Faults(),
      HasSubstr("demand.csv:3: demand \"419,15\" (column D) has another decimal mark than line 2"));
}

TEST(DecimalMark, AnUnquotedCommaIsNotTakenForTwoCells) {
  const CaseCopy copy;
  copy.Replace("product/demand.csv", "419.15", "1,419.15");
  EXPECT_THAT(copy.Faults(), HasSubstr("demand.csv:3: the row has 5 cells and the header 4"));
  copy.Put("manufacturing/utilization.csv",
           "facility,target,idle_cost,remark\nfab-1,0.9,50,\nfab-2,0.9,1,050,\n");
  EXPECT_THAT(copy.Faults(), HasSubstr("utilization.csv:3: the row has 5 cells"));
}

TEST(Numbers, NearMissesHaveNoReading) {
  for (const char* text : {"", ".", "-", "e5", "1e", "1.2.3", "12,34,5", "1 2", "0x10", "10²",
                           "--1", "1_000", "nan", "inf", "5 kg", "1,234.5.6", "1/2", "%"}) {
    const NumberReadings readings = ReadNumber(text);
    EXPECT_FALSE(readings.with_point || readings.with_comma) << text;
  }
  EXPECT_EQ(ReadNumber("12,34,567.5").with_point, 1234567.5);
  EXPECT_EQ(ReadNumber("0,333").with_point, std::nullopt);
}

TEST(Numbers, WrittenOnesReadBackExactly) {
  std::mt19937_64 random(11);
  for (int i = 0; i < 2000; ++i) {
    const double value =
        std::ldexp(static_cast<double>(random() >> 11), static_cast<int>(random() % 120) - 110);
    EXPECT_EQ(ReadNumber(FormatNumber(value)).with_point, value);
  }
  EXPECT_EQ(FormatNumber(100000), "100000");
  EXPECT_EQ(FormatNumber(-0.0), "0");
}

}  // namespace
}  // namespace fabplan::test
