#include <algorithm>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"

#include "analysis/replay/formatting.h"
#include "analysis/replay/history.h"
#include "analysis/replay/prices.h"
#include "common/protocol/method_version.h"
#include "headquarters/app/result_file.h"
#include "tests/release/samples.h"
#include "tests/support/process.h"
#include "tests/support/simulation.h"

namespace fabplan::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Replay : public testing::Test {
 protected:
  std::string Saved(const std::string& log, const std::string& name = "log") {
    EXPECT_OK(WriteFile(scratch_ / name, log, Overwrite::kReplace));
    return scratch_ / name;
  }

  static Finished Run(const std::string& log, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"fabplan", "replay", log});
    return RunToEnd(flags);
  }

  // Changes product's bid for a round, and gives the log sound frames again.
  static std::string WithForgedBid(const std::string& log, std::uint32_t round) {
    std::vector<proto::Record> records = RecordsOf(log);
    for (proto::Record& record : records) {
      proto::Message message;
      message.ParseFromString(record.message());
      if (record.traffic().peer() != kProduct || message.bid().round() != round) continue;
      for (double& cost : *message.mutable_bid()->mutable_scenarios(0)->mutable_costs())
        cost *= 0.5;
      record.set_message(message.SerializeAsString());
    }
    return LogOf(records);
  }

  const ScratchFolder scratch_;
};

TEST_F(Replay, TheKeptSampleTellsItsHistoryAndGivesItsPlan) {
  const Finished replay = Run(SampleRun(), {"--no-rerun", "--out", scratch_ / "again"});
  ASSERT_EQ(replay.exit_status, 0) << replay.errors;
  EXPECT_THAT(replay.output,
              AllOf(HasSubstr("on 3 technologies, 2 facilities and 2 periods"), HasSubstr("Rounds"),
                    HasSubstr("Disclosures"), HasSubstr("entered"), HasSubstr("resumed by fabplan"),
                    HasSubstr("Read the record only")));
  for (const char* file : {"configuration.csv", "expansions.csv", "certifications.csv"}) {
    EXPECT_EQ(BytesOf(scratch_ / "again/plan" / file), BytesOf(SampleRun() / "plan" / file));
  }
  const proto::Result then = Must(ReadResult(SampleRun()));
  const proto::Result now = Must(ReadResult(scratch_ / "again"));
  EXPECT_EQ(now.status(), then.status());
  EXPECT_EQ(now.objective(), then.objective());
  EXPECT_EQ(now.lower_bound(), then.lower_bound());
  EXPECT_EQ(now.rounds(), then.rounds());
}

TEST_F(Replay, ReadsALogOfAnotherMethodWithoutRunningIt) {
  std::vector<proto::Record> records = RecordsOf(WithForgedBid(SampleLog(), 1));
  records[0].mutable_header()->mutable_basis()->set_method_version(kMethodVersion + 1);
  records.emplace_back();  // Like a kind of record that this release does not know.
  const Finished replay = Run(Saved(LogOf(records)));
  EXPECT_EQ(replay.exit_status, 0) << replay.errors;
  EXPECT_THAT(replay.output, AllOf(HasSubstr("Rounds"), HasSubstr("the logic was not run again")));
}

TEST_F(Replay, RunsTheLogicAgainThroughCrashesAndSealing) {
  const Outcome outcome = Simulate(
      {.sealed = true, .seed = 3, .faults = {.loss = 0.1, .duplicate = 0.1, .crash = 0.05}});
  ASSERT_GT(outcome.faults.crashes, 0);
  const Finished replay = Run(Saved(outcome.log));
  EXPECT_EQ(replay.exit_status, 0) << replay.errors;
  EXPECT_THAT(replay.output,
              AllOf(HasSubstr("(sealed)"), HasSubstr(std::to_string(outcome.result.rounds()) +
                                                     " rounds matches the record")));
}

TEST_F(Replay, NamesTheFirstRoundThatDiffers) {
  const std::string log = Simulate({}).log;
  const Finished bid = Run(Saved(WithForgedBid(log, 1)));
  EXPECT_EQ(bid.exit_status, 1);
  EXPECT_THAT(bid.errors, HasSubstr("round 1 is the first that differs"));

  std::vector<proto::Record> records = RecordsOf(log);
  for (proto::Record& record : records) {
    proto::Message message;
    message.ParseFromString(record.message());
    if (message.announcement().round() != 4) continue;
    message.mutable_announcement()->set_expanded(0, 12345);
    record.set_message(message.SerializeAsString());
  }
  EXPECT_THAT(Run(Saved(LogOf(records))).errors,
              HasSubstr("round 4 is the first that differs from the record: the announcement"));
}

