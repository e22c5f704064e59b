#include "cli/tuning/test_device.h"

#include <algorithm>
#include <string>

namespace esm::cli {

std::optional<policy::DurationRange> TestDevice::Receive(const policy::Request& request,
                                                         const v1::DecideResponse& answer,
                                                         absl::Time now) {
  if (imsi_ != request.imsi) *this = {};
  imsi_ = request.imsi;
  // The UE's timers hang on the APN as it named it, now or when it asked for the connection.
  const policy::UeRequest asked{
      request.connection != nullptr ? request.connection->apn() : request.message.apn,
      request.message.procedure, policy::CircumstancesOf(request)};
  if (answer.verdict() != v1::VERDICT_REJECT) {
    // The UE does not see this accept if a failure follows, so its timers and its count run on.
    return std::nullopt;
  }
  const std::string& message =
      answer.emm_cause() != 0 ? answer.emm_message() : answer.esm_message();
  soonest_.Rejected(asked, message, now, /*draw=*/0);
  latest_.Rejected(asked, message, now, /*draw=*/1);
  const auto [min, max] =
      std::minmax({soonest_.NextAttempt(asked, now) - now, latest_.NextAttempt(asked, now) - now});
  return policy::DurationRange{min, max};
}

}  // namespace esm::cli
