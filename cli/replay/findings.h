// What replay and diff find, before it is put in words or in JSON.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "cli/capture/exchange.h"
#include "esm/v1/decision.pb.h"
#include "policy/audit/difference.h"
#include "policy/gate/inclusion.h"
#include "policy/request/request.h"

namespace esm::cli {

// One exchange, beside what the policy makes of it.
struct Replayed {
  const Exchange& exchange;
  // Empty if the exchange has no request, or `error` says why it cannot be decided.
  std::optional<policy::Request> request;
  absl::Status error;
  v1::DecideResponse ours;
  // Why `ours` is only a guess. Empty if it is not.
  std::string_view unknown;
  // Empty if one of the answers is missing or unknown.
  std::optional<policy::Difference> difference;
  // By the real answer.
  std::vector<policy::Ban> broken_rules;
};

// The requests to which a policy's answer is not known.
struct Unknowns {
  void Add(std::string_view reason) {
    ++total;
    ++by_reason[reason];
  }

  int64_t total = 0;
  // The reasons are static text.
  std::map<std::string_view, int64_t> by_reason;
};

struct ReplayTotals {
  int64_t requests = 0;
  int64_t same = 0;
  int64_t other_verdict_or_cause = 0;
  int64_t other_details = 0;
  int64_t not_compared = 0;
  // They are among those that are not compared.
  Unknowns unknown;
  int64_t illegal_rejects = 0;
};

// Requests whose answers change in the same way.
struct Change {
  policy::Difference difference;
  int64_t requests = 0;
  int64_t subscribers = 0;
  // Of the first of them. The others may have other timers.
  Place place;
  std::string imsi;
  v1::DecideResponse old_answer;
  v1::DecideResponse new_answer;

  // That of the new answer, unless it was decided before the APN was looked at.
  const std::string& apn() const {
    return new_answer.apn().empty() ? old_answer.apn() : new_answer.apn();
  }
};

struct DiffSummary {
  std::string old_version;
  std::string new_version;
  int64_t requests = 0;
  // They are among `requests`, and neither changed nor unchanged.
  Unknowns unknown;
  int64_t changed = 0;
  int64_t changed_subscribers = 0;
  // The commonest first.
  std::vector<Change> changes;
};

}  // namespace esm::cli
