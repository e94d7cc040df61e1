// compare and experiment, through real negotiations.
#include <signal.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>

#include "gmock/gmock.h"

#include "analysis/charts/charts.h"
#include "analysis/experiment/presentation.h"
#include "analysis/experiment/runner.h"
#include "analysis/experiment/summary.h"
#include "analysis/statistics/mean.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "common/base/version.h"
#include "tests/support/paths.h"
#include "tests/support/pencil_case.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan::experiment {
namespace {

namespace fs = std::filesystem;
using test::Must;
using testing::HasSubstr;

std::string TextOf(const fs::path& path) { return Must(ReadFile(path, 1 << 24)); }

template <typename Message>
Message Parsed(const std::string& json) {
  Message message;
  EXPECT_TRUE(FromJson(json, message)) << json;
  return message;
}

TEST(CompareCommand, GivesBothValuesByHand) {
  const test::ScratchFolder scratch;
  ASSERT_OK(WriteCase(test::PencilCase(), scratch / "case"));
  const test::Finished compared =
      test::RunToEnd({"fabplan", "compare", scratch / "case", "--policies", "full", "--gap", "1e-6",
                      "--json", "--out", scratch / "out"});
  ASSERT_EQ(compared.exit_status, 0) << compared.errors;
  EXPECT_EQ(TextOf(scratch / "out/comparison.json"), compared.output);
  const auto comparison = Parsed<proto::Comparison>(compared.output);
  // The best plan starts 50 and does not expand. Its recourses: none; 30 more and 20 bought;
  // 10 idle; 50 more.
  const double optimum = 500 + 0.375 * (420 + 600) + 0.125 * 20 + 0.375 * 700;
  EXPECT_NEAR(comparison.policies(0).true_cost(), optimum, 0.01);
  const proto::Evaluation::Payoffs& payoffs = comparison.policies(0).payoffs();
  EXPECT_NEAR(payoffs.headquarters(), 0, 0.01);
  EXPECT_NEAR(payoffs.manufacturing(), 0.125 * 20, 0.01);
  EXPECT_NEAR(payoffs.product(), 0.375 * 600, 0.01);
  EXPECT_NEAR(payoffs.shared(), 500 + 0.375 * (420 + 700), 0.01);
  EXPECT_THAT(TextOf(scratch / "out/comparison.csv"), HasSubstr(",payoff_product,"));
  // On means, 87.5 starts fit without an expansion.
  EXPECT_NEAR(comparison.value_of_stochastic_solution(),
              875 + 0.25 * 75 + 2.5 + 0.375 * (15 + 600) + 0.375 * 175 - optimum, 0.01);
  // Knowing the pair: 500; 1000 and the expansion; 500 and 10 idle; 1000.
  const double foreseen = 0.125 * 500 + 0.375 * 1120 + 0.125 * 520 + 0.375 * 1000;
  EXPECT_NEAR(comparison.value_of_perfect_information(), optimum - foreseen, 0.01);
}

TEST(CompareCommand, NoPolicyBeatsTheBoundOfFull) {
  const test::Finished compared = test::RunToEnd(
      {"fabplan", "compare", test::ExampleCase("tiny"), "--json", "--no-perfect-information"});
  ASSERT_EQ(compared.exit_status, 0) << compared.errors;
  const auto comparison = Parsed<proto::Comparison>(compared.output);
  ASSERT_GE(comparison.policies_size(), 7);
  const proto::Trial& full =
      *std::ranges::find(comparison.policies(), "full", &proto::Trial::policy);
  EXPECT_NEAR(full.true_cost(), full.objective(), 1e-9 * full.objective());
  for (const proto::Trial& trial : comparison.policies()) {
    EXPECT_GE(trial.true_cost(), full.lower_bound()) << trial.policy();
    EXPECT_NEAR(trial.loss(), trial.true_cost() / full.true_cost() - 1, 1e-12);
    const proto::Evaluation::Payoffs& own = trial.payoffs();
    EXPECT_NEAR(own.headquarters() + own.manufacturing() + own.product() + own.shared(),
                trial.true_cost(), 1e-9 * trial.true_cost());
    EXPECT_EQ(trial.numbers_disclosed() == 0, trial.policy() == "none");
  }
}

TEST(CompareCommand, ClaimsNoValueFromUnprovenPlans) {
  const test::Finished compared = test::RunToEnd(
      {"fabplan", "compare", test::ExampleCase("tiny"), "--policies", "full", "--max-rounds", "2"});
  EXPECT_EQ(compared.exit_status, 3);
  EXPECT_THAT(compared.output, HasSubstr("full is not proven"));
  EXPECT_THAT(compared.output, testing::ContainsRegex("stochastic solution +unknown"));
}

class Experiment : public testing::Test {
 protected:
  static constexpr char kTinyGrid[] =
      "policies: ['none', 'full']\n"
      "grid { technologies: 3 facilities: 2 periods: 1 capacity_scenarios: 2 demand_scenarios: 2 "
      "}\n";

