// What libnats needs to be used from C++.
#pragma once

#include <nats/nats.h>

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "storage/nats/pool_options.h"

namespace esm::storage {

template <auto Destroy>
struct NatsDeleter {
  void operator()(auto* object) const { Destroy(object); }
};

template <typename Object, auto Destroy>
using NatsPointer = std::unique_ptr<Object, NatsDeleter<Destroy>>;

using NatsOptions = NatsPointer<natsOptions, natsOptions_Destroy>;

// OK for NATS_OK. Else "WHAT: why", so call it right after the call that failed.
absl::Status NatsResult(natsStatus status, std::string_view what);

// Checks the options, and reads the files that they name.
absl::StatusOr<NatsOptions> MakeNatsOptions(const PoolOptions& pool);

}  // namespace esm::storage
