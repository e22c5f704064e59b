// An operator's policy, checked and in the form that decisions read. policy/file/ makes one from a
// file. Immutable from then on, so any number of threads may share it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "nas/cause.h"
#include "nas/digits.h"
#include "nas/downlink.h"
#include "nas/timer.h"
#include "nas/types.h"
#include "policy/gate/inclusion.h"
#include "policy/model/capacity.h"
#include "policy/model/check.h"
#include "policy/model/condition.h"
#include "policy/model/condition_index.h"
#include "policy/model/enum_set.h"

namespace esm::policy {

struct BackOffChoice {
  // None: no timer. Several: the timer escalates with each repeat of the cause, up to the last.
  std::vector<DurationRange> steps;
  // Escalation starts over when a subscriber stays away this long after its timer has run out.
  absl::Duration reset_after = absl::Hours(1);
};

struct IeChoice {
  BackOffChoice back_off;
  std::optional<nas::ReAttempt> re_attempt;
  // Of the ATTACH REJECT. Only #29 has a choice (5.5.1.2.5).
  uint8_t emm_cause = nas::AttachReject::kEsmFailure;
};

// The most requests that one device may make in any span of this length.
struct DeviceLimit {
  int requests;
  absl::Duration span;
};

// The T3402 of a protected ATTACH REJECT.
struct T3402Choice {
  // It is as long as the back-off timer beside it, and absent without one.
  bool follows_back_off = true;
  // Otherwise. Empty: none is sent.
  std::optional<nas::Timer2> fixed;
};

// What to do with a request for the APN and PDN type of an existing connection (6.5.1.6 a).
enum class Duplicates : uint8_t { kReject, kReplace, kAllow };

struct Apn {
  // Normalized, or "*".
  std::string name;
  // In order of preference, with IPv4v6 spelled out as IPv4, IPv6. Never empty.
  std::vector<nas::PdnType> pdn_types = {nas::PdnType::kIpv4, nas::PdnType::kIpv6};
  bool single_address_bearers = false;
  // Empty: any.
  EnumSet<v1::Rat> rats;
  Duplicates duplicates = Duplicates::kReject;
  // The value of TS 23.060 15.4, 0 to 4.
  int apn_restriction = 0;
  // Empty: any.
  std::vector<uint8_t> qcis;
  // Visitors use a gateway of this network, not one at home. Barring tells the two apart.
  bool local_breakout = false;
  std::optional<Capacity> capacity;
  // One gateway's back-off time makes the whole APN count as congested.
  bool follow_gateway_back_off = false;
  // That congestion holds back only low-priority requests.
  bool follow_for_low_priority_only = false;
};

struct Rule {
  std::string name;
  Condition when;
  // Empty: the rule accepts, which ends the rules but not the later steps.
  std::optional<nas::Cause> reject;
  // Each IE is the rule's own if it names one, and otherwise that of the cause.
  IeChoice ies;
  // Only for a rule that accepts: shared by all that it matches.
  std::optional<Capacity> capacity;
};

struct ApnReplacement {
  std::string name;
  // Its APN is the one that the UE asked for, or else the default.
  Condition when;
  // Normalized. Empty: the default APN.
  std::string apn;
  // Applies only to an APN that is not in the policy.
  bool only_if_unknown = false;
  // Applies only to an APN that is not in the subscription. With both, either is enough.
  bool only_if_unsubscribed = false;
};

// Entries with a `when`, of which the first that matches counts.
template <typename Entry>
class MatchList {
 public:
  MatchList() = default;
  explicit MatchList(std::vector<Entry> entries) : entries_(std::move(entries)) {
    std::vector<const Condition*> conditions;
    conditions.reserve(entries_.size());
    for (const Entry& entry : entries_) conditions.push_back(&entry.when);
    index_ = ConditionIndex(conditions);
  }

  const std::vector<Entry>& entries() const { return entries_; }
  const ConditionIndex& index() const { return index_; }

  // Passes over entries for which `applies` is false. Null if none is left.
  template <typename Filter>
  const Entry* FindFirst(const Facts& facts, Filter applies) const {
    if (entries_.empty()) return nullptr;
    const auto position = index_.FindFirst(facts, [&](size_t candidate) {
      return entries_[candidate].when.Matches(facts) && applies(entries_[candidate]);
    });
    return position ? &entries_[*position] : nullptr;
  }

 private:
  std::vector<Entry> entries_;
  ConditionIndex index_;
};

struct Policy {
  // Changes whenever the file or one of its lists does.
  std::string version;
  Release release = Release::k16;
  // Empty: nobody counts as roaming.
  std::vector<nas::Digits> home_plmns;
  // Both normalized. Empty: there is none.
  std::string default_apn;
  std::string emergency_apn;
  // Ordinary requests may use it too.
  bool open_emergency_apn = false;

  // By name.
  absl::flat_hash_map<std::string, Apn> apns;
  MatchList<ApnReplacement> apn_replacements;
  MatchList<Rule> rules;

  std::optional<DeviceLimit> device_limit;
  int max_bearers = 11;
  absl::flat_hash_map<v1::Rat, int> max_bearers_by_rat;

  absl::flat_hash_map<nas::Cause, IeChoice> causes;
  // The operator's departures from the built-in causes.
  absl::flat_hash_map<uint32_t, nas::Cause> gtpv2_causes;
  absl::flat_hash_map<Check, nas::Cause> check_causes;

  // T3346: finite, above zero, and at most 186 minutes. The default is the UE's own (TS 24.008
  // table 11.3a).
  DurationRange mobility_back_off = {absl::Minutes(15), absl::Minutes(30)};
  T3402Choice t3402;

  // The entry for a normalized APN, or else that for "*", or else null.
  const Apn* FindApn(const std::string& name) const {
    auto found = apns.find(name);
    if (found == apns.end()) found = apns.find("*");
    return found == apns.end() ? nullptr : &found->second;
  }
};

}  // namespace esm::policy
