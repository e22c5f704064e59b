#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "storage/store/store.h"

namespace esm::server {

// These check the fields of that name in a call, and fail with INVALID_ARGUMENT.

// Gives the normalized form.
absl::StatusOr<std::string> ReadApnField(const std::string& apn);
// Either may be empty, for any.
absl::StatusOr<storage::Selector> ReadSelector(const std::string& imsi, const std::string& apn);

}  // namespace esm::server
