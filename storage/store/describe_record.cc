#include "storage/store/describe_record.h"

#include <algorithm>

#include "policy/api/proto_time.h"

namespace esm::storage {

v1::StoredBackOff DescribeRecord(const ListedRecord& listed, absl::Time now) {
  const policy::Record& record = listed.record;
  v1::StoredBackOff entry;
  entry.set_imsi(listed.key.imsi.ToString());
  entry.set_apn(listed.key.apn);
  if (record.deadline > now) {
    *entry.mutable_deadline() = ToProto(record.deadline);
    *entry.mutable_time_left() = ToProto(std::min(record.deadline - now, record.length));
  }
  entry.set_low_priority(record.low_priority);
  entry.set_esm_cause(static_cast<v1::EsmCause>(record.cause));
  entry.set_rejects(record.rejects);
  *entry.mutable_expire_time() = ToProto(record.expiry);
  return entry;
}

}  // namespace esm::storage
