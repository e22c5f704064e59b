// The pool's protocol, over a stream in memory that fails on demand.
#include "storage/pool/member.h"

#include <algorithm>
#include <array>
#include <map>
#include <random>
#include <utility>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "storage/store/replica.h"
#include "tests/storage/pool/storm.h"
#include "tests/storage/store/stores.h"

namespace esm::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr absl::Duration kTick = absl::Milliseconds(10);
constexpr size_t kOutboxLimit = 100;

struct Stream {
  int64_t created = 1;
  // An empty one was lost.
  std::vector<std::string> messages;
  size_t max_message_bytes = 1 << 20;
};

struct Node {
  explicit Node(std::string node_name) : name(std::move(node_name)) { Start(); }

  void Start() {
    congestion.emplace();
    member.emplace(name, *store, *congestion, store.now(), kOutboxLimit);
    attached_to = 0;
  }

  void Crash() {
    store->Commit();
    const std::string directory = store.disk().AfterCrash(store.directory());
    member.reset();
    store.Reopen(directory);
    Start();
  }

  void Exchange(Stream& stream) {
    if (cut_off) return;
    if (std::exchange(attached_to, stream.created) != stream.created) {
      next = member->Attach({stream.created, stream.messages.size(), stream.max_message_bytes});
    }
    if (const std::string* message = member->NextMessage(store.now())) {
      EXPECT_LE(message->size(), stream.max_message_bytes);
      stream.messages.push_back(losing ? "" : *message);
      member->Sent();
    }
    for (; next <= stream.messages.size(); ++next) {
      const std::string& bytes = stream.messages[next - 1];
      if (!bytes.empty()) member->Receive({next, bytes}, store.now());
    }
  }

  // As the janitor would, if its clock were so much ahead.
  void Sweep(absl::Duration ahead = absl::ZeroDuration()) {
    const absl::Time now = store->replica().clock().Correct(store.now()) + ahead;
    for (size_t shard = 0; shard < storage::Table::kShards; ++shard) {
      store->replica().table().At(shard)->Sweep(now);
    }
  }

  storage::PoolStatus status() const { return member->status(store.now()); }

  std::string name;
  TestStore store;
  std::optional<policy::Congestion> congestion;
  std::optional<storage::Member> member;
  bool cut_off = false;
  // NATS acknowledges its messages and loses them.
  bool losing = false;
  int64_t attached_to = 0;
  uint64_t next = 1;
};

class Members : public testing::Test {
 protected:
  void Run(absl::Duration length = absl::Seconds(5)) {
    for (; length > absl::ZeroDuration(); length -= kTick) {
      for (Node* node : nodes_) {
        node->store.Advance(kTick);
        node->Exchange(stream_);
      }
    }
  }

  void ExpectAllAlike() {
    for (Node* node : nodes_) {
      EXPECT_EQ(node->store.Records(), a_.store.Records()) << node->name;
      EXPECT_EQ(node->status().backlog, 0) << node->name;
      EXPECT_EQ(node->status().difference, "") << node->name;
    }
  }

  Stream stream_;
  Node a_{"a"};
  Node b_{"b"};
  Node c_{"c"};
  std::array<Node*, 3> nodes_ = {&a_, &b_, &c_};
};

TEST_F(Members, ABackOffReachesEveryNodeWithoutItsBooking) {
  policy::Record record = TimedRecord(kStart, absl::Minutes(5));
  record.booking = 7;
  a_.store->Apply({Imsi(1), "internet", record}, kStart);
  EXPECT_EQ(a_.status().backlog, 1);
  Run(2 * kTick);
  EXPECT_EQ(a_.status().backlog, 0);
  EXPECT_EQ(a_.store->Find(Imsi(1), "internet", kStart), record);
  EXPECT_EQ(c_.store->Find(Imsi(1), "internet", kStart), TimedRecord(kStart, absl::Minutes(5)));
  EXPECT_EQ(a_.status().peers.size(), 2);
}

TEST_F(Members, AQuietPoolSendsOnlyHeartbeats) {
  a_.store.BackOff(1);
  stream_.messages.emplace_back("not a message of the pool");
  a_.Crash();
  Run();
  const size_t before = stream_.messages.size();
  Run(absl::Seconds(10));
  EXPECT_EQ(stream_.messages.size() - before, 30);
}

