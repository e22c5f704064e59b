#include "policy/audit/log_entry.h"

#include <string>
#include <utility>

#include "nas/uplink.h"
#include "policy/request/request.h"

namespace esm::policy {
namespace {

// The typed form has no place for the bearer identity of the header.
bool HasTypedForm(const nas::Uplink& message) {
  return message.kind == nas::UplinkKind::kRequest && message.fault.empty() &&
         message.header_bearer_id == 0;
}

// Alone, a request's header is cut short, so a faulty request stays faulty.
std::string Header(const nas::Uplink& message) {
  constexpr int kEsmDiscriminator = 2;
  if (message.kind == nas::UplinkKind::kUnreadable) return std::string(1, '\0');
  return {static_cast<char>(message.header_bearer_id << 4 | kEsmDiscriminator),
          static_cast<char>(message.pti), static_cast<char>(message.message_type)};
}

// Some headers would pass for a later message of the attach. Inside the ATTACH REQUEST they get the
// answer to an unreadable one.
void KeepInAttach(v1::DecideRequest& request) {
  request.set_in_attach(true);
  const absl::StatusOr<Request> read = ReadRequest(request);
  if (read.ok() && !read->message.in_attach) request.set_nas_pdu(Header(nas::Uplink()));
}

}  // namespace

void Redact(v1::DecisionLogEntry& entry) {
  v1::DecideRequest& request = *entry.mutable_request();
  const absl::StatusOr<Request> read = ReadRequest(request);
  if (read.ok() && HasTypedForm(read->message)) {
    // Made first, since the message points into the bytes that it replaces.
    v1::EsmRequest typed = TypedForm(read->message);
    // The APN of the response is in it now.
    typed.set_esm_information_transfer(read->information_missing);
    *request.mutable_request() = std::move(typed);
  } else if (request.has_nas_pdu()) {
    request.set_nas_pdu(Header(read.ok() ? read->message : nas::Uplink()));
    if (read.ok() && read->message.in_attach) KeepInAttach(request);
  }
  request.clear_esm_information_response();
  request.clear_explain();
  if (entry.has_response()) entry.mutable_response()->clear_explanation();
  if (entry.has_shadow_response()) entry.mutable_shadow_response()->clear_explanation();
}

void Mask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry) {
  v1::DecideRequest& request = *entry.mutable_request();
  request.set_imsi(pseudonyms.Hide(request.imsi(), kImsiDigitsKept));
  request.set_imei(pseudonyms.Hide(request.imei(), kImeiDigitsKept));
  entry.set_masked(true);
  entry.set_key_id(pseudonyms.key_id());
}

bool Unmask(Pseudonyms& pseudonyms, v1::DecisionLogEntry& entry) {
  if (!entry.masked()) return true;
  if (entry.key_id() != pseudonyms.key_id()) return false;
  v1::DecideRequest& request = *entry.mutable_request();
  request.set_imsi(pseudonyms.Reveal(request.imsi(), kImsiDigitsKept));
  request.set_imei(pseudonyms.Reveal(request.imei(), kImeiDigitsKept));
  entry.set_masked(false);
  entry.clear_key_id();
  return true;
}

}  // namespace esm::policy
