#include "policy/pacing/learned_rate.h"

#include <algorithm>
#include <cmath>

namespace esm::policy {
namespace {

// A healthy gateway fails some requests too. Overload is more than this share of them, and a
// verdict takes so many failures.
constexpr double kTolerated = 0.1;
constexpr int64_t kEnoughFailures = 10;
// Throttling starts on the evidence of so many seconds, which a quiet APN cannot supply.
constexpr int64_t kOnsetSeconds = 5;

// A search for the rate starts from no less.
constexpr double kFirstGuess = 10;
// A measured rate grows by this for each second that the gateway has kept up in a row. So it stays
// near a limit that holds, and leaves one that has gone within a minute.
constexpr double kGrowth = 0.001;
// A rate that is used less than this is not being tested, and does not grow.
constexpr double kTested = 0.8;

// A gateway that is down gets a probe a second for so many waiting devices, within these bounds.
constexpr double kDevicesPerProbe = 10'000;
constexpr double kFewestProbes = 0.2;
constexpr double kMostProbes = 1;

// While the rate is a guess, a device waits at most so long, plus the geometric mean of this and
// the outage so far, plus what the queue would take a fast gateway.
constexpr Ticks kPatience = 115 * kSecond;
constexpr double kOutageScale = 40 * kSecond;
constexpr double kFastGateway = 500;

}  // namespace

void LearnedRate::Advance(Ticks now, int64_t waiting) {
  const int64_t present = now / kSecond;
  for (int64_t second = std::max(now_ / kSecond, present - kSecondsKept); second < present;) {
    At(++second) = {};
  }
  now_ = now;
  waiting_ = waiting;
  if (waiting == 0 && now > last_failure_ + kMinute) phase_ = Phase::kHealthy;
  if (phase_ == Phase::kHealthy) return;

  next_to_judge_ = std::max(next_to_judge_, present - kSecondsKept + kOnsetSeconds);
  while ((next_to_judge_ + 1) * kSecond + report_delay_ < now) Judge(next_to_judge_++);
}

void LearnedRate::NoteAdmitted() {
  Second& second = At(now_ / kSecond);
  ++second.admitted;
  second.per_second = per_second().value_or(0);
}

void LearnedRate::NoteFailed(std::optional<Ticks> age) {
  if (now_ > last_failure_ + kMinute) report_delay_ = 0;
  last_failure_ = now_;
  if (age >= (kSecondsKept - kOnsetSeconds) * kSecond) age.reset();
  report_delay_ = std::max(report_delay_, age.value_or(0));
  const int64_t second = (now_ - age.value_or(report_delay_)) / kSecond;
  ++At(second).failed;
  if (phase_ == Phase::kHealthy) ThrottleIfOverloaded(second);
}

std::optional<double> LearnedRate::per_second() const {
  if (phase_ == Phase::kHealthy) return std::nullopt;
  return gateway_down() ? ProbesPerSecond() : per_second_;
}

std::optional<Ticks> LearnedRate::LongestWait(double ceiling) const {
  if (phase_ == Phase::kHealthy || phase_ == Phase::kMeasured) return std::nullopt;
  const auto outage = static_cast<double>(gateway_down() ? now_ - phase_start_ : 0);
  const double queue = static_cast<double>(waiting_ * kSecond) / std::min(ceiling, kFastGateway);
  return kPatience + static_cast<Ticks>(std::sqrt(kOutageScale * outage) + queue);
}

// A storm cannot wait for the second to end.
void LearnedRate::ThrottleIfOverloaded(int64_t second) {
  double admitted = 0;
  double failed = 0;
  bool overloaded = false;
  for (int64_t back = 0; back < kOnsetSeconds && !overloaded; ++back) {
    admitted += At(second - back).admitted;
    failed += At(second - back).failed;
    // Three standard deviations, so that chance does not throttle a healthy APN.
    const double tolerated = kTolerated * admitted;
    overloaded = failed >= kEnoughFailures && failed > tolerated + 3 * std::sqrt(tolerated);
  }
  if (!overloaded) return;
  // Time-outs that are still to be reported make the latest second look better than it was.
  const int32_t served =
      std::max(At(second - 1).served(), report_delay_ < kSecond ? At(second).served() : 0);
  // So do the buffers of a gateway that was idle.
  Enter(Phase::kSearching, std::max(kFirstGuess, served / 2.0));
}

void LearnedRate::Judge(int64_t number) {
  const Second& second = At(number);
  if (gateway_down()) {
    if (second.served() > 0) Enter(Phase::kSearching, kFirstGuess);
    return;
  }
  sample_.admitted += second.admitted;
  sample_.failed += second.failed;
  if (second.failed > 0) {
    ++sample_.full_seconds;
    // Requests may have come for only a part of the second.
    sample_.served_in_full_seconds +=
        second.served() * std::max(1.0, second.per_second / std::max(1, second.admitted));
  }
  const double tolerated = kTolerated * static_cast<double>(sample_.admitted);
  if (sample_.failed >= kEnoughFailures && static_cast<double>(sample_.failed) > tolerated) {
    const double served =
        sample_.served_in_full_seconds / static_cast<double>(sample_.full_seconds);
    // One second alone may be cut short by how the gateway counts, and too low a rate is dear.
    const double lately =
        (second.served() + At(number - 1).served() + At(number - 2).served()) / 3.0;
    Enter(served < kFewestProbes ? Phase::kDown : Phase::kMeasured, std::max(served, lately));
    return;
  }
  if (tolerated >= kEnoughFailures) sample_ = {};
  Grow(second);
}

void LearnedRate::Grow(const Second& second) {
  if (second.failed > kTolerated * second.admitted) return;
  if (second.admitted < kTested * second.per_second) return;
  // Doubling the rate of that second waits for the verdict on the last doubling.
  per_second_ = phase_ == Phase::kSearching ? std::max(per_second_, 2 * second.per_second)
                                            : per_second_ * (1 + kGrowth * ++clean_seconds_);
}

void LearnedRate::Enter(Phase phase, double per_second) {
  phase_ = phase;
  phase_start_ = now_;
  per_second_ = per_second;
  sample_ = {};
  clean_seconds_ = 0;
  // Earlier seconds ran at another rate, and the gateway needs a second to get over that.
  next_to_judge_ = (now_ - 1) / kSecond + 2;
}

double LearnedRate::ProbesPerSecond() const {
  return std::clamp(static_cast<double>(waiting_) / kDevicesPerProbe, kFewestProbes, kMostProbes);
}

}  // namespace esm::policy