TEST_F(Members, ARecordThatComesLateDoesNotUndoAClearOfAnyKind) {
  a_.cut_off = true;
  a_.store.BackOff(1);
  a_.store.BackOff(2);
  a_.store.BackOff(3, absl::Minutes(5), "ims");
  a_.store.BackOff(4);
  a_.store->SetManual({"ims", 1, kStart + absl::Hours(1)}, kStart);
  Run(kTick);
  b_.store->Clear({Imsi(1), "internet"}, b_.store.now());
  b_.store->Clear({Imsi(2), ""}, b_.store.now());
  b_.store->Clear({std::nullopt, "ims"}, b_.store.now());
  b_.store->ClearManual("ims", b_.store.now());
  Run();
  a_.store.BackOff(5, absl::Minutes(5), "ims");
  c_.Crash();
  a_.cut_off = false;
  Run();
  ExpectAllAlike();
  EXPECT_EQ(a_.store->size(), 2);
  EXPECT_TRUE(a_.store.Has(4));
  EXPECT_TRUE(a_.store.Has(5, "ims"));
  for (Node* node : nodes_) EXPECT_THAT(node->store->ListManual(kStart), IsEmpty());
}

TEST_F(Members, AClearWinsOverWhatItSawEvenOnASlowClock) {
  a_.store.Advance(absl::Minutes(1));
  a_.store.BackOff(1);
  Run(2 * kTick);
  EXPECT_EQ(b_.store->Clear({Imsi(1), ""}, b_.store.now()), 1);
  Run(2 * kTick);
  EXPECT_FALSE(a_.store.Has(1));
}

TEST_F(Members, ALongRecordDoesNotReturnWhenTheShortOneAfterItHasExpired) {
  a_.store.BackOff(1, absl::Hours(1));
  Run();
  c_.cut_off = true;
  b_.store.BackOff(1, absl::Seconds(2));
  Run(absl::Seconds(10));
  stream_ = {.created = 2};
  c_.cut_off = false;
  Run();
  for (Node* node : nodes_) EXPECT_FALSE(node->store.Has(1)) << node->name;
}

TEST_F(Members, ManualCongestionIsPutInForceAndLiftedEverywhere) {
  const policy::ManualCongestion order = {"internet", 0.5, kStart + absl::Hours(1)};
  Run();
  a_.store->SetManual(order, a_.store.now());
  Run(2 * kTick);
  EXPECT_THAT(c_.congestion->ListManual(kStart), ElementsAre(order));
  EXPECT_TRUE(b_.store->ClearManual("internet", b_.store.now()));
  Run(2 * kTick);
  EXPECT_THAT(c_.congestion->ListManual(kStart), IsEmpty());
}

TEST_F(Members, WhatWasNotSentSurvivesACrashAndAFullOutbox) {
  Run();
  a_.cut_off = b_.cut_off = true;
  for (int number = 0; number < 10; ++number) a_.store.BackOff(number);
  for (int number = 10; number < 9000; ++number) b_.store.BackOff(number);
  a_.Crash();
  EXPECT_EQ(a_.status().backlog, 10);
  EXPECT_EQ(b_.status().backlog, 8990);
  a_.cut_off = b_.cut_off = false;
  Run();
  ExpectAllAlike();
  EXPECT_EQ(c_.store->size(), 9000);
}

TEST_F(Members, ANewNodeGetsRecordsThatHaveLeftTheStreamAndWhoseMakerIsGone) {
  c_.cut_off = true;
  a_.store.BackOff(1);
  Run();
  a_.cut_off = true;
  for (std::string& message : stream_.messages) message.clear();
  c_.cut_off = false;
  Run();
  EXPECT_TRUE(c_.store.Has(1));
}

TEST_F(Members, ANewStreamIsFilledAgain) {
  c_.cut_off = true;
  a_.store.BackOff(1);
  Run();
  a_.cut_off = true;
  stream_ = {.created = 2};
  Run();
  b_.cut_off = true;
  c_.cut_off = false;
  Run();
  EXPECT_TRUE(c_.store.Has(1));
}

TEST_F(Members, EndAlikeWhateverIsLostOnTheWay) {
  std::mt19937 random(1);
  // By subscriber: whether the latest change was a back-off.
  std::map<int, bool> expected;
  for (int step = 0; step < 3000; ++step) {
    Node& node = *nodes_[random() % 3];
    const int number = random() % 300;
    expected[number] = random() % 3 != 0;
    if (expected[number]) {
      node.store.BackOff(number, absl::Minutes(5 + random() % 100));
    } else {
      node.store->Clear({Imsi(number), random() % 2 == 0 ? "internet" : ""}, node.store.now());
    }
    node.losing = random() % 10 == 0;
    if (random() % 200 == 0) node.cut_off = !node.cut_off;
    if (random() % 500 == 0) node.Crash();
    if (random() % 1000 == 0) stream_ = {.created = stream_.created + 1};
    Run(kTick);
  }
  for (Node* node : nodes_) node->cut_off = node->losing = false;
  Run(absl::Seconds(10));
  ExpectAllAlike();
  for (const auto& [number, held] : expected) EXPECT_EQ(a_.store.Has(number), held) << number;
}

