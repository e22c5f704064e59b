#include "cli/simulate/simulation.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <memory>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "nas/downlink.h"
#include "policy/ue/reaction.h"
#include "policy/ue/ue.h"

namespace esm::cli {
namespace {

constexpr int64_t kMaxSeconds = 14 * 24 * 3600;
constexpr int64_t kMaxRequests = 100'000'000;
constexpr double kPeakWindow = 5;
constexpr double kNever = std::numeric_limits<double>::infinity();

// A device, and its next request.
struct Device {
  double due = 0;
  double first_request = 0;
  uint32_t number = 0;
  uint32_t rejects : 26 = 0;
  bool background : 1 = false;
  bool low_priority : 1 = false;
  bool ignores_timers : 1 = false;
  bool never_returns : 1 = false;
  bool gives_up : 1 = false;
  // What is due is not a request, but the MME's giving up on the gateway.
  bool timing_out : 1 = false;
  // Null until the first reject.
  std::unique_ptr<policy::Ue> ue;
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
  Simulation(const Storm& storm, double capacity, Network& network)
      : storm_(storm),
        capacity_(capacity),
        network_(network),
        gateway_(storm.gateway.per_second.value_or(kNever)),
        random_(storm.seed),
        next_number_(storm.devices) {
    std::vector<double> arrivals;
    arrivals.reserve(storm.devices);
    for (int64_t number = 0; number < storm.devices; ++number) {
      Device device = StormDevice(number);
      arrivals.push_back(device.due);
      Schedule(std::move(device));
    }
    std::ranges::sort(arrivals);
    double& least = result_.least_time = storm.gateway.outage;
    for (const double arrival : arrivals) least = std::max(least, arrival) + 1 / capacity;
    next_background_ = BackgroundGap();
  }

  StormResult Run(const std::function<void(int64_t)>& on_second) && {
    while (done_ < storm_.devices && second_ < kMaxSeconds && requests_ < kMaxRequests) {
      RunSecond();
      on_second(done_);
    }
    result_.cut_short = done_ < storm_.devices;
    if (result_.cut_short) result_.drain_time.reset();
    if (result_.drain_time) {
      result_.drain_ratio = *result_.drain_time * capacity_ / static_cast<double>(storm_.devices);
    }
    result_.peak_ratio = static_cast<double>(peak_) / (kPeakWindow * capacity_);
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
            .never_returns = Picks(storm_.never_return, number, std::numbers::sqrt3),
            .gives_up = Picks(storm_.give_up, number, std::numbers::e)};
  }

  double BackgroundGap() {
    if (storm_.background_per_second == 0) return kNever;
    return -std::log1p(-Draw()) / storm_.background_per_second;
  }

  void Schedule(Device device) {
    const auto ahead = static_cast<int64_t>(std::min<double>(device.due, kMaxSeconds)) - second_;
    if (ahead >= std::ssize(agenda_)) agenda_.resize(ahead + 1);
    agenda_[ahead].push_back(std::move(device));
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
    if (agenda_.empty()) agenda_.emplace_back();
    ++second_;
    // A fixed timer keeps the order, and makes the most requests by far.
    if (!std::ranges::is_sorted(due, {}, &Device::due)) {
      std::ranges::stable_sort(due, {}, &Device::due);
    }
    Sample& sample = result_.seconds.emplace_back();
    for (Device& device : due) {
      if (device.timing_out) {
        Fail(std::move(device), GatewayFailure::kSilence);
      } else {
        Ask(std::move(device), sample);
      }
    }
    sample.waiting = static_cast<int32_t>(result_.all.devices - done_);
    sample.rejects = static_cast<int32_t>(result_.all.rejects);
    requests_ += sample.offered;
  }

  static Attempt AttemptOf(const Device& device) {
    return {device.number, device.low_priority, device.due};
  }

