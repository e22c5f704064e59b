#include "cli/inspect/context_flags.h"

#include <span>
#include <string_view>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "cli/command/flag_reader.h"
#include "policy/request/request.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

constexpr uint32_t kFirstBearerId = 5;
constexpr uint32_t kLastBearerId = 15;

// An APN, and then what is said of it.
using Entry = std::vector<std::string>;

// "ims:ipv6,internet", and the same over several flags.
std::vector<Entry> Entries(const std::vector<std::string>& values) {
  std::vector<Entry> entries;
  for (const std::string& value : values) {
    const std::vector<std::string> parts = absl::StrSplit(value, ',');
    for (const std::string& part : parts) {
      entries.push_back(absl::StrSplit(std::string(policy::Trim(part)), ':'));
    }
  }
  return entries;
}

absl::Status AddSubscribed(const Entry& entry, v1::Subscription& subscription) {
  if (entry.front().empty()) return UsageError("--subscribed: an APN is missing");
  v1::SubscribedApn& apn = *subscription.add_apns();
  apn.set_apn(entry.front());
  FlagReader reader;
  for (const std::string& word : std::span(entry).subspan(1)) {
    if (policy::Fold(word) == "ipv4oripv6") {
      apn.set_ipv4_or_ipv6(true);
      continue;
    }
    v1::PdnType type = v1::PDN_TYPE_UNSPECIFIED;
    reader.ReadEnum("--subscribed", word, type);
    apn.add_pdn_types(type);
  }
  return reader.status();
}

absl::Status AddConnection(const Entry& entry, v1::DecideRequest& request) {
  if (entry.front().empty()) return UsageError("--connection: an APN is missing");
  v1::PdnConnection& connection = *request.add_connections();
  connection.set_apn(entry.front());
  v1::PdnType type = v1::PDN_TYPE_IPV4V6;
  FlagReader reader;
  for (const std::string& word : std::span(entry).subspan(1)) {
    const absl::StatusOr<uint32_t> bearer_id = policy::ParseNumber(word);
    if (policy::Fold(word) == "emergency") {
      connection.set_emergency(true);
    } else if (policy::Fold(word) == "lowpriority") {
      connection.set_low_priority(true);
    } else if (!bearer_id.ok()) {
      reader.ReadEnum("--connection", word, type);
    } else if (*bearer_id == 0 || *bearer_id > kLastBearerId) {
      return UsageError(absl::StrFormat("--connection: bearer %d is not 1 to 15", *bearer_id));
    } else if (policy::FindBearer(request, *bearer_id) != nullptr) {
      return UsageError(absl::StrFormat("--connection: bearer %d is given twice", *bearer_id));
    } else if (connection.default_bearer_id() == 0) {
      connection.set_default_bearer_id(*bearer_id);
    } else {
      connection.add_dedicated_bearer_ids(*bearer_id);
    }
  }
  connection.set_pdn_type(type);
  return reader.status();
}

absl::Status NumberBearers(v1::DecideRequest& request) {
  uint32_t free = kFirstBearerId;
  for (v1::PdnConnection& connection : *request.mutable_connections()) {
    if (connection.default_bearer_id() != 0) continue;
    while (policy::FindBearer(request, free) != nullptr) ++free;
    if (free > kLastBearerId) return UsageError("--connection: bearers 5 to 15 are all in use");
    connection.set_default_bearer_id(free);
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Flag> ContextFlags::flags() {
  return {
      {"--subscribed", "APN[:TYPE...]", &subscribed_,
       "A subscribed APN and its PDN types, as ims:ipv6; * is the wildcard. May be repeated. "
       "Without it, every APN counts as subscribed"},
      {"--default-apn", "APN", &default_apn_, "The subscription's default APN"},
      {"--barring", "MASK", &barring_,
       "The subscription's Operator-Determined-Barring bits, as 0x1"},
      {"--mps-priority", "", &mps_priority_, "The subscriber has multimedia priority service"},
      {"--connection", "APN[:TYPE][:BEARER...]", &connections_,
       "A connection that the UE has, as ims:ipv6:6:7 with the default bearer first. It may end "
       "with :emergency or :low_priority. By default it is IPv4v6, on the next free bearer from 5. "
       "May be repeated"},
  };
}

absl::Status ContextFlags::Fill(v1::DecideRequest& request) const {
  absl::Status status = CheckRange("--barring", barring_, UINT32_MAX);
  v1::Subscription subscription;
  subscription.set_default_apn(default_apn_);
  subscription.set_operator_determined_barring(barring_.value_or(0));
  subscription.set_mps_priority(mps_priority_);
  for (const Entry& entry : Entries(subscribed_)) status.Update(AddSubscribed(entry, subscription));
  if (subscription.ByteSizeLong() > 0) *request.mutable_subscription() = subscription;
  for (const Entry& entry : Entries(connections_)) status.Update(AddConnection(entry, request));
  status.Update(NumberBearers(request));
  return status;
}

}  // namespace esm::cli
