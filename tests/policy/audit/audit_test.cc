#include <random>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "policy/audit/difference.h"
#include "policy/audit/log_entry.h"
#include "policy/audit/pseudonyms.h"
#include "tests/support/decided.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using policy::Compare;
using policy::Difference;

policy::Pseudonyms WithKey(const std::string& key = "0123456789abcdef0123456789abcdef\n") {
  std::istringstream file(key);
  return policy::Pseudonyms::FromKeyFile(file, "key").value();
}

// The expected value was worked out with the openssl command. Old logs depend on it.
TEST(Pseudonyms, NeverChange) {
  EXPECT_EQ(WithKey().Hide("001010000000001", 6), "001010446294911");
}

TEST(Pseudonyms, AreOneToOneAndReversible) {
  policy::Pseudonyms pseudonyms = WithKey();
  std::set<std::string> seen;
  int unchanged = 0;
  for (int i = 0; i < 10'000; ++i) {
    const std::string imsi = absl::StrFormat("001010%04d", i);
    const std::string hidden = pseudonyms.Hide(imsi, 6);
    ASSERT_TRUE(hidden.starts_with("001010") && hidden.size() == imsi.size()) << hidden;
    ASSERT_EQ(pseudonyms.Reveal(hidden, 6), imsi);
    seen.insert(hidden);
    unchanged += hidden == imsi;
  }
  EXPECT_EQ(seen.size(), 10'000);
  EXPECT_LT(unchanged, 10);
}

TEST(Pseudonyms, HideIdentitiesOfEveryLengthAndNothingElse) {
  policy::Pseudonyms pseudonyms = WithKey();
  for (size_t size = 6; size <= 16; ++size) {
    const std::string identity = std::string("9876543210987654").substr(0, size);
    EXPECT_NE(pseudonyms.Hide(identity, 6), identity);
    EXPECT_EQ(pseudonyms.Reveal(pseudonyms.Hide(identity, 6), 6), identity);
  }
  for (const char* other : {"", "12345", "00101abc", "12345678901234567"}) {
    EXPECT_EQ(pseudonyms.Hide(other, 6), "");
  }
}

TEST(Mask, IsUndoneOnlyByItsOwnKey) {
  v1::DecisionLogEntry entry;
  entry.mutable_request()->set_imsi("001010000000001");
  entry.mutable_request()->set_imei("3569380356438091");
  const std::string before = entry.SerializeAsString();
  policy::Pseudonyms own = WithKey();
  policy::Pseudonyms other = WithKey(std::string(32, 'x'));
  policy::Mask(own, entry);
  EXPECT_TRUE(entry.request().imei().starts_with("35693803"));
  EXPECT_NE(entry.request().imei(), "3569380356438091");
  EXPECT_FALSE(policy::Unmask(other, entry));
  EXPECT_TRUE(policy::Unmask(own, entry));
  EXPECT_EQ(entry.SerializeAsString(), before);
}

TEST(Redact, KeepsTheDecisionOfAnyMessage) {
  const std::vector<std::string> seeds = {
      FromHex("0201d011 2805 0462757379 c1"),
      FromHex("0201d031 d1"),
      FromHex("0202d206"),
      FromHex("0203d405 07 21310003 3011 11 0101"),
      FromHex("0204d605 02a101 5824"),
      FromHex("074171 08 0910100000000010 02e0e0 0004 0201d014"),
      FromHex("5200c2")};
  std::mt19937 random(5);
  std::set<std::string> deciders;
  for (int i = 0; i < 5'000; ++i) {
    std::string bytes = seeds[i % seeds.size()];
    for (int flips = random() % 3; flips > 0; --flips) {
      bytes[random() % bytes.size()] = static_cast<char>(random());
    }
    if (random() % 8 == 0) bytes.resize(random() % bytes.size());
    v1::DecideRequest request = Connect("");
    request.set_nas_pdu(bytes);
    request.set_esm_information_response(FromHex("0201da 2805 046e6f6e65"));
    v1::PdnConnection& connection = *request.add_connections();
    connection.set_apn("sos");
    connection.set_default_bearer_id(5);

    v1::DecisionLogEntry entry;
    *entry.mutable_request() = request;
    policy::Redact(entry);
    ASSERT_LE(entry.request().nas_pdu().size(), 3) << ToHex(bytes);
    const v1::DecideResponse before = Decided(request).response;
    const v1::DecideResponse after = Decided(entry.request()).response;
    ASSERT_EQ(Compare(before, after), Difference::kNone) << ToHex(bytes);
    ASSERT_EQ(before.esm_message(), after.esm_message()) << ToHex(bytes);
    deciders.insert(before.decided_by());
  }
  EXPECT_GE(deciders.size(), 10);
}

TEST(Redact, LeavesNoInformationResponseToBeMissed) {
  v1::DecisionLogEntry entry;
  entry.mutable_request()->set_imsi("001010000000001");
  entry.mutable_request()->set_nas_pdu(FromHex("0201d031 d1"));
  entry.mutable_request()->set_esm_information_response(FromHex("0201da 2805 046e6f6e65"));
  policy::Redact(entry);
  EXPECT_EQ(Decided(entry.request()).response.warnings_size(), 0);
}

TEST(Compare, LooksAtTheAttachRejectIfBothHaveOne) {
  v1::DecideResponse a;
  a.set_emm_cause(19);
  v1::DecideResponse b = a;
  b.mutable_t3402()->mutable_duration()->set_seconds(30);
  EXPECT_EQ(Compare(a, b), Difference::kBackOff);
  b.set_emm_cause(15);
  EXPECT_EQ(Compare(a, b), Difference::kCause);
  EXPECT_EQ(Compare({}, b), Difference::kNone);
}

TEST(Compare, NamesTheWeightiestDifference) {
  v1::DecideResponse a;
  a.set_verdict(v1::VERDICT_ACCEPT);
  v1::DecideResponse b = a;
  b.set_decided_by("another rule");
  EXPECT_EQ(Compare(a, b), Difference::kNone);
  b.set_pdn_type(v1::PDN_TYPE_IPV6);
  EXPECT_EQ(Compare(a, b), Difference::kGrant);
  b.mutable_re_attempt();
  EXPECT_EQ(Compare(a, b), Difference::kReAttempt);
  b.mutable_back_off();
  EXPECT_EQ(Compare(a, b), Difference::kBackOff);
  b.set_esm_cause(v1::ESM_CAUSE_IPV6_ONLY_ALLOWED);
  EXPECT_EQ(Compare(a, b), Difference::kCause);
  b.set_verdict(v1::VERDICT_REJECT);
  EXPECT_EQ(Compare(a, b), Difference::kVerdict);
}

TEST(Compare, ReadsTimersByTheirMeaning) {
  v1::DecideResponse five_minutes;
  five_minutes.mutable_back_off()->set_octet(0xA5);
  v1::DecideResponse ten_half_minutes;
  ten_half_minutes.mutable_back_off()->set_octet(0x8A);
  EXPECT_EQ(Compare(five_minutes, ten_half_minutes), Difference::kNone);
}

}  // namespace
}  // namespace esm::test
