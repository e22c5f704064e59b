#include "nas/timer.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

namespace esm::nas {
namespace {

constexpr int kMaxCount = 31;
constexpr int kMinute = 60;
constexpr int kHour = 3600;

struct Unit {
  int seconds;
  bool sent;
};

// By the value of bits 8-6.
constexpr std::array<Unit, 7> Units(TimerCoding coding) {
  if (coding == TimerCoding::kGprsTimer2) {
    // TS 24.008 10.5.7.3: the other units are read as minutes.
    constexpr Unit kOther{kMinute, false};
    return {{{2, true}, {kMinute, true}, {6 * kMinute, true}, kOther, kOther, kOther, kOther}};
  }
  // TS 24.008 table 10.5.163a: the unit of 320 hours is not for a back-off timer.
  return {{{10 * kMinute, true},
           {kHour, true},
           {10 * kHour, true},
           {2, true},
           {30, true},
           {kMinute, true},
           {320 * kHour, false}}};
}

template <TimerCoding kCoding>
constexpr auto kUnits = Units(kCoding);

template <TimerCoding kCoding>
std::vector<Timer<kCoding>> ListTimers() {
  std::map<int, uint8_t> octets = {{0, 0}};
  // Of two ways to say a duration, the one with the lower count has the coarser unit.
  for (int count = 1; count <= kMaxCount; ++count) {
    for (size_t unit = 0; unit < kUnits<kCoding>.size(); ++unit) {
      const auto [seconds, sent] = kUnits<kCoding>[unit];
      if (sent) octets.try_emplace(seconds * count, unit << 5 | count);
    }
  }
  std::vector<Timer<kCoding>> timers;
  timers.reserve(octets.size());
  for (const auto& [seconds, octet] : octets) timers.push_back(Timer<kCoding>::FromOctet(octet));
  return timers;
}

}  // namespace

template <TimerCoding kCoding>
std::span<const Timer<kCoding>> Timer<kCoding>::All() {
  static const auto* const timers = new std::vector<Timer>(ListTimers<kCoding>());
  return *timers;
}

template <TimerCoding kCoding>
std::span<const Timer<kCoding>> Timer<kCoding>::Between(absl::Duration min, absl::Duration max) {
  const std::span<const Timer> all = All();
  const auto first = std::partition_point(all.begin(), all.end(),
                                          [min](Timer timer) { return timer.duration() < min; });
  const auto last = std::partition_point(first, all.end(),
                                         [max](Timer timer) { return timer.duration() <= max; });
  return {first, last};
}

template <TimerCoding kCoding>
Timer<kCoding> Timer<kCoding>::AtLeast(absl::Duration duration) {
  const std::span<const Timer> timers = Between(duration, absl::InfiniteDuration());
  return timers.empty() ? All().back() : timers.front();
}

template <TimerCoding kCoding>
Timer<kCoding> Timer<kCoding>::AtMost(absl::Duration duration) {
  const std::span<const Timer> timers = Between(absl::ZeroDuration(), duration);
  return timers.empty() ? All().front() : timers.back();
}

template <TimerCoding kCoding>
absl::Duration Timer<kCoding>::duration() const {
  if (deactivated()) return absl::InfiniteDuration();
  return absl::Seconds(kUnits<kCoding>[octet_ >> 5].seconds * (octet_ & kMaxCount));
}

template class Timer<TimerCoding::kGprsTimer2>;
template class Timer<TimerCoding::kGprsTimer3>;

std::string Describe(absl::Duration duration) {
  if (duration == absl::InfiniteDuration()) return "deactivated";
  return duration == absl::ZeroDuration() ? "0s" : absl::FormatDuration(duration);
}

}  // namespace esm::nas
