// A request that the host builds call by call, from facts as they are on the wire.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "client/messages/call.h"

namespace esm::client {

// A fault of the caller is kept until Finish(). A fact from a peer that cannot be read is left out
// with a warning, since a UE must not get round the policy by sending nonsense.
class Builder {
 public:
  // `earlier` may be null.
  void StartFollowUp(const Call* earlier);

  // These give a message that is thrown away if this kind of request has no place for `fact`.
  v1::DecideRequest& Esm(std::string_view fact);
  v1::Access& Access();
  v1::Failure& Failure() { return *Esm("failure").mutable_failure(); }
  v1::PdnConnection& LatestConnection(std::string_view fact);

  void SetFlag(uint32_t flag);
  std::string Bytes(std::string_view name, const uint8_t* data, size_t size);
  void Fail(std::string_view name, std::string_view fault);
  void Warn(std::string warning) { call_->warnings.push_back(std::move(warning)); }

  // Says whether call() may be sent.
  absl::Status Finish();
  const CallPtr& call() const { return call_; }

 private:
  template <typename Message>
  Message& As(std::string_view fact);

  CallPtr call_ = std::make_shared<Call>();
  bool is_follow_up_ = false;
  Request discarded_;
  absl::Status status_;
};

}  // namespace esm::client

// NOLINTNEXTLINE(readability-identifier-naming): the name is the C API's.
struct esmc_request {
  esm::client::Builder builder;
  // A fact may be missing.
  bool out_of_memory = false;
};
