#include "policy/audit/difference.h"

#include <optional>
#include <utility>

#include "absl/time/time.h"
#include "nas/timer.h"

namespace esm::policy {
namespace {

// By meaning, since several octets can stand for one duration.
std::optional<absl::Duration> BackOff(const v1::DecideResponse& response) {
  if (!response.has_back_off()) return std::nullopt;
  return nas::Timer3::FromOctet(response.back_off().octet()).duration();
}

std::optional<std::pair<bool, bool>> ReAttempt(const v1::DecideResponse& response) {
  if (!response.has_re_attempt()) return std::nullopt;
  return std::pair(response.re_attempt().other_rats_allowed(),
                   response.re_attempt().equivalent_plmns_allowed());
}

std::optional<int64_t> Seconds(bool present, const v1::BackOff& timer) {
  return present ? std::optional(timer.duration().seconds()) : std::nullopt;
}

bool SameEmmTimers(const v1::DecideResponse& a, const v1::DecideResponse& b) {
  return Seconds(a.has_t3402(), a.t3402()) == Seconds(b.has_t3402(), b.t3402()) &&
         Seconds(a.has_t3346(), a.t3346()) == Seconds(b.has_t3346(), b.t3346());
}

bool SameGrant(const v1::DecideResponse& a, const v1::DecideResponse& b) {
  return a.apn() == b.apn() && a.pdn_type() == b.pdn_type() &&
         a.replaces_bearer_id() == b.replaces_bearer_id();
}

}  // namespace

Difference Compare(const v1::DecideResponse& a, const v1::DecideResponse& b) {
  if (a.verdict() != b.verdict()) return Difference::kVerdict;
  // An older log, or the ESM part of a capture, says nothing of the ATTACH REJECT.
  const bool both_emm = a.emm_cause() != 0 && b.emm_cause() != 0;
  if (a.esm_cause() != b.esm_cause() || (both_emm && a.emm_cause() != b.emm_cause())) {
    return Difference::kCause;
  }
  if (BackOff(a) != BackOff(b) || (both_emm && !SameEmmTimers(a, b))) return Difference::kBackOff;
  if (ReAttempt(a) != ReAttempt(b)) return Difference::kReAttempt;
  if (a.verdict() == v1::VERDICT_ACCEPT && !SameGrant(a, b)) return Difference::kGrant;
  return Difference::kNone;
}

std::string_view Name(Difference difference) {
  switch (difference) {
    case Difference::kNone: return "none";
    case Difference::kVerdict: return "verdict";
    case Difference::kCause: return "cause";
    case Difference::kBackOff: return "back_off";
    case Difference::kReAttempt: return "re_attempt";
    case Difference::kGrant: return "grant";
  }
  return {};
}

}  // namespace esm::policy