  std::string Settings(const std::string& text) {
    std::ofstream(scratch_ / "grid.txtpb") << text;
    return scratch_ / "grid.txtpb";
  }

  std::vector<std::string> Words(const std::string& text, const std::vector<std::string>& flags) {
    std::vector<std::string> words = {"fabplan", "experiment", Settings(text), "--out", out_};
    words.insert(words.end(), flags.begin(), flags.end());
    return words;
  }

  test::Finished Execute(const std::string& text, const std::vector<std::string>& flags = {}) {
    return test::RunToEnd(Words(text, flags));
  }

  proto::ExperimentSummary Summary() const {
    return Parsed<proto::ExperimentSummary>(TextOf(out_ / kSummaryFile));
  }

  // A run done again would have another time in its record.
  std::map<std::string, std::string> Records() const {
    std::map<std::string, std::string> records;
    std::error_code absent;
    for (const fs::path& file : fs::directory_iterator(out_ / "runs", absent)) {
      if (!file.filename().string().starts_with(".")) records[file] = TextOf(file);
    }
    return records;
  }

  const test::ScratchFolder scratch_;
  const fs::path out_ = scratch_ / "out";
};

TEST_F(Experiment, ShardsCoverEveryRunOnce) {
  const std::string settings = std::string(kTinyGrid) + "draws: 3";
  ASSERT_EQ(Execute(settings, {"--shard", "1/2"}).exit_status, 0);
  const auto first = Records();
  EXPECT_EQ(first.size(), 3);
  ASSERT_EQ(Execute(settings, {"--shard", "2/2"}).exit_status, 0);
  EXPECT_THAT(Records(), testing::IsSupersetOf(first));
  EXPECT_EQ(Summary().finished(), 6);
  EXPECT_EQ(std::ranges::count(TextOf(out_ / "runs.csv"), '\n'), 1 + 6);
  EXPECT_EQ(Summary().groups(0).policies(0).loss().observations(), 3);
  for (const char* figure : {"loss.svg", "time.svg", "disclosure.svg"}) {
    EXPECT_THAT(TextOf(out_ / figure), HasSubstr(">none<"));
  }
}

TEST_F(Experiment, CarriesOnAfterAnInterruptionAndRefusesOtherSettings) {
  const std::unique_ptr<Child> child =
      test::StartProgram(Words(std::string(kTinyGrid) + "draws: 1000", {"--jobs", "1"}));
  while (Records().empty() && !child->Wait(absl::Milliseconds(5))) continue;
  child->Signal(SIGINT);
  EXPECT_EQ(test::Finish(*child).exit_status, 3);
  const auto before = Records();
  EXPECT_EQ(Summary().finished(), before.size());
  EXPECT_EQ(Summary().failed(), 0);

  const std::string more = kTinyGrid + ("draws: " + std::to_string(before.size() / 2 + 2));
  ASSERT_EQ(Execute(more).exit_status, 0);
  EXPECT_EQ(Summary().finished(), Summary().planned());
  EXPECT_THAT(Records(), testing::IsSupersetOf(before));

  const test::Finished other = Execute(more + " gap: 0.01");
  EXPECT_EQ(other.exit_status, 2);
  EXPECT_THAT(other.errors, HasSubstr("choose another folder"));
}

TEST_F(Experiment, RecordsAFailureAndKeepsTheRest) {
  for (const char* name : {"good", "bad"})
    ASSERT_OK(WriteCase(test::PencilCase(), scratch_ / name));
  fs::rename(scratch_ / "bad/product/demand.csv", scratch_ / "demand.csv");
  const std::string settings = "cases: ['bad', 'good'] policies: 'full'";
  EXPECT_EQ(Execute(settings).exit_status, 1);
  EXPECT_THAT(TextOf(out_ / "runs.csv"), testing::ContainsRegex("failed.*product/demand"));
  EXPECT_EQ(Summary().finished(), 1);

  fs::rename(scratch_ / "demand.csv", scratch_ / "bad/product/demand.csv");
  EXPECT_EQ(Execute(settings).exit_status, 0);
  EXPECT_EQ(Summary().finished(), 2);
}

TEST_F(Experiment, OnOneCaseGivesWhatCompareDoes) {
  ASSERT_OK(WriteCase(test::PencilCase(), scratch_ / "case"));
  ASSERT_EQ(Execute("cases: 'case' policies: ['full:alpha=0.2', 'expected', 'full']").exit_status,
            0);
  const auto comparison = Parsed<proto::Comparison>(
      test::RunToEnd({"fabplan", "compare", scratch_ / "case", "--policies", "full:alpha=0.2",
                      "--json", "--no-perfect-information"})
          .output);
  ASSERT_EQ(comparison.policies_size(), 3);
  const proto::ExperimentSummary::Cell cell = Summary().groups(0).cells(0);
  EXPECT_EQ(cell.optimum().policy(), "full");
  EXPECT_EQ(comparison.policies(2).loss(), 0);
  for (int k = 0; k < 3; ++k) {
    EXPECT_EQ(cell.policies(k).policy(), comparison.policies(k).policy());
    EXPECT_EQ(cell.policies(k).true_cost().mean(), comparison.policies(k).true_cost());
    EXPECT_EQ(cell.policies(k).loss().mean(), comparison.policies(k).loss());
  }
}

TEST_F(Experiment, HalfDoneByAnOldReleaseNamesEachRowsAndSaysThatTheyAreMixed) {
  const fs::path samples = test::SourcePath("tests/release/0.1.0");
  fs::copy(samples / "experiment", out_, fs::copy_options::recursive);
  const std::vector<std::string> words = {"fabplan", "experiment", samples / "experiment.txtpb",
                                          "--out", out_};
  EXPECT_THAT(test::RunToEnd(words).output, testing::Not(HasSubstr("mixed")));

  fs::remove(out_ / "runs/911a5657bc0f6cdd.json");
  const std::string today = Version();
  const std::string mixed =
      "mixed from releases of fabplan whose methods may differ (9 by 0.1.0, 1 by " + today + ")";
  EXPECT_THAT(test::RunToEnd(words).output, HasSubstr(mixed));
  EXPECT_THAT(TextOf(out_ / "summary.md"), HasSubstr(mixed));
  std::map<std::string, int> last_cells;
  std::ifstream runs(out_ / "runs.csv");
  for (std::string row; std::getline(runs, row);) ++last_cells[row.substr(row.rfind(',') + 1)];
  EXPECT_EQ(last_cells, (std::map<std::string, int>{{"release", 1}, {"0.1.0", 9}, {today, 1}}));
}

TEST_F(Experiment, SetsALieAgainstTheSamePolicyToldHonestly) {
  const Design design =
      Must(ReadDesign(Settings("policies: ['full', 'partial', 'partial:product.table_factor=1.5', "
                               "'simple:product.table_factor=1.5', 'partial:table_factor=1.5'] "
                               "draws: 2 grid {}")));
  Outcomes outcomes;
  for (const experiment::Run& run : design.runs) {
    const double lie = run.arm < 2 ? 0 : static_cast<double>(*run.seed);
    proto::Trial& trial = outcomes.emplace_back().emplace();
    trial.set_status("optimal");
    trial.set_true_cost(run.arm == 0 ? 100 : 200 + 20 * lie);
    trial.mutable_payoffs()->set_product(run.arm == 0 ? 30 : 50 - 10 * lie);
  }
  MeasureLosses(design, outcomes);
  const proto::ExperimentSummary summary = Summarise(design, outcomes);
  EXPECT_THAT(SummaryPage(summary),
              HasSubstr("| product | 50 | 35 | 7.50% ± 31.77% | 15.00% ± 63.53% |"));
  // `simple` did not run honestly, and where both lie there is no one liar.
  EXPECT_EQ(LieTable(summary.groups(0)).rows.size(), 1 + 1);
}

TEST_F(Experiment, LeavesOtherFoldersAlone) {
  ASSERT_OK(WriteFile(out_ / "runs.csv", "mine"));
  EXPECT_EQ(Execute(kTinyGrid).exit_status, 2);
  EXPECT_EQ(TextOf(out_ / "runs.csv"), "mine");
}

TEST_F(Experiment, AMistakeGetsItsLineAndCause) {
  const std::pair<const char*, const char*> mistakes[] = {
      {"grid {}\npolicies: 'full'\npolicies: 'ful'", "grid.txtpb:3: there is no policy \"ful\""},
      {"policies: 'full' grid {\n size: 'huge' }", "grid.txtpb:2: there is no size \"huge\""},
      {"policies: 'full' grid {\n\n demand_cv: [0.1, 30] }", ":3: the demand cv is 30"},
      {"policies: 'full' grid {}\ngrid {\n periods: 0 }", ":3: the number of periods is 0"},
      {"policies: 'full'\ncases: 'nowhere'", "grid.txtpb:2: there is no case at"},
      {"policies: 'full' grid {} seeds: 1\ndraws: 2", ":2: give seeds or draws"},
      {"policies: 'full' grid {}\ndraws: 4000000000", ":2: an experiment has at most"},
      {"grid {}", "grid.txtpb:1: there are no policies"},
      {"", "nothing to run"}};
  for (const auto& [text, message] : mistakes) {
    const absl::Status refusal = ReadDesign(Settings(text)).status();
    EXPECT_TRUE(absl::IsInvalidArgument(refusal)) << text;
    EXPECT_THAT(refusal.ToString(), HasSubstr(message));
  }
}

TEST(Design, OfTheShippedSettings) {
  const std::map<std::string, size_t> runs = {
      {"study", 1600},     {"study-quick", 200}, {"study-small", 400},
      {"disclosure", 720}, {"misreports", 18},   {"unrelated", 60},
      {"leak", 39},        {"stand-in", 150},    {"lies", 540}};
  for (const fs::path& file : fs::directory_iterator(test::SourcePath("configs/experiments"))) {
    EXPECT_EQ(Must(ReadDesign(file)).runs.size(), runs.at(file.stem())) << file;
  }
}

TEST(Summary, GivesStudentsInterval) {
  const auto few = EstimateMean({1, 2, 6});
  EXPECT_EQ(few.mean, 3);
  EXPECT_NEAR(few.half_width.value(), 4.3027 * std::sqrt(7.0 / 3), 1e-9);
  std::vector<double> forty(20, 0);
  forty.resize(40, 2);
  EXPECT_NEAR(EstimateMean(forty).half_width.value(), 2.02269 / std::sqrt(39), 1e-5);
  EXPECT_FALSE(EstimateMean({5}).half_width.has_value());
}

TEST_F(Experiment, CellsThatShareASeedCountAsOneObservation) {
  const Design design = Must(
      ReadDesign(Settings("policies: ['none', 'full'] draws: 2 grid { cost_structure: [1, 2] }")));
  Outcomes outcomes;
  for (const experiment::Run& run : design.runs) {
    const bool full = design.arms[run.arm].IsFull();
    proto::Trial& trial = outcomes.emplace_back().emplace();
    trial.set_status("optimal");
    trial.set_true_cost(full ? 100 : 100 + 10.0 * *run.seed + 2 * run.source);
    trial.set_seconds(full ? 4 : 1);
  }
  MeasureLosses(design, outcomes);
  const proto::ExperimentSummary summary = Summarise(design, outcomes);
  const proto::ExperimentSummary::Policy& none = summary.groups(0).policies(0);
  EXPECT_EQ(none.runs(), 4);
  EXPECT_EQ(none.loss().observations(), 2);
  EXPECT_NEAR(none.loss().mean(), 0.16, 1e-12);
  EXPECT_NEAR(none.loss().half_width(), 12.7062 * 0.05, 1e-9);
  EXPECT_EQ(none.relative_time(), 0.25);
  EXPECT_THAT(SummaryPage(summary), HasSubstr("| CS2 0.3 0.3 | 17.00% ± 63.53% |"));
}

TEST(Charts, KeepLabelsAsText) {
  const std::string svg = charts::ToSvg({charts::Draw(
      charts::BarChart{"<script>", "a&b", "\x01", {"</text>"}, {{"<i>", 0, {{{0, 0}}}}}})});
  EXPECT_THAT(svg, HasSubstr(">&lt;script&gt;<"));
  EXPECT_THAT(svg, HasSubstr(">a&amp;b<"));
  for (const char* unwanted : {"<script", "<i>", "\x01", "nan"}) {
    EXPECT_THAT(svg, testing::Not(HasSubstr(unwanted)));
  }
}

}  // namespace
}  // namespace fabplan::experiment
