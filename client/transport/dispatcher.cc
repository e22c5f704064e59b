#include "client/transport/dispatcher.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <mutex>
#include <optional>
#include <semaphore>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "client/transport/backlog.h"
#include "client/transport/channel.h"
#include "client/transport/event_queue.h"
#include "client/transport/server_link.h"

namespace esm::client {
namespace {

using namespace std::chrono_literals;

constexpr Clock::duration kFirstRetryDelay = 20ms;
constexpr Clock::duration kLongestRetryDelay = 500ms;
// How long a server that fell silent is passed over, even if it takes connections.
constexpr Clock::duration kDistrust = 5s;
// With nowhere else to go, a silent link is kept for this long, and while a call waits on it.
constexpr Clock::duration kLongestSilence = 2s;
// A restart that is shorter than this goes unnoticed. After it, calls no longer wait for a server.
constexpr Clock::duration kShortestOutage = 1s;
constexpr Clock::duration kClosingTime = 200ms;
// For the thread to get its turn, and for a step of a handshake to end.
constexpr Clock::duration kExitPatience = 2s;
// So that the first of many overdue answers need not wait for the last.
constexpr size_t kFallbacksAtOnce = 256;

// Threads inherit the mask, so neither ours nor gRPC's will take a signal meant for the host.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_;
};

struct Server {
  std::string address;
  // Null between a failure and the next attempt.
  std::shared_ptr<ServerLink> link;
  std::string last_failure = "still connecting";
  Clock::time_point retry_at;
  Clock::duration retry_delay = kFirstRetryDelay;
  Clock::time_point distrusted_until;

  bool up() const { return link != nullptr && link->up(); }
  bool trusted(Clock::time_point now) const { return up() && now >= distrusted_until; }

  std::string WhyNoAnswer() const {
    if (!up()) return last_failure;
    return link->silent_since() ? "no answer in time" : "connected, but not asked in time";
  }

  void RetryLater(std::string failure, Clock::time_point now) {
    link = nullptr;
    last_failure = std::move(failure);
    retry_at = now + retry_delay;
    retry_delay = std::min(retry_delay * 2, kLongestRetryDelay);
  }
};

}  // namespace

class Dispatcher::Loop {
 public:
  Loop(const Settings& settings, OpenCalls& open_calls, Fallback& fallback)
      : settings_(settings),
        open_calls_(open_calls),
        fallback_(fallback),
        backlog_(settings.max_pending) {
    for (const std::string& address : settings.servers) servers_.push_back({.address = address});
  }

  void Run() {
    pthread_setname_np(pthread_self(), "esmclient");
    while (!stopping_) Survive([this] { Turn(); });
    Survive([this] { Close(); });
  }

  void Wake() { events_->Wake(); }

  void Stop() {
    const std::lock_guard lock(stop_mutex_);
    stopping_ = true;
    Wake();
  }

  // The host is in exit(), which is about to free what a connection uses. The thread stays to give
  // fallbacks, since the host's own exit handlers may still ask.
  void Disconnect() {
    exiting_ = true;
    Wake();
    std::ignore = disconnected_.try_acquire_for(kExitPatience);
  }

 private:
  // Only a lack of memory throws. A call that it loses is still open, and falls back.
  template <typename Step>
  static void Survive(Step step) {
    try {
      step();
    } catch (...) {
      std::this_thread::sleep_for(kFirstRetryDelay);
    }
  }

  void Turn() {
    const Clock::time_point now = Clock::now();
    if (exiting_ && !servers_.empty()) {
      DropServers();
      disconnected_.release();
    }
    for (Server& server : servers_) TakeReplies(server);
    FallBack(open_calls_.Overdue(now, kFallbacksAtOnce));
    for (Server& server : servers_) Tend(server, now);
    TakeNewCalls(now);
    if (Server* server = Choose(now)) server->link->Send(backlog_);
    // DropServers() may have taken the wake-up of a stop.
    if (!stopping_) events_->Run(NextDuty(now));
  }

  void TakeReplies(Server& server) {
    if (server.link == nullptr) return;
    std::vector<Settlement> settlements;
    for (auto& [call, result] : server.link->TakeReplies()) {
      server.retry_delay = kFirstRetryDelay;
      if (call->settled) continue;
      AnswerPtr answer = AnswerFrom(server, call, std::move(result));
      settlements.push_back({std::move(call), std::move(answer)});
    }
    open_calls_.Settle(std::move(settlements));
  }

  // A server that refuses to decide, as an overloaded one does, leaves it to the fallback.
  AnswerPtr AnswerFrom(const Server& server, const CallPtr& call, absl::StatusOr<Response> result) {
    if (result.ok() || absl::IsInvalidArgument(result.status())) {
      return std::make_unique<Answer>(call, std::move(result), Origin{.server = server.address});
    }
    return fallback_.Decide(call, server.address + ": " + std::string(result.status().message()));
  }

