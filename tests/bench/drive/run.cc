#include "tests/bench/drive/run.h"

#include <sys/prctl.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/time/time.h"

namespace esm::bench {
namespace {

constexpr std::chrono::seconds kPatience(30);

class Runner {
 public:
  Runner(const Schedule& schedule, int batch, std::deque<Connection>& connections)
      : schedule_(schedule), batch_(batch), connections_(connections) {}

  void Run() {
    while (true) {
      const std::optional<Clock::time_point> next = schedule_.rate > 0 ? AskDue() : FillDepth();
      if (!next && std::ranges::all_of(connections_, Idle)) return;
      const bool active = Exchange(next ? *next - Clock::now() : kPatience);
      if (!active && !next) throw Failure("the server has stopped answering");
    }
  }

 private:
  static bool Idle(Connection& connection) { return connection.protocol().unanswered() == 0; }

  bool Includes(Clock::time_point due) const {
    return asked_ < schedule_.messages && due - start_ < Seconds(schedule_.seconds);
  }

  void Ask(Connection& connection, Clock::time_point due) {
    connection.protocol().Ask(asked_++ * batch_, due);
  }

  // Gives when the next message is due. A late message keeps its time, so that a stall counts
  // against every request that it held up.
  std::optional<Clock::time_point> AskDue() {
    const Clock::time_point now = Clock::now();
    while (true) {
      const Seconds offset(asked_ / schedule_.rate);
      const Clock::time_point due = start_ + std::chrono::round<Clock::duration>(offset);
      if (!Includes(due)) return std::nullopt;
      if (due > now) return due;
      Ask(connections_[asked_ % connections_.size()], due);
    }
  }

  // Only an answer makes the next message due.
  std::optional<Clock::time_point> FillDepth() {
    const Clock::time_point now = Clock::now();
    for (Connection& connection : connections_) {
      while (connection.protocol().unanswered() < schedule_.depth && Includes(now)) {
        Ask(connection, now);
      }
    }
    return std::nullopt;
  }

  // False if nothing happened within `wait`.
  bool Exchange(Clock::duration wait) {
    polled_.clear();
    for (Connection& connection : connections_) polled_.push_back(connection.Send());
    const timespec timeout = absl::ToTimespec(absl::FromChrono(std::max(wait, Clock::duration())));
    if (ppoll(polled_.data(), polled_.size(), &timeout, nullptr) == 0) return false;
    for (size_t i = 0; i < polled_.size(); ++i) {
      if ((polled_[i].revents & ~POLLOUT) != 0) connections_[i].Receive();
    }
    return true;
  }

  const Schedule& schedule_;
  const int batch_;
  std::deque<Connection>& connections_;
  const Clock::time_point start_ = Clock::now();
  uint64_t asked_ = 0;
  std::vector<pollfd> polled_;
};

}  // namespace

void Run(const Schedule& schedule, int batch, std::deque<Connection>& connections) {
  // The kernel would otherwise add up to 50 µs to each sleep, and so to each latency.
  prctl(PR_SET_TIMERSLACK, 1);
  Runner(schedule, batch, connections).Run();
}

}  // namespace esm::bench
