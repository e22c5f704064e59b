// The history of rejects and the leaders, on a clock of the test's own.
#include <filesystem>
#include <fstream>
#include <memory>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "policy/decision/offline.h"
#include "policy/file/load.h"
#include "server/recall/recorder.h"
#include "tests/support/support.h"

namespace esm::recall {
namespace {

using testing::ElementsAre;
using testing::SizeIs;

constexpr char kPolicy[] = R"(
home_plmns: [001-01]
apns: {internet: , closed: }
rules: [{name: shut, when: {apn: closed}, reject: 8, back_off: 1h}]
)";

std::string Imsi(int64_t number) { return absl::StrFormat("00101%010d", number); }

v1::DecideRequest Ask(int64_t subscriber, const std::string& apn) {
  v1::DecideRequest request;
  request.set_imsi(Imsi(subscriber));
  request.set_imei("000000010000000");
  request.mutable_request()->set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  request.mutable_request()->set_pti(7);
  request.mutable_request()->set_pdn_type(v1::PDN_TYPE_IPV4);
  request.mutable_request()->set_apn(apn);
  return request;
}

class Recall : public testing::Test {
 protected:
  static constexpr int kSubscribers = 2000;

  void SetUp() override { Reopen(); }
  void Reopen() { history_ = *History::Open(path_, {.subscribers = kSubscribers}); }

  template <typename Take>
  void Decide(const v1::DecideRequest& source, Take take) const {
    const policy::Request request = *policy::ReadRequest(source);
    v1::DecideResponse response;
    policy::Decide(request, *policy_, {}, {now_, 0}, response);
    take({now_, *policy_, request, response, source.SerializeAsString(),
          response.SerializeAsString()});
  }

  void Send(const v1::DecideRequest& source) {
    std::string bytes;
    Decide(source, [&](const Decided& decided) { AppendEvent(decided, bytes); });
    std::string_view rest = bytes;
    const Event event = TakeEvent(rest);
    history_->Add({&event, 1});
    leaders_.Add(event, 1);
    now_ += absl::Milliseconds(1);
  }

  std::vector<History::Recalled> Find(int64_t subscriber) const {
    return history_->Find(nas::Digits::Parse(Imsi(subscriber)).value(), now_);
  }

  std::vector<std::string> Apns(int64_t subscriber) const {
    std::vector<std::string> apns;
    for (const auto& each : Find(subscriber)) apns.push_back(each.reject.apn());
    return apns;
  }

  v1::GetTopResponse Top(bool by_requests = false) const {
    v1::GetTopRequest request;
    request.set_by_requests(by_requests);
    v1::GetTopResponse top;
    leaders_.Describe(request, now_, top);
    return top;
  }

