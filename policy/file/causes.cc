#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "policy/file/sections.h"
#include "policy/gate/inclusion.h"
#include "policy/state/back_off.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

using enum nas::Procedure;

// Every situation in which `when` can match, as far as the inclusion rules tell them apart.
std::vector<Situation> SituationsOf(const Condition& when, Release release) {
  const bool only_high_priority =
      when.establishment_cause == EnumSet{v1::ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS};
  std::vector<Situation> situations;
  for (const nas::Procedure procedure : nas::kProcedures) {
    // With no procedure named, PDN connectivity is the one that the operator has in mind.
    if (when.procedure.empty() ? procedure == kPdnConnectivity
                               : when.procedure.Contains(procedure)) {
      situations.push_back({release, procedure, false, only_high_priority});
    }
  }
  return situations;
}

// Reports an IE that `ban_in` bans in every situation: as an error if the cause rules it out, and
// as a warning if only the choice of requests does.
template <typename BanIn>
void CheckIe(const Node& ie, nas::Cause cause, const std::vector<Situation>& situations,
             BanIn ban_in, Report& report) {
  const auto is_banned = [&](const Situation& situation) { return ban_in(situation).has_value(); };
  if (!std::ranges::all_of(situations, is_banned)) return;
  if (const std::optional<Ban> ban = ban_in(Situation{situations.front().release})) {
    report.Error(ie.place, "%s: %s", nas::Describe(cause), ban->ToString());
  } else {
    report.Warn(warning::kNeverSent, ie.place,
                "this will never be sent: " + ban_in(situations.front())->ToString());
  }
}

std::optional<nas::ReAttempt> ReadReAttempt(const Node& re_attempt) {
  if (re_attempt.Has("absence")) return std::nullopt;
  return nas::ReAttempt{.other_rats_allowed = re_attempt.Flag("other_rats", true),
                        .equivalent_plmns_allowed = re_attempt.Flag("equivalent_plmns", true)};
}

// `ies` is what applies where `entry` is silent.
IeChoice ReadIes(const Node& entry, nas::Cause cause, const std::vector<Situation>& situations,
                 IeChoice ies, Report& report) {
  if (const Node* back_off = entry.Find("back_off")) {
    ies.back_off = ReadBackOff(*back_off, cause, report);
    const auto ban_in = [&](const Situation& situation) { return BackOffBan(cause, situation); };
    if (!ies.back_off.steps.empty()) CheckIe(*back_off, cause, situations, ban_in, report);
  }
  const bool faulty_timer = entry.Has("back_off") && entry.Find("back_off") == nullptr;
  const auto ban_in = [&](const Situation& situation) {
    return ReAttemptBan(cause, faulty_timer || !ies.back_off.steps.empty(), situation);
  };
  if (const Node* re_attempt = entry.Find("re_attempt")) {
    ies.re_attempt = ReadReAttempt(*re_attempt);
    if (ies.re_attempt) CheckIe(*re_attempt, cause, situations, ban_in, report);
  } else if (ban_in(Situation{situations.front().release})) {
    // The cause's indicator went with the timer that this rule opted out of.
    ies.re_attempt.reset();
  }
  return ies;
}

std::optional<nas::Cause> ReadRejectCause(const Node& node, Report& report) {
  if (node.kind == Node::Kind::kFaulty) return std::nullopt;
  const auto cause = static_cast<nas::Cause>(node.number);
  const std::optional<Ban> ban = CauseBan(cause);
  if (!ban) return cause;
  report.Error(node.place, ban->ToString());
  return std::nullopt;
}

absl::StatusOr<nas::Cause> ParseCause(std::string_view text) {
  const absl::StatusOr<int> number = ParseEnum(text, *v1::EsmCause_descriptor());
  if (!number.ok()) return number.status();
  const auto cause = static_cast<nas::Cause>(*number);
  if (const auto ban = CauseBan(cause)) return absl::InvalidArgumentError(ban->ToString());
  return cause;
}

// 5.5.1.2.5.
void ReadEmmCause(const Node* node, nas::Cause cause, IeChoice& ies, Report& report) {
  if (node == nullptr || node->number == nas::AttachReject::kEsmFailure) return;
  if (node->number == nas::MobilityReject::kNoSuitableCells &&
      cause == nas::Cause::kUserAuthenticationFailed) {
    ies.emm_cause = nas::MobilityReject::kNoSuitableCells;
  } else {
    report.Error(
        node->place,
        "the EMM cause must be 19, or with ESM cause #29 it may be 15 (TS 24.301 5.5.1.2.5)");
  }
}

absl::StatusOr<Check> ParseRemappableCheck(std::string_view text) {
  std::vector<std::string> names;
  for (const CheckInfo& info : AllChecks()) {
    if (info.name == text && info.remappable) return info.check;
    if (info.name == text) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the cause of the check %s is fixed", Quote(text)));
    }
    if (info.remappable) names.emplace_back(info.name);
  }
  return absl::InvalidArgumentError(
      absl::StrFormat("unknown check %s%s", Quote(text), Suggest(text, names)));
}

}  // namespace

void ReadCauses(const Node& root, Policy& policy, Report& report) {
  for (const Node& key : root.Each("causes")) {
    const std::optional<nas::Cause> cause = Read(&key, ParseCause, report);
    if (!cause) continue;
    IeChoice ies = ReadIes(key.value(), *cause, {Situation{policy.release}}, {}, report);
    ReadEmmCause(key.value().Find("emm_cause"), *cause, ies, report);
    AddOnce(policy.causes, *cause, std::move(ies), key, report);
  }
  for (const Node& key : root.Each("gtpv2_causes")) {
    const std::optional<uint32_t> from = Read(&key, NumberIn(kGtpv2Refusals), report);
    const std::optional<nas::Cause> to = ReadRejectCause(key.value(), report);
    if (from && to) AddOnce(policy.gtpv2_causes, *from, *to, key, report);
  }
  for (const Node& key : root.Each("check_causes")) {
    const std::optional<Check> check = Read(&key, ParseRemappableCheck, report);
    const std::optional<nas::Cause> to = ReadRejectCause(key.value(), report);
    if (check && to) AddOnce(policy.check_causes, *check, *to, key, report);
  }
}

void ReadReject(const Node& entry, const Policy& policy, Rule& rule, Report& report) {
  const Node* reject = entry.Find("reject");
  if (reject != nullptr) rule.reject = ReadRejectCause(*reject, report);
  if (!rule.reject) return;
  rule.ies = ReadIes(entry, *rule.reject, SituationsOf(rule.when, policy.release),
                     IesFor(policy, *rule.reject), report);
}

}  // namespace esm::policy
