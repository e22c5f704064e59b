// The first stage of a decision: the caller's request, checked and decoded.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "esm/v1/decision.pb.h"
#include "nas/digits.h"
#include "nas/uplink.h"
#include "policy/ue/reaction.h"

namespace esm::policy {

struct Request {
  // What the caller sent, which must outlive this.
  const v1::DecideRequest* source;
  // The same from bytes as from the typed form, with the APN of the ESM INFORMATION RESPONSE.
  nas::Uplink message;
  // Set for every well-formed request, except in an emergency.
  std::optional<nas::Digits> imsi;
  std::optional<nas::Digits> imei;
  std::optional<nas::Digits> imei_tac;
  std::optional<nas::Digits> serving_plmn;
  // The connection that a bearer or disconnect request names, if `source` has it.
  const v1::PdnConnection* connection = nullptr;
  // An ESM INFORMATION RESPONSE was passed along, but is not the answer to this request.
  bool information_unusable = false;
  // The UE set the transfer flag, and no usable response was passed along.
  bool information_missing = false;

  // Request type 4 or 6, or a request that concerns an emergency connection.
  bool emergency() const;
  bool high_priority_access() const;
  // A disconnect, or a modification that gives resources back.
  bool releases() const;
  // A modification that only reports PS data off, or renegotiates header compression (6.5.4.2).
  bool only_reports() const;
  bool asks_for_nothing() const { return releases() || only_reports(); }
};

// Fails only for a fault of the caller, with INVALID_ARGUMENT and the name of the field.
absl::StatusOr<Request> ReadRequest(const v1::DecideRequest& source);

// What the reaction of this UE to its answer depends on.
UeCircumstances CircumstancesOf(const Request& request);

// The typed form that gets the same decision. Requires a message of kind kRequest with no fault.
v1::EsmRequest TypedForm(const nas::Uplink& message);

// The checks that every call makes of such fields.
absl::StatusOr<nas::Digits> ReadImsi(const std::string& imsi);
absl::Status CheckAccess(const v1::Access& access);
// Names the field within the connection.
absl::Status CheckConnection(const v1::PdnConnection& connection);

// The connection that has this bearer, default or dedicated. Null: none.
const v1::PdnConnection* FindBearer(const v1::DecideRequest& source, uint32_t bearer_id);

}  // namespace esm::policy
