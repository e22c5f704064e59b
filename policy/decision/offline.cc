#include "policy/decision/offline.h"

#include "policy/request/request.h"

namespace esm::policy {

std::optional<Record> MemoryRecords::Find(nas::Digits imsi, std::string_view apn,
                                          absl::Time now) const {
  const auto found = records_.find(std::pair(imsi, std::string(apn)));
  if (found == records_.end() || found->second.expiry <= now) return std::nullopt;
  return found->second;
}

void MemoryRecords::Apply(const RecordChange& change) {
  auto key = std::pair(change.imsi, change.apn);
  if (change.record) {
    records_.insert_or_assign(std::move(key), *change.record);
  } else {
    records_.erase(key);
  }
}

absl::StatusOr<Outcome> OfflineDecider::Decide(const v1::DecideRequest& request, absl::Time now,
                                               v1::DecideResponse& response) {
  response.Clear();
  const absl::StatusOr<Request> read = ReadRequest(request);
  if (!read.ok()) return read.status();
  Outcome outcome = policy::Decide(*read, policy_, {&records_, &congestion_, &devices_},
                                   {now, random_()}, response);
  if (outcome.change) records_.Apply(*outcome.change);
  return outcome;
}

}  // namespace esm::policy
