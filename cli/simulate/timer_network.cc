#include "cli/simulate/timer_network.h"

#include "absl/time/time.h"
#include "nas/downlink.h"
#include "nas/timer.h"

namespace esm::cli {

TimerNetwork::TimerNetwork(double capacity, double min_timer, double max_timer, const Storm& storm)
    : capacity_(capacity),
      min_timer_(min_timer),
      max_timer_(max_timer),
      attach_(storm.attach),
      random_(storm.seed) {}

MmeReply TimerNetwork::Ask(const Attempt& attempt) {
  if (capacity_.Take(attempt.time)) return {.admitted = true};
  return {.nas_message = Reject()};
}

std::string_view TimerNetwork::Fail(const Attempt& /*attempt*/, GatewayFailure /*failure*/) {
  return Reject();
}

std::string_view TimerNetwork::Reject() {
  if (min_timer_ == max_timer_ && !reject_.empty()) return reject_;
  const double drawn = std::uniform_real_distribution(min_timer_, max_timer_)(random_);
  const nas::Reject reject{nas::Procedure::kPdnConnectivity,
                           /*pti=*/1,
                           nas::Cause::kInsufficientResources,
                           {.back_off = nas::Timer3::AtLeast(absl::Seconds(drawn))}};
  reject_ = attach_ ? nas::Write(nas::AttachReject{reject}) : nas::Write(reject);
  return reject_;
}

}  // namespace esm::cli
