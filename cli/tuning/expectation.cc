#include "absl/strings/str_format.h"
#include "cli/command/output.h"
#include "cli/inspect/pasted_hex.h"
#include "cli/tuning/test_file.h"
#include "nas/apn.h"
#include "nas/cause.h"
#include "nas/timer.h"
#include "policy/api/proto_time.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"

namespace esm::cli {
namespace {

using policy::Node;

constexpr const char* kNone = "none";

std::string ShowEnum(const google::protobuf::EnumDescriptor& type, int number) {
  return number == 0 ? kNone : policy::Spellings(type)[type.FindValueByNumber(number)->index() - 1];
}

std::string ShowCause(int number) {
  return number == 0 ? kNone : nas::Describe(static_cast<nas::Cause>(number));
}

std::string ShowReAttempt(bool other_rats, bool equivalent_plmns) {
  return absl::StrFormat("{other_rats: %s, equivalent_plmns: %s}", other_rats ? "true" : "false",
                         equivalent_plmns ? "true" : "false");
}

std::string ShowRange(policy::DurationRange range) {
  if (range.min == range.max) return nas::Describe(range.min);
  return absl::StrFormat("%s to %s", nas::Describe(range.min), nas::Describe(range.max));
}

absl::Duration LengthOf(const v1::BackOff& timer) {
  return timer.deactivated() ? absl::InfiniteDuration() : FromProto(timer.duration());
}

absl::StatusOr<int> ParseCauseOrNone(std::string_view text) {
  if (policy::Fold(text) == kNone) return 0;
  return policy::ParseEnum(text, *v1::EsmCause_descriptor());
}

// The keys whose values are times, and may be ranges.
bool IsTime(std::string_view key) {
  return key == "back_off" || key == "t3402" || key == "t3346" || key == "back_after";
}

std::optional<policy::DurationRange> ActualTime(std::string_view key, const Observed& observed) {
  if (key == "back_after") return observed.back_after;
  const v1::DecideResponse& answer = observed.answer;
  const v1::BackOff* timer = nullptr;
  if (key == "back_off" && answer.has_back_off()) timer = &answer.back_off();
  if (key == "t3402" && answer.has_t3402()) timer = &answer.t3402();
  if (key == "t3346" && answer.has_t3346()) timer = &answer.t3346();
  if (timer == nullptr) return std::nullopt;
  return policy::DurationRange{LengthOf(*timer), LengthOf(*timer)};
}

std::string ShowNumber(uint32_t number) { return number == 0 ? kNone : std::to_string(number); }

absl::StatusOr<uint32_t> ParseNumberOrNone(std::string_view text) {
  if (policy::Fold(text) == kNone) return 0;
  return policy::ParseNumber(text.starts_with('#') ? text.substr(1) : text);
}

std::string Expected(std::string_view key, const Node& node, policy::Report& report) {
  const auto number = static_cast<int>(node.number);
  if (key == "verdict") return ShowEnum(*v1::Verdict_descriptor(), number);
  if (key == "pdn_type") return ShowEnum(*v1::PdnType_descriptor(), number);
  if (key == "esm_cause") {
    return ShowCause(policy::Read(&node, ParseCauseOrNone, report).value_or(0));
  }
  if (key == "esm_message") return Hex(policy::Read(&node, ParsePastedHex, report).value_or(""));
  if (key == "emm_cause" || key == "replaces_bearer_id") {
    return ShowNumber(policy::Read(&node, ParseNumberOrNone, report).value_or(0));
  }
  if (key == "apn" || key == "activation_apn") return nas::NormalizeApn(node.text);
  if (key == "decided_by") return node.text;
  if (key == "re_attempt" && !node.Has("absence")) {
    return ShowReAttempt(node.Flag("other_rats", true), node.Flag("equivalent_plmns", true));
  }
  return kNone;
}

std::string Actual(std::string_view key, const v1::DecideResponse& answer) {
  if (key == "verdict") return ShowEnum(*v1::Verdict_descriptor(), answer.verdict());
  if (key == "pdn_type") return ShowEnum(*v1::PdnType_descriptor(), answer.pdn_type());
  if (key == "esm_cause") return ShowCause(answer.esm_cause());
  if (key == "esm_message" && !answer.esm_message().empty()) return Hex(answer.esm_message());
  if (key == "apn") return answer.apn();
  if (key == "decided_by") return answer.decided_by();
  if (key == "emm_cause") return ShowNumber(answer.emm_cause());
  if (key == "replaces_bearer_id") return ShowNumber(answer.replaces_bearer_id());
  if (key == "activation_apn" && !answer.activation_apn().empty()) {
    return nas::NormalizeApn(answer.activation_apn());
  }
  if (key == "re_attempt" && answer.has_re_attempt()) {
    return ShowReAttempt(answer.re_attempt().other_rats_allowed(),
                         answer.re_attempt().equivalent_plmns_allowed());
  }
  return kNone;
}

}  // namespace

std::vector<Expectation> ReadExpectations(const Node& expect, policy::Report& report) {
  if (expect.children.empty()) report.Error(expect.place, "\"expect\" is empty");
  std::vector<Expectation> expectations;
  for (const Node& key : expect.children) {
    const Node& node = key.value();
    if (node.kind == Node::Kind::kFaulty) continue;
    Expectation& added = expectations.emplace_back(Expectation{key.text, key.place});
    if (IsTime(key.text) && !policy::SaysNoTimer(node)) {
      added.range = policy::ReadRange(node, report);
    }
    added.value = added.range ? ShowRange(*added.range) : Expected(key.text, node, report);
  }
  return expectations;
}

std::optional<std::string> Mismatch(const Expectation& expected, const Observed& observed) {
  const v1::DecideResponse& answer = observed.answer;
  const std::optional<policy::DurationRange> time = ActualTime(expected.key, observed);
  const std::string actual = time ? ShowRange(*time) : Actual(expected.key, answer);
  const bool met =
      expected.range ? time && time->min >= expected.range->min && time->max <= expected.range->max
                     : actual == expected.value;
  if (met) return std::nullopt;
  return absl::StrFormat("%s: expected %s, got %s (decided by %s)", expected.key, expected.value,
                         actual, answer.decided_by());
}

}  // namespace esm::cli
