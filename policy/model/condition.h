#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"
#include "nas/digits.h"
#include "nas/types.h"
#include "policy/model/enum_set.h"
#include "policy/model/gtpv2.h"
#include "policy/model/value_sets.h"

namespace esm::policy {

// Every part must hold. Each span includes its start and not its end.
struct TimeWindow {
  absl::Time start = absl::InfinitePast();
  absl::Time end = absl::InfiniteFuture();

  // Times of day in `zone`. If `to` is not after `from`, the window runs over midnight.
  absl::Duration from = absl::ZeroDuration();
  absl::Duration to = absl::Hours(24);
  // The days on which the window opens. Empty: every day.
  EnumSet<absl::Weekday> days;
  absl::TimeZone zone = absl::UTCTimeZone();

  bool Contains(absl::Time time) const;
  bool operator==(const TimeWindow&) const = default;
};

// Numbered as esm.v1.When.Failure.
enum class FailureKind : uint8_t {
  kGatewayRefusal = 1,
  kGatewayTimeout,
  kEsmInformationTimeout,
  kMmeCause,
};

// What a condition can ask about a request. A fact that is not known matches nothing.
struct Facts {
  std::string_view apn;
  // A PDN connectivity request that named none, so that `apn` is a default.
  bool no_apn = false;
  std::optional<nas::Digits> imsi;
  std::optional<nas::Digits> imei;
  std::optional<nas::Digits> imei_tac;
  std::optional<nas::Digits> serving_plmn;
  bool roaming = false;
  v1::Rat rat = v1::RAT_UNSPECIFIED;
  std::optional<uint32_t> tracking_area;
  // Of the connection, for a request that names one.
  std::optional<nas::PdnType> pdn_type;
  std::optional<nas::RequestType> request_type;
  nas::Procedure procedure = nas::Procedure::kPdnConnectivity;
  bool in_attach = false;
  bool low_priority = false;
  v1::EstablishmentCause establishment_cause = v1::ESTABLISHMENT_CAUSE_UNSPECIFIED;
  std::optional<uint32_t> ue_release;
  absl::Time time;
  // What the MME reported.
  std::optional<FailureKind> failure;
  std::optional<uint32_t> gtpv2_cause;
};

// The values of one key: those written in place, and each named list, which rules share.
template <typename Set>
using AnyOf = std::vector<std::shared_ptr<const Set>>;

using NumberSet = absl::flat_hash_set<uint32_t>;

// A `when`. Every key must match, and an empty one is a key left out.
struct Condition {
  AnyOf<ApnSet> apn;
  AnyOf<PrefixSet> imsi;
  AnyOf<PrefixSet> imsi_prefix;
  AnyOf<RangeSet> imsi_range;
  AnyOf<PrefixSet> imei;
  AnyOf<PrefixSet> imei_tac;
  // Tested against the start of the IMSI, which does not say how long its MNC is.
  AnyOf<PrefixSet> home_plmn;
  AnyOf<PrefixSet> serving_plmn;
  AnyOf<NumberSet> tracking_area;
  AnyOf<NumberSet> ue_release;
  AnyOf<NumberSet> gtpv2_cause;
  std::optional<bool> no_apn;
  std::optional<bool> roaming;
  std::optional<bool> in_attach;
  std::optional<bool> low_priority;
  EnumSet<v1::Rat> rat;
  EnumSet<nas::PdnType> pdn_type;
  EnumSet<nas::RequestType> request_type;
  EnumSet<nas::Procedure> procedure;
  EnumSet<v1::EstablishmentCause> establishment_cause;
  EnumSet<FailureKind> failure;
  std::vector<TimeWindow> time;

  // A condition matches either reports of a failure or requests, and never both.
  bool on_failure() const { return !failure.empty() || !gtpv2_cause.empty(); }
  bool Matches(const Facts& facts) const;
};

// The keys that are a flag or a set of an enum: each with its name in esm.v1.When, its member and
// the fact that it tests. Reading, matching and the search for dead rules all go by this table.
// Stops when `visit` returns false.
template <typename Visit>
bool AllChoiceKeys(Visit visit) {
  return visit("no_apn", &Condition::no_apn, &Facts::no_apn) &&
         visit("roaming", &Condition::roaming, &Facts::roaming) &&
         visit("in_attach", &Condition::in_attach, &Facts::in_attach) &&
         visit("low_priority", &Condition::low_priority, &Facts::low_priority) &&
         visit("rat", &Condition::rat, &Facts::rat) &&
         visit("pdn_type", &Condition::pdn_type, &Facts::pdn_type) &&
         visit("request_type", &Condition::request_type, &Facts::request_type) &&
         visit("procedure", &Condition::procedure, &Facts::procedure) &&
         visit("establishment_cause", &Condition::establishment_cause,
               &Facts::establishment_cause) &&
         visit("failure", &Condition::failure, &Facts::failure);
}

// What a number in a policy may be. `what` names it in an error.
struct NumberBounds {
  uint32_t min;
  uint32_t max;
  std::string_view what;
};
inline constexpr NumberBounds kGtpv2Refusals = {gtpv2::kFirstRefusal, UINT8_MAX,
                                                "a GTPv2 cause that refuses"};

// The same for the keys that list numbers, each with its bounds.
template <typename Visit>
bool AllNumberKeys(Visit visit) {
  return visit("ue_release", &Condition::ue_release, &Facts::ue_release,
               NumberBounds{8, 99, "a 3GPP release"}) &&
         visit("gtpv2_cause", &Condition::gtpv2_cause, &Facts::gtpv2_cause, kGtpv2Refusals);
}

// All keys that list whole values: those, and the ones that policy/file/when.cc has a parser for.
template <typename Visit>
bool AllListKeys(Visit visit) {
  const auto visit_numbers = [&](std::string_view /*name*/, auto key, auto fact,
                                 NumberBounds /*bounds*/) { return visit(key, fact); };
  return visit(&Condition::apn, &Facts::apn) && visit(&Condition::imei_tac, &Facts::imei_tac) &&
         visit(&Condition::imei, &Facts::imei) && AllNumberKeys(visit_numbers) &&
         visit(&Condition::serving_plmn, &Facts::serving_plmn) &&
         visit(&Condition::tracking_area, &Facts::tracking_area) &&
         visit(&Condition::imsi, &Facts::imsi);
}

// Whether a set of such a key has the value. Read as a name, a pattern's '*' can be matched only by
// another '*'.
struct HasWhole {
  bool operator()(const ApnSet& set, std::string_view apn) const { return set.Contains(apn); }
  bool operator()(const PrefixSet& set, nas::Digits whole) const {
    return set.ContainsExactly(whole);
  }
  bool operator()(const NumberSet& set, uint32_t number) const { return set.contains(number); }
};

}  // namespace esm::policy
