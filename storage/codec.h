// Entries to record.proto and back.
#pragma once

#include <optional>
#include <string_view>

#include "esm/v1/record.pb.h"
#include "storage/entry.h"

namespace esm::storage {

// `stored` may be in use from an earlier call.
void Encode(const Entry& entry, v1::StoredEntry& stored);

// Empty if no esmd could have written it.
std::optional<Entry> Decode(Subject subject, std::string_view apn, const v1::StoredEntry& stored);

}  // namespace esm::storage