TEST_F(Members, ANodeThatHasDroppedItsRecordsSaysSoAndGetsThemBack) {
  // The clear makes the slot of this record outlast the record.
  a_.store->Clear({Imsi(0), "internet"}, kStart);
  for (int number = 0; number < 3000; ++number) a_.store.BackOff(number, absl::Hours(1));
  Run();
  b_.Sweep(absl::Hours(24));
  ASSERT_EQ(b_.store->size(), 0);
  bool said_so = false;
  for (int tick = 0; tick < 400; ++tick) {
    Run(kTick);
    said_so |= b_.status().difference.starts_with("records differ");
    if (tick > 100 && b_.store->size() < 3000) {
      ASSERT_NE(b_.status().difference, "");
    }
  }
  EXPECT_TRUE(said_so);
  EXPECT_EQ(b_.store->size(), 3000);
  ExpectAllAlike();
}

TEST_F(Members, OneEndingThatOnlyOneNodeHasReachesTheOthers) {
  for (int number = 0; number < 3000; ++number) a_.store.BackOff(number, absl::Hours(1));
  Run();
  b_.store->replica().Merge({.subject = Imsi(7).packed(),
                             .apn = "internet",
                             .stamp = b_.store->replica().outbox().latest(),
                             .keep_until = kStart + absl::Hours(1)},
                            kStart);
  Run(absl::Seconds(10));
  EXPECT_FALSE(a_.store.Has(7));
  ExpectAllAlike();
}

TEST_F(Members, UnderLoadSeeNoDifferenceThatIsNoneAndMendOneThatIs) {
  std::mt19937 random(1);
  const auto load = [&] {
    for (int change = 0; change < 10; ++change) {
      TestStore& store = nodes_[random() % 3]->store;
      store.BackOff(random() % 2000, absl::Seconds(1 + random() % 30));
      store.End(random() % 2000);
    }
    Run(kTick);
  };
  for (int number = 0; number < 5000; ++number) a_.store.BackOff(number, absl::Hours(1), "ims");
  c_.store.SetClockError(absl::Seconds(25));
  Run();
  for (int tick = 0; tick < 1000; ++tick) {
    load();
    if (tick % 100 == 0) nodes_[tick % 3]->Sweep();
    for (const Node* node : nodes_) ASSERT_EQ(node->status().difference, "") << tick;
  }
  b_.Sweep(absl::Hours(24));
  for (int tick = 0; tick < 1000; ++tick) load();
  EXPECT_GT(b_.store->List({.apn = "ims"}, {}, 1, b_.store.now()).total, 4900);
}

