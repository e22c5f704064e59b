// A record as the admin API shows it, whether a server lists it or esmctl reads it from a disk.
#pragma once

#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "storage/store/store.h"

namespace esm::storage {

v1::StoredBackOff DescribeRecord(const ListedRecord& listed, absl::Time now);

}  // namespace esm::storage
