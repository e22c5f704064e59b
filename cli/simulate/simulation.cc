#include "cli/simulate/simulation.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

namespace esm::cli {
namespace {

constexpr int64_t kMaxSeconds = 14 * 24 * 3600;
constexpr int64_t kMaxRequests = 100'000'000;
constexpr double kPeakWindow = 5;

// A device, and its next request.
struct Device {
  double due = 0;
  double first_request = 0;
  uint32_t number = 0;
  uint32_t rejects : 28 = 0;
  bool background : 1 = false;
  bool low_priority : 1 = false;
  bool ignores_timers : 1 = false;
  bool never_returns : 1 = false;
};

// When the device at that place in the order asks first. Both are from 0 up to 1.
double FirstRequest(Shape shape, double place) {
  switch (shape) {
    case Shape::kRising: return std::sqrt(place);
    case Shape::kFalling: return 1 - std::sqrt(1 - place);
    case Shape::kWaves:
      // Three waves, with pauses as long as they are.
      return (3 * place + std::floor(3 * place)) / 5;
    default: return place;
  }
}

// Picks a share of the devices evenly, so that chance does not put them early or late in the storm.
// Each irrational `stride` gives a choice that is independent of the others.
bool Picks(double share, int64_t number, double stride) {
  return std::fmod(static_cast<double>(number + 1) * stride, 1) < share;
}

class Simulation {
 public:
  Simulation(const Storm& storm, Network& network)
      : storm_(storm), network_(network), random_(storm.seed), next_number_(storm.devices) {
    for (int64_t number = 0; number < storm.devices; ++number) Schedule(StormDevice(number));
    next_background_ = BackgroundGap();
  }

  StormResult Run(double capacity, const std::function<void(int64_t)>& on_second) && {
    while (done_ < storm_.devices && second_ < kMaxSeconds && requests_ < kMaxRequests) {
      RunSecond();
      on_second(done_);
    }
    result_.cut_short = done_ < storm_.devices;
    if (result_.cut_short) result_.drain_time.reset();
    if (result_.drain_time) {
      result_.drain_ratio = *result_.drain_time * capacity / static_cast<double>(storm_.devices);
    }
    result_.peak_ratio = static_cast<double>(peak_) / (kPeakWindow * capacity);
    return std::move(result_);
  }

 private:
  double Draw() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

  Device StormDevice(int64_t number) {
    const double place = storm_.shape == Shape::kRandom
                             ? Draw()
                             : static_cast<double>(number) / static_cast<double>(storm_.devices);
    const double first_request = storm_.within * FirstRequest(storm_.shape, place);
    return {.due = first_request,
            .first_request = first_request,
            .number = static_cast<uint32_t>(number),
            .low_priority = Picks(storm_.low_priority, number, std::numbers::sqrt2),
            .ignores_timers = Picks(storm_.ignore_timers, number, std::numbers::phi),
            .never_returns = Picks(storm_.never_return, number, std::numbers::sqrt3)};
  }

  double BackgroundGap() {
    if (storm_.background_per_second == 0) return std::numeric_limits<double>::infinity();
    return -std::log1p(-Draw()) / storm_.background_per_second;
  }

  void Schedule(const Device& device) {
    const auto ahead = static_cast<int64_t>(std::min<double>(device.due, kMaxSeconds)) - second_;
    if (ahead >= std::ssize(agenda_)) agenda_.resize(ahead + 1);
    agenda_[ahead].push_back(device);
  }

  void RunSecond() {
    for (; next_background_ < static_cast<double>(second_ + 1);
         next_background_ += BackgroundGap()) {
      Schedule({.due = next_background_,
                .first_request = next_background_,
                .number = next_number_++,
                .background = true});
    }
    std::vector<Device> due = std::move(agenda_.front());
    agenda_.pop_front();
    ++second_;
    const auto sooner = [](const Device& a, const Device& b) { return a.due < b.due; };
    // A fixed timer keeps the order, and makes the most requests by far.
    if (!std::is_sorted(due.begin(), due.end(), sooner)) {
      std::stable_sort(due.begin(), due.end(), sooner);
    }
    Sample& sample = result_.seconds.emplace_back();
    sample.offered = static_cast<int32_t>(due.size());
    for (const Device& device : due) sample.admitted += Ask(device) ? 1 : 0;
    sample.waiting = static_cast<int32_t>(result_.all.devices - done_);
    sample.rejects = static_cast<int32_t>(result_.all.rejects);
    requests_ += sample.offered;
  }

  bool Ask(Device device) {
    const Reaction reaction = network_.Ask(device.number, device.low_priority, device.due);
    Count(device, reaction.admitted);
    if (reaction.admitted) {
      NoteAdmission(device);
    } else if (!device.never_returns && !reaction.barred &&
               (reaction.wait || device.ignores_timers)) {
      ++device.rejects;
      device.due += device.ignores_timers ? kRetryPeriod : *reaction.wait;
      Schedule(device);
      return false;
    }
    if (!device.background) ++done_;
    return reaction.admitted;
  }

  void NoteAdmission(const Device& device) {
    if (!device.background) result_.drain_time = device.due;
    recent_admissions_.push_back(device.due);
    while (recent_admissions_.front() <= device.due - kPeakWindow) recent_admissions_.pop_front();
    peak_ = std::max(peak_, recent_admissions_.size());
  }

  void Count(const Device& device, bool admitted) {
    const auto count = [&](Cohort& cohort) {
      if (device.rejects == 0) ++cohort.devices;
      if (admitted) {
        ++cohort.admitted;
        cohort.total_wait += device.due - device.first_request;
        cohort.longest_wait = std::max(cohort.longest_wait, device.due - device.first_request);
      } else {
        ++cohort.rejects;
        cohort.most_rejects = std::max<int64_t>(cohort.most_rejects, device.rejects + 1);
      }
    };
    if (device.background) {
      count(result_.background);
      return;
    }
    count(result_.all);
    count(device.ignores_timers ? result_.ignoring_timers : result_.obeying);
    count(device.low_priority ? result_.low_priority : result_.normal_priority);
  }

  const Storm& storm_;
  Network& network_;
  std::mt19937_64 random_;
  uint32_t next_number_;
  double next_background_ = 0;

  // The devices that are due in each second, from `second_` on.
  std::deque<std::vector<Device>> agenda_;
  int64_t second_ = 0;
  int64_t requests_ = 0;
  int64_t done_ = 0;

  std::deque<double> recent_admissions_;
  size_t peak_ = 0;
  StormResult result_;
};

}  // namespace

StormResult Simulate(const Storm& storm, double capacity, Network& network,
                     const std::function<void(int64_t)>& on_second) {
  return Simulation(storm, network).Run(capacity, on_second);
}

}  // namespace esm::cli
