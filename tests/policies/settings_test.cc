#include <filesystem>
#include <fstream>

#include "gmock/gmock.h"

#include "common/base/text_proto.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan {
namespace {

using test::Must;
using testing::HasSubstr;

absl::StatusOr<proto::PolicySettings> LoadText(const std::string& text,
                                               std::optional<double> alpha = {}) {
  const test::ScratchFolder scratch;
  std::ofstream(scratch / "mine.txtpb") << text;
  return LoadPolicySettings(scratch / "mine.txtpb", alpha);
}

std::string RefusalOf(const absl::StatusOr<proto::PolicySettings>& settings) {
  EXPECT_TRUE(absl::IsInvalidArgument(settings.status())) << settings.status();
  return std::string(settings.status().message());
}

TEST(PolicySettings, ANameAppliesToBothManagers) {
  const proto::PolicySettings settings = Must(LoadPolicySettings("buckets:03"));
  EXPECT_EQ(settings.manufacturing().policy(), "buckets:3");
  EXPECT_EQ(settings.product().policy(), "buckets:3");
  EXPECT_EQ(settings.alpha(), 0.5);
  EXPECT_EQ(PolicyLabel(settings), "buckets:3");
  EXPECT_OK(CheckPolicySettings(settings));
}

TEST(PolicySettings, RefusesBadNames) {
  EXPECT_THAT(RefusalOf(LoadPolicySettings("parshal")), HasSubstr("choose none, simple"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("full:2")), HasSubstr("no policy \"full:2\""));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("a\x1b")), HasSubstr("\"a\\x1b\""));
  for (const char* name : {"buckets", "buckets:0", "buckets:-1", "buckets:2.5", "buckets:K"}) {
    EXPECT_THAT(RefusalOf(LoadPolicySettings(name)), HasSubstr("whole number"));
  }
  EXPECT_THAT(RefusalOf(LoadPolicySettings("absent.txtpb")), HasSubstr("absent.txtpb"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("full", 1.5)), HasSubstr("alpha is 1.5"));
}

TEST(PolicySettings, AFileCanTreatTheManagersApart) {
  const std::string text = "\xEF\xBB\xBFpolicy: 'full'\r\nalpha: 0\r\nproduct { policy: 'none' }";
  const proto::PolicySettings settings = Must(LoadText(text));
  EXPECT_EQ(PolicyLabel(settings), "manufacturing=full product=none");
  EXPECT_EQ(settings.alpha(), 0);
  EXPECT_EQ(Must(LoadText(text, 0.75)).alpha(), 0.75);
}

TEST(PolicySettings, EqualMeaningsSerialiseAlike) {
  EXPECT_EQ(Must(LoadText("format: 1 policy: 'partial' product { misreport { cost_factor: 1 } }"))
                .SerializeAsString(),
            Must(LoadPolicySettings("partial")).SerializeAsString());
}

TEST(PolicySettings, AMistakeGetsItsLineAndCause) {
  const std::pair<const char*, const char*> mistakes[] = {
      {"policy: 'full'\n\nalfa: 1", "mine.txtpb:3: there is no field \"alfa\"; choose from format"},
      {"policy: 'full'\nproduct {\n  polcy\n\n: 'x' }",
       "mine.txtpb:3: there is no field \"polcy\""},
      {"policy: 'full'\nalpha: 2", "mine.txtpb:2: alpha is 2"},
      {"policy: 'full'\nalpha: nan", "mine.txtpb:2: alpha is nan"},
      {"\npolicy: full", "mine.txtpb:2: Expected string"},
      {"\npolicy: 'ful'", "mine.txtpb:2: there is no policy \"ful\""},
      {"policy: 'full'\nproduct {\n policy: 'x' }", "mine.txtpb:3: there is no policy \"x\""},
      {"product { policy: 'full' }", "manufacturing has no policy"},
      {"policy: 'full'\nproduct { misreport {\n table_noise: 3 } }", ":3: table_noise is 3"},
      {"policy: 'full'\nproduct { misreport {\n cost_factor: -1 } }", ":3: cost_factor is -1"},
      {"policy: 'none'\nproduct { misreport { table_factor: 2 } }",
       ":2: product discloses nothing"},
      {"policy: 'full'\nname: 'caf\xE9'", "mine.txtpb:2: name is not UTF-8"},
      {"format: 2 policy: 'full'", "mine.txtpb:1: format 2 is newer"}};
  for (const auto& [text, message] : mistakes) {
    EXPECT_THAT(RefusalOf(LoadText(text)), HasSubstr(message));
  }
}

TEST(PolicySettings, UncheckedSettingsFromTheWireAreRefused) {
  proto::PolicySettings settings = Must(LoadPolicySettings("full"));
  settings.clear_alpha();
  EXPECT_FALSE(CheckPolicySettings(settings).ok());
  EXPECT_FALSE(CheckPolicySettings(proto::PolicySettings()).ok());
}

TEST(PolicySettings, TheShippedFilesLoad) {
  int files = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(test::SourcePath("configs/policies"))) {
    EXPECT_EQ(PolicyLabel(Must(LoadPolicySettings(file.path()))), file.path().stem());
    ++files;
  }
  EXPECT_GE(files, 3);
}