TEST_F(Members, KeepToALimitOnMessagesThatFallsWhileOneWaits) {
  Run();
  for (int number = 0; number < 90; ++number) {
    a_.store.BackOff(number, absl::Hours(1), std::string(99, 'x'));
  }
  ASSERT_GT(a_.member->NextMessage(a_.store.now())->size(), 10'000);
  stream_.max_message_bytes = 1000;
  for (Node* node : nodes_) node->attached_to = 0;
  Run();
  EXPECT_EQ(c_.store->size(), 90);
  ExpectAllAlike();
}

class WrongClock : public Members, public testing::WithParamInterface<absl::Duration> {
 protected:
  void ExpectTimeLeft(int number, absl::Duration left) {
    for (const Node* node : nodes_) {
      const auto record = node->store->Find(Imsi(number), "internet", node->store.now());
      ASSERT_TRUE(record) << node->name << number;
      EXPECT_LT(absl::AbsDuration(record->deadline - node->store.now() - left), absl::Seconds(1))
          << node->name << number;
    }
  }
};

TEST_P(WrongClock, ThatStepsChangesNoTimerOnAnyNode) {
  Run();
  a_.store.BackOff(1, absl::Seconds(100));
  b_.store.SetClockError(GetParam());
  b_.store.BackOff(2, absl::Seconds(100));
  b_.store->SetManual({"ims", 1, b_.store.now() + absl::Hours(1)}, b_.store.now());
  b_.Sweep();
  Run(absl::Seconds(10));
  for (const int number : {1, 2}) ExpectTimeLeft(number, absl::Seconds(90));
  for (Node* node : nodes_) EXPECT_EQ(node->congestion->ListManual(node->store.now()).size(), 1);
  EXPECT_THAT(b_.status().difference, HasSubstr("this node's clock is"));
  EXPECT_EQ(a_.status().difference, "");

  b_.store.SetClockError(absl::ZeroDuration());
  b_.Sweep();
  Run(absl::Seconds(10));
  for (const int number : {1, 2}) ExpectTimeLeft(number, absl::Seconds(80));
  ExpectAllAlike();
}

TEST_P(WrongClock, OnMostNodesAtOnceIsNotBelieved) {
  a_.store.BackOff(1, absl::Seconds(100));
  Run();
  for (Node* node : {&a_, &b_}) node->store.SetClockError(GetParam());
  Run();
  for (Node* node : nodes_) node->Sweep();
  ExpectTimeLeft(1, absl::Seconds(90));
}

TEST_P(WrongClock, OnEveryNodeBecomesThePoolsTime) {
  Run();
  for (Node* node : nodes_) node->store.SetClockError(GetParam());
  Run();
  a_.store.BackOff(1);
  Run();
  EXPECT_TRUE(c_.store.Has(1));
  ExpectAllAlike();
}

TEST_P(WrongClock, AtAStartIsOutvoted) {
  a_.store.BackOff(1, absl::Seconds(100));
  Run();
  b_.store.SetClockError(GetParam());
  b_.Crash();
  Run(absl::Seconds(10));
  b_.store.BackOff(2, absl::Seconds(85));
  Run();
  for (const int number : {1, 2}) ExpectTimeLeft(number, absl::Seconds(80));
}

INSTANTIATE_TEST_SUITE_P(, WrongClock,
                         testing::Values(absl::Hours(24), absl::Hours(-24), absl::Minutes(3),
                                         absl::Hours(-24 * 365 * 50)));

TEST_F(Members, TwoNodesOfOneNameAreTold) {
  Run();
  a_.Crash();
  Run();
  EXPECT_TRUE(a_.status().connected);
  b_.name = "a";
  b_.Crash();
  Run();
  EXPECT_THAT(a_.status().error, HasSubstr("another node is called a"));
}

// Devices that obey their timers, and come back to the node that refused them.
class Storm : public Members {
 protected:
  struct Device {
    Node* node;
    std::optional<policy::Record> record;
  };

  // Split 80/15/5.
  void Arrive(int devices, absl::Duration over) {
    for (int i = 0; i < devices; ++i) {
      const uint32_t percent = random_() % 100;
      Node* node = percent < 80 ? &a_ : percent < 95 ? &b_ : &c_;
      due_.emplace(a_.store.now() + over * i / devices, Device{node});
    }
  }

  void Step() {
    const absl::Time now = a_.store.now();
    while (!due_.empty() && due_.begin()->first <= now) {
      Device device = due_.extract(due_.begin()).mapped();
      const std::optional<policy::Refusal> refusal =
          device.node->congestion->Admit({.apn = "internet",
                                          .apn_capacity = &capacity_,
                                          .record = device.record ? &*device.record : nullptr},
                                         {now, random_()});
      if (!refusal) {
        admitted_.push_back(now);
        continue;
      }
      device.record = TimedRecord(now, refusal->timer->duration());
      device.record->booking = refusal->booking;
      due_.emplace(device.record->deadline, device);
    }
    Run(kTick);
  }

  void ExpectToDrain(int devices, absl::Duration over) {
    Run();
    const absl::Time start = a_.store.now();
    Arrive(devices, over);
    while (!due_.empty()) Step();
    ExpectToHaveDrained(start, admitted_, capacity_.per_second);
  }

  double Rate(Node& node) { return node.congestion->UsageOfMet(node.store.now()).at(0).per_second; }

  const policy::Capacity capacity_{.name = "apn/internet", .per_second = 100};
  std::mt19937_64 random_{1};
  std::multimap<absl::Time, Device> due_;
  std::vector<absl::Time> admitted_;
};

TEST_F(Storm, OfAMinuteIsAdmittedAtThePoolsCapacity) { ExpectToDrain(20'000, absl::Minutes(1)); }

TEST_F(Storm, ThatIsLargeIsAdmittedAtThePoolsCapacity) { ExpectToDrain(100'000, absl::Minutes(1)); }

TEST_F(Storm, OfThreeSecondsIsAdmittedAtThePoolsCapacity) { ExpectToDrain(3000, absl::Seconds(3)); }

TEST_F(Storm, ANodeThatIsCutOffKeepsItsShareAndADeadOnesIsTakenOver) {
  Arrive(10'000, absl::Seconds(5));
  for (int step = 0; step < 500; ++step) Step();
  const double share_of_b = Rate(b_);
  EXPECT_NEAR(Rate(a_), 80, 4);
  EXPECT_NEAR(Rate(a_) + Rate(b_) + Rate(c_), 100, 1);

  for (Node* node : nodes_) node->cut_off = true;
  Run(absl::Seconds(40));
  EXPECT_EQ(Rate(b_), share_of_b);

  b_.cut_off = c_.cut_off = false;
  Run();
  EXPECT_LT(Rate(b_) + Rate(c_), 25);
  Run(absl::Seconds(30));
  EXPECT_NEAR(Rate(b_) + Rate(c_), 100, 2);
}

}  // namespace
}  // namespace esm::test
