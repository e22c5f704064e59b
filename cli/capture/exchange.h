// What a capture and a decision log have in common.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

struct Place {
  enum class Unit : uint8_t { kFrame, kLine };

  std::string file;
  Unit unit = Unit::kFrame;
  int64_t number = 0;

  const char* unit_name() const { return unit == Unit::kFrame ? "frame" : "line"; }
};

// What the MME knew of a request, and the input does not show.
struct Gaps {
  bool apn = false;
  // The request names a bearer whose setup was not seen.
  bool bearer = false;
  // Only its first digits are real.
  bool masked_imsi = false;
  bool imsi = false;
  bool imei = false;
  // The serving PLMN, the tracking area or the establishment cause.
  bool cell = false;
  bool rat = false;
};

// A request, and what it was answered at the time.
struct Exchange {
  Place place;
  absl::Time time;
  // Empty for a reject whose request is not in the capture, or is ciphered.
  std::optional<v1::DecideRequest> request;
  // Empty if the capture shows none. From a capture it has no `decided_by` and no grant.
  std::optional<v1::DecideResponse> answer;
  // The cause of an ATTACH REJECT that had no ESM message inside.
  std::optional<int> emm_cause;
  // Stands in for the request where there is none.
  bool high_priority_access = false;
  // As it is to be shown. Empty: it is not known, and the request has a stand-in.
  std::string imsi;
  Gaps gaps;
  // For the reader: what the request lacks, and what is odd about the answer.
  std::vector<std::string> notes;
};

// Is called in the order of the requests.
using ExchangeSink = std::function<void(Exchange)>;

// What the readers have to say beside the exchanges.
struct InputReport {
  int64_t s1ap_messages = 0;
  // NAS messages from a device's own trace.
  int64_t trace_messages = 0;
  int64_t ciphered_messages = 0;
  // Those of them that came from a UE, and are not known to be something other than a request.
  int64_t possible_requests = 0;
  // Lines, packets and ends of files that could not be read.
  int64_t damaged_parts = 0;
  int64_t log_entries = 0;
  // Log entries whose IMSIs stayed pseudonyms.
  int64_t masked_entries = 0;
  std::vector<std::string> warnings;
};

}  // namespace esm::cli