TEST(DisclosureCap, AllowsOnlyWhatRevealsNoMore) {
  const auto allowed_under = [](const std::string& cap) {
    std::string names;
    for (const char* name :
         {"none", "simple", "expected", "partial", "buckets:1", "extremes", "buckets:2",
          "buckets:3", "clusters:2", "adaptive", "adaptive:3", "full"}) {
      if (!Covers(Must(ParseCap(cap)), Must(ParsePolicyName(name)))) continue;
      names += std::string(names.empty() ? "" : " ") + name;
    }
    return names;
  };
  const std::string means = "none simple expected partial buckets:1";
  EXPECT_EQ(allowed_under("none"), "none");
  EXPECT_EQ(allowed_under("simple"), "none simple");
  EXPECT_EQ(allowed_under("partial"), means);
  EXPECT_EQ(allowed_under("extremes"), means + " extremes");
  EXPECT_EQ(allowed_under("buckets:2"), means + " buckets:2");
  EXPECT_EQ(allowed_under("clusters:4"), means + " clusters:2");
  EXPECT_EQ(allowed_under("adaptive:2"), means + " adaptive:3");
  EXPECT_EQ(allowed_under("adaptive"), means + " adaptive adaptive:3");
  EXPECT_EQ(allowed_under("full"),
            means + " extremes buckets:2 buckets:3 clusters:2 adaptive adaptive:3 full");
}

TEST(PolicySettings, OverridesSetWhatAFileCould) {
  const proto::PolicySettings settings =
      Must(LoadPolicySettings("/a/mine.py:seed=7:width=0.5:table_noise=0.1:alpha=0.25:stages=3"));
  EXPECT_EQ(PolicyLabel(settings), "mine.py:seed=7:width=0.5:table_noise=0.1");
  EXPECT_EQ(settings.alpha(), 0.25);
  EXPECT_EQ(MostStages(settings), 3);
  EXPECT_EQ(WithoutFolders(settings).product().ShortDebugString(),
            R"(policy: "mine.py" misreport { table_noise: 0.1 seed: 7 } )"
            R"(script { seed: 7 parameter { name: "width" value: "0.5" } })");
  EXPECT_OK(CheckPolicySettings(WithoutFolders(settings)));

  EXPECT_THAT(RefusalOf(LoadPolicySettings("partial:width=2")), HasSubstr("has no effect"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("partial:seed=2")), HasSubstr("without noise"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("full:alpha=x")), HasSubstr("needs a number"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("full:table_noise=2")), HasSubstr("from 0 to 1"));
  EXPECT_THAT(RefusalOf(LoadPolicySettings("full:stages=0")), HasSubstr("from 1 to 100"));
}

TEST(PolicySettings, ASettingThatNamesAManagerIsForItAloneAndPrevails) {
  const proto::PolicySettings settings = Must(LoadPolicySettings(
      "buckets:2:product.stand_in=0.1:stand_in=0.05:product.table_factor=1.2:seed=3:"
      "manufacturing.seed=4"));
  EXPECT_EQ(settings.manufacturing().ShortDebugString(),
            R"(policy: "buckets:2" stand_in: 0.05 stand_in_seed: 7)");
  EXPECT_EQ(
      settings.product().ShortDebugString(),
      R"(policy: "buckets:2" misreport { table_factor: 1.2 } stand_in: 0.1 stand_in_seed: 3)");
  const proto::PolicySettings script = Must(LoadPolicySettings("mine.py:product.width=2"));
  EXPECT_EQ(PolicyLabel(script), "mine.py:product.width=2");
  EXPECT_EQ(script.product().script().parameter_size(), 1);
  EXPECT_FALSE(script.manufacturing().has_script());

  for (const auto& [policy, cause] :
       {std::pair{"full:sales.stand_in=0.1", ":sales.stand_in=0.1 names no manager"},
        {"full:product.alpha=0.1", "whole negotiation"},
        {"full:product.stand_in=0.1:product.stand_in=0.2", "a second time"},
        {"full:product.stand_in=0.1:manufacturing.seed=2", "has no effect"},
        {"full:stand_in=5", "such as 0.05"},
        {"full:stand_in=-0.1", "stand_in is -0.1"},
        {"full:stand_in=nan", "stand_in is nan"}}) {
    EXPECT_THAT(RefusalOf(LoadPolicySettings(policy)), HasSubstr(cause));
  }
}

TEST(PolicySettings, AFileGivesAStandInToBothManagersOrToOne) {
  EXPECT_EQ(PolicyLabel(Must(LoadText("policy: 'full' stand_in: 0.05"))), "full:stand_in=0.05");
  EXPECT_EQ(PolicyLabel(Must(LoadText("policy: 'full' stand_in: 0.05 product { stand_in: 0 }"))),
            "manufacturing=full:stand_in=0.05 product=full");
  EXPECT_THAT(RefusalOf(LoadText("policy: 'full'\nstand_in: 5")), HasSubstr(":2: stand_in is 5"));
  EXPECT_EQ(Must(LoadPolicySettings("full:stand_in=0:seed=3")).product().ShortDebugString(),
            R"(policy: "full")");
}

}  // namespace
}  // namespace fabplan
