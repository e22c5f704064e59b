// Entries to record.proto and back.
#pragma once

#include <optional>

#include "esm/v1/record.pb.h"
#include "storage/entry/entry.h"

namespace esm::storage {

// `stored` is empty.
void Encode(const Entry& entry, v1::StoredEntry& stored);

// Empty if no esmd could have written it.
std::optional<Entry> Decode(const v1::StoredEntry& stored);

}  // namespace esm::storage