  const std::shared_ptr<const policy::Policy> policy_ = policy::ParsePolicy(kPolicy).policy;
  const std::string folder_ = test::MakeTempDir();
  const std::string path_ = folder_ + "/rejects";
  absl::Time now_ = absl::FromUnixSeconds(1'900'000'000);
  std::unique_ptr<History> history_;
  Leaders leaders_{now_};
};

TEST_F(Recall, CountsRepeatsAndKeepsDifferentRejectsApart) {
  for (const char* apn : {"closed", "Typo", "closed"}) Send(Ask(1, apn));
  EXPECT_THAT(Apns(1), ElementsAre("closed", "Typo"));
  const v1::PastReject latest = Find(1).at(0).reject;
  EXPECT_EQ(latest.count(), 2);
  EXPECT_TRUE(latest.asked_early());
  EXPECT_EQ(latest.answer().decided_by(), "shut");
  EXPECT_EQ(latest.answer().back_off().duration().seconds(), 3600);
  EXPECT_EQ(latest.imei_tac(), "00000001");
  EXPECT_THAT(Find(2), SizeIs(0));

  now_ += absl::Hours(1);
  Send(Ask(1, "closed"));
  EXPECT_FALSE(Find(1).at(0).reject.asked_early());
}

TEST_F(Recall, TellsAnAcceptOfTheSameRequestFromAnother) {
  v1::DecideRequest unsubscribed = Ask(1, "internet");
  unsubscribed.mutable_subscription()->add_apns()->set_apn("other");
  Send(Ask(1, "closed"));
  Send(unsubscribed);
  Send(Ask(1, "INTERNET"));
  EXPECT_TRUE(Find(1).at(0).reject.has_accept_time());
  EXPECT_EQ(Find(1).at(0).request.subscription().apns(0).apn(), "other");
  EXPECT_FALSE(Find(1).at(1).reject.has_accept_time());
  EXPECT_TRUE(Find(1).at(1).reject.has_other_accept_time());
  Send(unsubscribed);
  EXPECT_FALSE(Find(1).at(0).reject.has_accept_time());
}

TEST_F(Recall, HoldsItsSubscribersForADayWhileOneLoopsOnEverNewApns) {
  for (int i = 0; i < kSubscribers; ++i) Send(Ask(i, "typo" + std::to_string(i)));
  for (int i = 0; i < 20'000; ++i) Send(Ask(kSubscribers, "loop" + std::to_string(i)));
  now_ += absl::Hours(24);
  ASSERT_TRUE(history_->Flush(now_).ok());
  Reopen();
  for (int i = 0; i < kSubscribers; ++i) {
    ASSERT_THAT(Apns(i), ElementsAre("typo" + std::to_string(i)));
  }
  EXPECT_THAT(Apns(kSubscribers), SizeIs(History::kMostPerSubscriber));
  EXPECT_EQ(Apns(kSubscribers).at(0), "loop19999");
}

TEST_F(Recall, WhenFullKeepsTheNewestAndThoseWhoReturn) {
  constexpr int kMany = 10 * kSubscribers;
  for (int i = 1; i <= kMany; ++i) {
    Send(Ask(i, std::string(80, 'x') + std::to_string(i)));
    if (i % 500 == 0) Send(Ask(0, "closed"));
  }
  EXPECT_THAT(Find(1), SizeIs(0));
  EXPECT_EQ(Find(0).at(0).reject.count(), kMany / 500);
  for (int i = kMany - kSubscribers; i <= kMany; ++i) {
    ASSERT_EQ(Find(i).at(0).reject.answer().decided_by(), "unknown_apn");
  }
}

TEST_F(Recall, ErasesWhatIsTooOldFromTheFileToo) {
  Send(Ask(1, "closed"));
  const absl::Time then = now_;
  now_ += absl::Hours(73);
  EXPECT_THAT(Find(1), SizeIs(0));
  for (int i = 0; i < 512; ++i) ASSERT_TRUE(history_->Flush(now_).ok());
  Reopen();
  now_ = then;
  EXPECT_THAT(Find(1), SizeIs(0));
}

TEST_F(Recall, OpensADamagedFileAndGoesOn) {
  for (int i = 0; i < 500; ++i) Send(Ask(i, "typo" + std::to_string(i)));
  ASSERT_TRUE(history_->Flush(now_).ok());
  const std::string whole = test::ReadFile(path_);
  std::mt19937 random(1);
  for (int round = 0; round < 10; ++round) {
    std::string damaged = whole.substr(0, whole.size() - random() % 10'000);
    for (int i = 0; i < 1000; ++i) {
      // Mostly at the start of a page, where its bookkeeping is.
      const size_t page = 1 + random() % (damaged.size() / kPageSize - 1);
      damaged[page * kPageSize + random() % (i % 2 == 0 ? 32 : kPageSize)] =
          static_cast<char>(random());
    }
    std::ofstream(path_, std::ios::binary) << damaged;
    Reopen();
    for (int i = 0; i < 500; ++i) {
      Send(Ask(i, "closed"));
      ASSERT_THAT(Apns(i), testing::Contains("closed"));
    }
  }
}

TEST_F(Recall, WritesLaterWhatTheDiskRefused) {
  std::filesystem::create_directory(path_);
  Send(Ask(1, "closed"));
  EXPECT_FALSE(history_->Flush(now_).ok());
  std::filesystem::remove(path_);
  EXPECT_TRUE(history_->Flush(now_).ok());
  Reopen();
  EXPECT_THAT(Apns(1), ElementsAre("closed"));
}

TEST_F(Recall, OpensFormat1) {
  std::filesystem::copy_file("tests/server/recall/format_1", path_);
  std::filesystem::permissions(path_, std::filesystem::perms::owner_all);
  history_ = *History::Open(path_, {.subscribers = 1});
  now_ += absl::Seconds(1);
  EXPECT_THAT(Apns(1), ElementsAre("closed", "Typo"));
  EXPECT_EQ(Find(1).at(0).reject.answer().decided_by(), "shut");
  EXPECT_TRUE(Find(1).at(0).whole);
}

TEST_F(Recall, FindsTheFewWhoLoopAmongManyWhoDoNot) {
  for (int i = 0; i < 10'000; ++i) {
    Send(Ask(100 + i, i % 2 == 0 ? "internet" : "once" + std::to_string(i)));
    if (i % 20 == 0) Send(Ask(i % 100 / 20, "wrong"));
  }
  const v1::GetTopResponse top = Top();
  EXPECT_EQ(top.accepts(), 5000);
  EXPECT_EQ(top.rejects(), 5500);
  EXPECT_NEAR(top.rejects_per_second(), 5500 / 10.5, 1);
  EXPECT_EQ(top.apns(0).name(), "wrong");
  EXPECT_EQ(top.apns(0).rejects(), 500);
  for (int i = 0; i < 5; ++i) EXPECT_LT(top.imsis(i).name(), Imsi(5));
  EXPECT_EQ(top.home_networks(0).name(), "001-01");
  EXPECT_EQ(Top(/*by_requests=*/true).apns(0).name(), "internet");
}

TEST_F(Recall, TheLeadersCoverTheLastMinute) {
  Send(Ask(1, "early"));
  now_ += absl::Seconds(59);
  Send(Ask(1, "late"));
  EXPECT_EQ(Top().apns_size(), 2);
  now_ += absl::Seconds(7);
  ASSERT_EQ(Top().apns_size(), 1);
  EXPECT_EQ(Top().apns(0).name(), "late");
}

TEST_F(Recall, ARecorderMissesNothingOfSeveralThreads) {
  now_ = absl::Now();
  const std::unique_ptr<Recorder> recorder = *Recorder::Open(folder_, {.subscribers = 100});
  {
    std::vector<std::jthread> threads(3);
    for (std::jthread& thread : threads) {
      thread = std::jthread([this, tap = recorder->NewTap()] {
        for (int i = 0; i < 2000; ++i) {
          Decide(Ask(1, "closed"), [&](const Decided& each) { tap->Add(each); });
        }
      });
    }
  }
  EXPECT_EQ(recorder->Recall(nas::Digits::Parse(Imsi(1)).value(), now_).at(0).reject.count(), 6000);
  EXPECT_THAT(recorder->RecentRequests(), SizeIs(6000));
}

}  // namespace
}  // namespace esm::recall