  void TakeNewCalls(Clock::time_point now) {
    if (std::ranges::any_of(servers_, &Server::up)) {
      outage_start_.reset();
    } else if (!outage_start_) {
      outage_start_ = now;
    }
    const Clock::duration outage = now - outage_start_.value_or(now);
    std::vector<CallPtr> hopeless;
    for (CallPtr& call : open_calls_.TakeNew()) {
      // A caller who gives a long timeout wants to wait for a server that long.
      if (outage > std::max(kShortestOutage, call->timeout)) {
        hopeless.push_back(std::move(call));
      } else {
        backlog_.Add(std::move(call));
      }
    }
    FallBack(hopeless);
  }

  void FallBack(const std::vector<CallPtr>& calls) {
    if (calls.empty()) return;
    std::string reason = servers_.empty() ? "the program is exiting" : "";
    for (const Server& server : servers_) {
      if (!reason.empty()) reason += "; ";
      reason += server.address + ": " + server.WhyNoAnswer();
    }
    std::vector<Settlement> settlements;
    settlements.reserve(calls.size());
    for (const CallPtr& call : calls) {
      settlements.push_back({call, fallback_.Decide(call, reason)});
    }
    open_calls_.Settle(std::move(settlements));
  }

  void Tend(Server& server, Clock::time_point now) {
    if (server.up() && SilentTooLong(server, now)) {
      server.link->Fail("it stopped answering");
      server.distrusted_until = now + kDistrust;
    }
    if (server.link != nullptr && server.link->failure()) {
      // The server may have decided these already. Deciding twice does no harm: the second answer
      // repeats the deadline that the first has stored.
      backlog_.PutBack(server.link->Unsettled());
      server.RetryLater(ExplainFailure(*server.link->failure(), server.address, settings_.tls),
                        now);
    }
    if (server.link == nullptr && now >= server.retry_at) Connect(server, now);
  }

  bool SilentTooLong(const Server& server, Clock::time_point now) const {
    const Clock::duration silence = now - server.link->silent_since().value_or(now);
    const bool elsewhere = std::ranges::any_of(
        servers_, [&](const Server& other) { return &other != &server && other.trusted(now); });
    if (elsewhere) return silence >= settings_.failover;
    return silence >= kLongestSilence && server.link->Unsettled().empty();
  }

  void Connect(Server& server, Clock::time_point now) {
    const auto channel = OpenChannel(server.address, settings_.tls);
    if (channel.ok()) {
      server.link = ServerLink::Open(*channel, *events_);
    } else {
      server.RetryLater(std::string(channel.status().message()), now);
    }
  }

  // Null if none is up.
  Server* Choose(Clock::time_point now) {
    Server* chosen = nullptr;
    for (Server& server : servers_) {
      if (server.trusted(now)) return &server;
      // Of those that fell silent, the one that did so longest ago.
      if (server.up() && (!chosen || server.distrusted_until < chosen->distrusted_until)) {
        chosen = &server;
      }
    }
    return chosen;
  }

  Clock::time_point NextDuty(Clock::time_point now) const {
    Clock::time_point next = open_calls_.NextDeadline();
    const auto consider = [&](Clock::time_point time) {
      if (time > now) next = std::min(next, time);
    };
    for (const Server& server : servers_) {
      consider(server.distrusted_until);
      if (server.link == nullptr) {
        consider(server.retry_at);
      } else if (const auto since = server.link->silent_since()) {
        consider(*since + settings_.failover);
        consider(*since + kLongestSilence);
      }
    }
    return next;
  }

  void DropServers() {
    for (Server& server : servers_) {
      if (server.link != nullptr) server.link->Fail("closed");
    }
    servers_.clear();
    const Clock::time_point deadline = Clock::now() + kClosingTime;
    while (!events_->idle() && Clock::now() < deadline) events_->Run(deadline);
  }

  void Close() {
    // Stop() may still be using the queue.
    const std::lock_guard lock(stop_mutex_);
    DropServers();
    if (events_->idle()) return;
    // gRPC cannot cancel a write that a frozen peer has left stuck. The host must not wait for it.
    std::thread([events = events_.release()] {
      while (!events->idle()) events->Run(Clock::time_point::max());
      delete events;
    }).detach();
  }

  const Settings& settings_;
  OpenCalls& open_calls_;
  Fallback& fallback_;
  const std::shared_ptr<grpc::Channel> grpc_ = KeepGrpcRunning();
  std::unique_ptr<EventQueue> events_ = std::make_unique<EventQueue>();
  std::vector<Server> servers_;
  // Since when no server has been connected.
  std::optional<Clock::time_point> outage_start_;
  Backlog backlog_;
  std::mutex stop_mutex_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> exiting_ = false;
  std::binary_semaphore disconnected_{0};
};

Dispatcher::Dispatcher(const Settings& settings, OpenCalls& open_calls, Fallback& fallback) {
  const SignalsBlocked blocked;
  CheckRoomForGrpc();
  loop_ = std::make_unique<Loop>(settings, open_calls, fallback);
  exit_hook_.emplace([this] { loop_->Disconnect(); });
  thread_ = std::thread(&Loop::Run, loop_.get());
}

Dispatcher::~Dispatcher() {
  exit_hook_.reset();
  loop_->Stop();
  thread_.join();
}

void Dispatcher::Wake() { loop_->Wake(); }

}  // namespace esm::client