TEST_F(Replay, TellsATornLogAsFarAsItGoesAndRefusesADamagedOne) {
  std::string log = Simulate({}).log;
  const Finished torn = Run(Saved(log.substr(0, log.size() / 2) + '\0'));
  EXPECT_EQ(torn.exit_status, 0);
  EXPECT_THAT(torn.errors, HasSubstr("ends in a torn record"));
  EXPECT_THAT(torn.output, HasSubstr("Status unfinished"));

  log[log.size() / 2] ^= 4;
  const Finished damaged = Run(Saved(log), {"--out", scratch_ / "out"});
  EXPECT_EQ(damaged.exit_status, 2);
  EXPECT_THAT(damaged.errors, AllOf(HasSubstr("damaged at offset"), HasSubstr("last good round")));
  EXPECT_FALSE(exists(scratch_ / "out"));
}

TEST_F(Replay, PricesAreTheWeightedSlopesWithTheirNames) {
  Firm firm;
  firm.SetPeriods({"early", "late"});
  firm.route.values() = {{Technology(0), Facility(0)}, {Technology(0), Facility(1)}};
  Round round;
  for (const double starts : {1, 2, 3, 4}) round.announcements[0].add_starts(starts);
  for (const double weight : {0.25, 0.5}) {
    proto::ScenarioBid& scenario = *round.bids[1].add_scenarios();
    scenario.set_weight(weight);
    scenario.mutable_start_slopes()->Resize(2, 0);
    scenario.add_start_slopes(8);
    scenario.add_start_slopes(-4 / weight);
  }
  const std::vector<BidPrice> prices = StartPrices(firm, round);
  ASSERT_EQ(prices.size(), 4);
  EXPECT_EQ(prices[3].period, Period(1));
  EXPECT_EQ(prices[3].facility, Facility(1));
  EXPECT_EQ(prices[3].amount, 4);
  EXPECT_EQ(prices[2].total(), -6);
  EXPECT_THAT(prices[3].price, testing::ElementsAre(0, 8));

  EXPECT_THAT(Run(SampleRun(), {"--no-rerun", "--round", "1"}).output,
              HasSubstr("Dearest bid prices"));
  EXPECT_EQ(Run(SampleRun(), {"--no-rerun", "--round", "9999"}).exit_status, 2);
}

// With inverse weights of 2 for the route and 4 for its total, W = 1/2 + 1/4.
TEST_F(Replay, APriceInAStepHoldsAtTheManagersOwnChoice) {
  Firm firm;
  firm.SetPeriods({"only"});
  firm.technology_name.values() = {"T"};
  firm.facility_name.values() = {"F"};
  firm.route.values() = {{Technology(0), Facility(0)}};
  Round round;
  round.summary.kind = proto::Announcement::STEP;
  for (const int m : {0, 1}) {
    proto::Announcement& said = round.announcements[m];
    said.set_kind(proto::Announcement::STEP);
    said.add_starts(100);
    said.add_prices(m == 0 ? 10 : 40);
    said.mutable_metric()->add_routes(4);
    said.mutable_metric()->add_totals(8);
    proto::ScenarioBid& pooled = *round.bids[m].add_scenarios();
    pooled.set_weight(0.5);
    pooled.add_start_slopes(-25);
  }
  EXPECT_THAT(StartPrices(firm, round).at(0).at,
              testing::ElementsAre(testing::DoubleEq(120), testing::DoubleEq(80)));
  EXPECT_THAT(FormatRound(firm, round),
              AllOf(testing::ContainsRegex("100 +12.5 +120 +12.5 +80 +25"),
                    testing::Not(HasSubstr("scenario"))));

  round.announcements[1].mutable_metric()->clear_totals();
  EXPECT_TRUE(StartPrices(firm, round).empty());
}

