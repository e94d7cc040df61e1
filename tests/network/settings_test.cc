// Addresses, keys, sealing, and a party's settings.
#include <sys/stat.h>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

// A folder of format 1, which every later release must read. The keys of product and manufacturing
// are Alice's and Bob's from RFC 7748.
constexpr char kSampleSecretKey[] =
    "fabplan-secret-key-1 77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a\n";
constexpr char kSampleSettings[] = R"(format: 1
role: "product"
headquarters: "hq.example.com:7000"
wait_seconds: 90
disclosure_cap: "buckets:3"
log_file: "product.log"
party { role: "product" public_key: "8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a" }
party { role: "manufacturing" public_key: "de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f" }
party { role: "headquarters" public_key: "0900000000000000000000000000000000000000000000000000000000000000" }
)";
// "mean capacity", sealed by manufacturing in the context "sample".
constexpr char kSampleSealed[] =
    "01b2be1b38f9a2a20f3fca5775470f6e2b50e84da8e79fe924b7501f10e8ed0e403d12a47494153e14fdff1eba840a"
    "9fb3fb3e7725e4";

class SampleFolder : public ::testing::Test {
 protected:
  SampleFolder() { EXPECT_OK(WriteFile(key_file_, kSampleSecretKey, Overwrite::kRefuse, 0600)); }

  absl::StatusOr<PartySettings> ReadWith(const std::string& before, const std::string& after) {
    RETURN_IF_ERROR(WriteFile(folder_ / kSettingsFile,
                              absl::StrReplaceAll(kSampleSettings, {{before, after}}),
                              Overwrite::kReplace));
    return ReadPartySettings(folder_.path(), kProduct);
  }

  ScratchFolder folder_;
  std::string key_file_ = folder_ / kSecretKeyFile;
};

TEST_F(SampleFolder, ReadsAndOpensWhatAnEarlierReleaseSealed) {
  const PartySettings settings = Must(ReadWith("", ""));
  EXPECT_EQ(settings.endpoint.address, (Address{"hq.example.com", 7000}));
  EXPECT_EQ(settings.wait, absl::Seconds(90));
  EXPECT_EQ(settings.disclosure_cap, "buckets:3");
  EXPECT_EQ(settings.log_file, (folder_ / "product.log").string());
  EXPECT_EQ(Must(Unseal(*settings.sealing, "sample", absl::HexStringToBytes(kSampleSealed))),
            "mean capacity");
}

TEST_F(SampleFolder, ACapLeftOutIsPartial) {
  EXPECT_EQ(Must(ReadWith("disclosure_cap", "# disclosure_cap")).disclosure_cap, "partial");
}

TEST_F(SampleFolder, EachMistakeGetsItsLineAndCause) {
  const std::vector<std::array<std::string, 3>> mistakes = {
      {"format: 1", "format: 2", ":1: this release reads settings with format: 1"},
      {"\nrole: \"product\"", "\nrole: \"sales\"", ":2: the role \"sales\""},
      {"\nrole: \"product\"", "\nrole: \"manufacturing\"",
       ":2: this is the folder of manufacturing"},
      {":7000", "", ":3: headquarters \"hq.example.com\" is not HOST:PORT"},
      {": 90", ": nan", ":4: wait_seconds"},
      {": 90", ": 0", ":4: wait_seconds"},
      {"buckets:3", "most", ":5: "},
      {"log_file", "listen", ":6: only headquarters listens"},
      {"log_file", "logfile", ":6: "},
      {"log_file", "reduce_scenarios: 0 log_file", ":6: it must be at least 1"},
      {"8520f", "8520e", "does not match the public key of product"},
      {"de9e", "de9", ":8: the public key of manufacturing"},
      {"\"09", "\"00", ":9: the public key of headquarters"},
      {"\"manufacturing\"", "\"product\"", ":8: product is listed twice"},
      {"party { role: \"head", "# ", "the public key of headquarters is missing"}};
  for (const auto& [before, after, cause] : mistakes) {
    const absl::Status fault = ReadWith(before, after).status();
    EXPECT_TRUE(absl::IsInvalidArgument(fault)) << after;
    EXPECT_THAT(std::string(fault.message()), HasSubstr(cause));
  }
}

TEST_F(SampleFolder, ASecretKeyThatOthersCanReadIsRefused) {
  chmod(key_file_.c_str(), 0640);
  EXPECT_THAT(ReadWith("", "").status().ToString(), HasSubstr("(mode 640); run chmod 600"));
}

TEST(Addresses, ReadBackAsWritten) {
  for (const char* text : {"hq:1", "192.0.2.1:65535", "[::1]:7000", "[fe80::1%eth0]:7000"}) {
    EXPECT_EQ(FormatAddress(Must(ParseAddress(text))), text);
  }
  for (const char* text : {"", "hq", "hq:", ":7000", "hq:0", "hq:65536", "hq:http", "::1:7000",
                           "[::1]", "[hq]:7000", "tcp://hq:7000", "a\"b:7000", "a;b:7000"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ParseAddress(text).status())) << text;
  }
}

TEST(Sealing, IsRepeatableAndOpensOnlyUnchangedForItsReceiver) {
  const SecretKey author = NewSecretKey(), receiver = NewSecretKey();
  const SealingKeys sealing{author, PublicKeyOf(receiver)}, opening{receiver, PublicKeyOf(author)};
  const std::string sealed = Must(Seal(sealing, "partial", "mean demand"));
  EXPECT_EQ(Must(Unseal(opening, "partial", sealed)), "mean demand");
  EXPECT_EQ(Must(Seal(sealing, "partial", "mean demand")), sealed);
  EXPECT_EQ(sealed.find("demand"), std::string::npos);
  EXPECT_EQ(Must(Unseal(opening, "", Must(Seal(sealing, "", "")))), "");

  const auto nonce = [](const std::string& bytes) { return bytes.substr(1, 24); };
  EXPECT_NE(nonce(Must(Seal(sealing, "partial", "mean demanD"))), nonce(sealed));
  EXPECT_NE(nonce(Must(Seal(sealing, "partialm", "ean demand"))), nonce(sealed));

  EXPECT_FALSE(Unseal(opening, "full", sealed).ok());
  EXPECT_FALSE(Unseal(sealing, "partial", sealed).ok()) << "sent back to its author";
  EXPECT_FALSE(Unseal({NewSecretKey(), PublicKeyOf(author)}, "partial", sealed).ok());
  for (size_t at = 0; at < sealed.size(); ++at) {
    std::string changed = sealed;
    changed[at] ^= 1;
    EXPECT_FALSE(Unseal(opening, "partial", changed).ok()) << at;
    EXPECT_FALSE(Unseal(opening, "partial", sealed.substr(0, at)).ok()) << at;
  }
}

}  // namespace
}  // namespace fabplan::test