  void Ask(Device device, Sample& sample) {
    ++sample.offered;
    if (device.rejects == 0) Count(device, [](Cohort& cohort) { ++cohort.devices; });
    const MmeReply answer = network_.Ask(AttemptOf(device));
    if (!answer.admitted) return Refuse(std::move(device), answer);

    ++sample.admitted;
    NoteGatewayRequest(device);
    if (device.due >= storm_.gateway.outage) {
      if (gateway_.Take(device.due)) return Admit(device);
      return Fail(std::move(device), GatewayFailure::kNoResources);
    }
    if (storm_.gateway.timeout == 0) return Fail(std::move(device), GatewayFailure::kSilence);
    device.timing_out = true;
    device.due += storm_.gateway.timeout;
    Schedule(std::move(device));
  }

  void Fail(Device device, GatewayFailure failure) {
    device.timing_out = false;
    const MmeReply answer{.nas_message = network_.Fail(AttemptOf(device), failure)};
    Refuse(std::move(device), answer);
  }

  void Refuse(Device device, const MmeReply& answer) {
    ++device.rejects;
    Count(device, [&](Cohort& cohort) {
      ++cohort.rejects;
      cohort.most_rejects = std::max<int64_t>(cohort.most_rejects, device.rejects);
    });
    const bool gone = device.never_returns || answer.barred;
    const double wait = gone ? kNever : WaitAfter(answer.nas_message, device);
    if (wait == kNever) {
      if (!device.background) ++done_;
      return;
    }
    device.due += wait + storm_.min_delay;
    if (storm_.max_delay > storm_.min_delay) {
      device.due += (storm_.max_delay - storm_.min_delay) * Draw();
    }
    Schedule(std::move(device));
  }

  double WaitAfter(std::string_view reject, Device& device) {
    if (device.ignores_timers) return kRetryPeriod;
    const policy::UeRequest request{
        .circumstances = {.in_attach = storm_.attach, .low_priority = device.low_priority}};
    // A storm has millions of rejects, and a few hundred different ones.
    const auto [known, is_new] =
        reactions_.try_emplace({std::string(reject), request.circumstances.low_priority});
    if (is_new) {
      if (const auto message = nas::ReadDownlink(reject)) {
        known->second = policy::React(*message, request.circumstances);
      }
    }
    if (device.ue == nullptr) device.ue = std::make_unique<policy::Ue>(bool{device.gives_up});
    const policy::Reaction& reaction = known->second;
    const absl::Time now = absl::UnixEpoch() + absl::Seconds(device.due);
    device.ue->Rejected(request, reaction, now, reaction.longest > reaction.shortest ? Draw() : 0);
    const double wait = absl::ToDoubleSeconds(device.ue->NextAttempt(request, now) - now);
    return wait > 0 ? wait : kRetryPeriod;
  }

  void NoteGatewayRequest(const Device& device) {
    Count(device, [](Cohort& cohort) { ++cohort.gateway_requests; });
    recent_admissions_.push_back(device.due);
    while (recent_admissions_.front() <= device.due - kPeakWindow) recent_admissions_.pop_front();
    peak_ = std::max(peak_, recent_admissions_.size());
  }

  void Admit(const Device& device) {
    Count(device, [&](Cohort& cohort) {
      ++cohort.admitted;
      cohort.total_wait += device.due - device.first_request;
      cohort.longest_wait = std::max(cohort.longest_wait, device.due - device.first_request);
    });
    if (device.background) return;
    result_.drain_time = device.due;
    ++done_;
  }

  // In each cohort of the device.
  template <typename Change>
  void Count(const Device& device, Change change) {
    if (device.background) return change(result_.background);
    change(result_.all);
    change(device.ignores_timers ? result_.ignoring_timers : result_.obeying);
    change(device.low_priority ? result_.low_priority : result_.normal_priority);
  }

  const Storm& storm_;
  double capacity_;
  Network& network_;
  TokenBucket gateway_;
  // By the bytes of a reject, and the priority of the request.
  absl::flat_hash_map<std::pair<std::string, bool>, policy::Reaction> reactions_;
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
  return Simulation(storm, capacity, network).Run(on_second);
}

}  // namespace esm::cli