// A manager cannot choose fewer starts than none, so a wrong point would soon show.
TEST_F(Replay, ExportsTheKindOfRoundAndThePointOfEachPrice) {
  const std::string table =
      Run(Saved(Simulate({.max_rounds = 20}).log), {"--table", "bid_prices"}).output;
  EXPECT_THAT(table, testing::StartsWith(
                         "round,party,of,technology,facility,period,announced,price,kind,at\n"));
  int moved = 0;
  for (const absl::string_view line : absl::StrSplit(table, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    if (cells[0] == "round" || cells[6] == cells[9]) continue;
    EXPECT_EQ(cells[8], "step");
    EXPECT_GT(std::stod(cells[9]), -1e-3) << line;
    ++moved;
  }
  EXPECT_GT(moved, 0);
}

TEST_F(Replay, ExportsALineARecordAndARowARound) {
  const std::vector<std::string> flags = {"--jsonl", scratch_ / "log.jsonl", "--csv",
                                          scratch_ / "csv"};
  ASSERT_EQ(Run(SampleRun(), flags).exit_status, 0);
  const std::string lines = BytesOf(scratch_ / "log.jsonl");
  EXPECT_EQ(std::ranges::count(lines, '\n'), RecordsOf(SampleLog()).size());
  EXPECT_THAT(lines, AllOf(HasSubstr("\"start_slopes\":["), HasSubstr("\"outsourcing_cost\":[")));
  EXPECT_EQ(std::ranges::count(BytesOf(scratch_ / "csv/rounds.csv"), '\n'),
            1 + Must(ReadResult(SampleRun())).rounds());
  EXPECT_THAT(BytesOf(scratch_ / "csv/bid_prices.csv"), HasSubstr("\n1,product,starts,"));
  EXPECT_THAT(Run(SampleRun(), flags).errors, HasSubstr("already exists"));
}

TEST_F(Replay, ExportsAPooledBidAsOnePartAndNamesEachKindOfRound) {
  const std::string log = Simulate({.max_rounds = 20}).log;
  ASSERT_EQ(Run(Saved(log), {"--jsonl", scratch_ / "lines", "--csv", scratch_ / "csv"}).exit_status,
            0);
  EXPECT_THAT(BytesOf(scratch_ / "csv/rounds.csv"),
              AllOf(HasSubstr("\n1,configuration,"), HasSubstr(",step,"), HasSubstr(",prices,")));
  EXPECT_THAT(BytesOf(scratch_ / "csv/bid_prices.csv"), HasSubstr("\n1,product,starts,"));
  EXPECT_EQ(
      RunToEnd({"jq", "-sc",
                "map(.message.bid // empty | .scenarios | map(100 * .weight | round)) | unique",
                scratch_ / "lines"})
          .output,
      "[[50]]\n");
}

TEST_F(Replay, NeverExportsLessThanWasAskedForInSilence) {
  const std::string log = SampleLog();
  const std::string torn = Saved(log.substr(0, log.size() / 2) + '\0');
  for (const std::string flag : {"--jsonl", "--csv"}) {
    const Finished exported = Run(torn, {flag, scratch_ / flag.substr(2)});
    EXPECT_EQ(exported.exit_status, 0);
    EXPECT_THAT(exported.errors, HasSubstr("ends in a torn record"));
  }
  const std::string lines = scratch_ / "lines";
  EXPECT_EQ(Run(Saved(log.substr(0, 100)), {"--jsonl", lines}).exit_status, 2);
  EXPECT_EQ(Run(SampleRun(), {"--jsonl", lines, "--round", "999"}).exit_status, 2);
  EXPECT_FALSE(std::filesystem::exists(lines));
  EXPECT_THAT(Run(SampleRun(), {"--party", "product"}).errors, HasSubstr("needs --audit"));
}

TEST_F(Replay, LeavesNoPartOfAnExportOnAFullDisk) {
  const Finished full =
      RunToEnd({"sh", "-c", "ulimit -f 1 && exec \"$@\"", "sh", Executable("fabplan"), "replay",
                SampleRun(), "--jsonl", scratch_ / "lines"});
  EXPECT_EQ(full.exit_status, 1);
  EXPECT_THAT(full.errors, HasSubstr("cannot write"));
  EXPECT_TRUE(is_empty(scratch_.path()));
}

TEST_F(Replay, AuditsBidsAgainstAManagersTables) {
  const Outcome outcome = Simulate({.seed = 5, .faults = {.crash = 0.05}});
  const std::string tiny = ExampleCase("tiny");
  const std::string all_bids = "all " + std::to_string(outcome.result.rounds()) + " bids follow";
  EXPECT_THAT(Run(Saved(outcome.log), {"--audit", tiny}).output,
              AllOf(HasSubstr("manufacturing: its disclosure and " + all_bids),
                    HasSubstr("product: its disclosure and " + all_bids)));
  EXPECT_EQ(
      Run(Saved(outcome.manager_logs[1]), {"--audit", tiny, "--party", "product"}).exit_status, 0);

  const Finished forged = Run(Saved(WithForgedBid(outcome.log, 3)), {"--audit", tiny});
  EXPECT_EQ(forged.exit_status, 1);
  EXPECT_THAT(forged.errors, HasSubstr("product's bid for round 3 is not what its tables give"));
}

TEST_F(Replay, ChecksHeadquartersLogAgainstAManagers) {
  const Outcome outcome = Simulate({.seed = 5, .faults = {.loss = 0.1, .crash = 0.05}});
  const std::vector<std::string> against = {"--against", Saved(outcome.manager_logs[1], "own")};
  EXPECT_THAT(Run(Saved(outcome.log), against).output, HasSubstr("The logs agree"));

  const Finished forged = Run(Saved(WithForgedBid(outcome.log, 3)), against);
  EXPECT_EQ(forged.exit_status, 1);
  EXPECT_THAT(forged.errors, HasSubstr("they differ in the bid for round 3"));
  EXPECT_THAT(Run(Saved(Simulate({.max_rounds = 2}).log), against).errors,
              HasSubstr("headquarters' log lacks the announcement of round 3"));
}

}  // namespace
}  // namespace fabplan::test
