#include "cli/capture/device_trace.h"

#include <string>
#include <string_view>

#include "cli/capture/subscriber.h"
#include "cli/capture/ue_directory.h"
#include "nas/message_types.h"
#include "nas/wire.h"

namespace esm::cli {
namespace {

// Not every tool marks the direction, so the type tells. It matters only for the messages that
// answer a request, or give the UE an identity or an algorithm.
bool IsFromNetwork(const NasPdu& pdu) {
  switch (pdu.emm_type.value_or(0)) {
    case nas::kAttachAccept:
    case nas::kAttachReject:
    case nas::kTrackingAreaUpdateAccept:
    case nas::kGutiReallocationCommand:
    case nas::kSecurityModeCommand: return true;
    case 0: break;
    default: return false;
  }
  const uint8_t type = pdu.esm_type.value_or(0);
  if (const auto procedure = nas::ProcedureOf(type)) {
    return type == nas::RejectTypeOctet(*procedure);
  }
  return type == nas::kActivateDefaultBearer || type == nas::kActivateDedicatedBearer ||
         type == nas::kModifyBearer || type == nas::kDeactivateBearer || type == nas::kEsmStatus;
}

// A modem logs a message both as it is on the air, and without its security header. Some pad the
// plain one with zeros.
bool IsProtectedTwin(const NasPdu& on_air, const NasPdu& plain) {
  const std::string_view body = nas::StripSecurityHeader(on_air.bytes);
  if (body.size() == on_air.bytes.size() || nas::StripSecurityHeader(plain.bytes) != plain.bytes ||
      plain.bytes.size() < body.size() ||
      plain.bytes.find_first_not_of('\0', body.size()) != std::string::npos) {
    return false;
  }
  return plain.bytes.starts_with(body) || (nas::SaysCiphered(on_air.bytes) && !LooksPlain(on_air));
}

}  // namespace

void DeviceTrace::Add(S1apMessage message) {
  if (!message.from_device_trace) {
    Flush();
    return sink_(std::move(message));
  }
  if (last_ && !last_had_twin_) {
    last_had_twin_ = true;
    if (IsProtectedTwin(message.nas.front(), last_->nas.front())) return;
    if (IsProtectedTwin(last_->nas.front(), message.nas.front())) {
      last_ = std::move(message);
      return;
    }
  }
  Flush();
  last_ = std::move(message);
}

void DeviceTrace::Flush() {
  if (!last_) return;
  S1apMessage message = *std::exchange(last_, std::nullopt);
  last_had_twin_ = false;
  std::string& bytes = message.nas.front().bytes;
  bytes.resize(bytes.size() - nas::CountPadding(bytes));
  message.initiating = true;
  message.procedure_code =
      IsFromNetwork(message.nas.front()) ? kDownlinkNasTransport : kUplinkNasTransport;
  // The addresses are those of the tool, not of an eNB and an MME.
  message.source = message.destination = {.address = "device"};
  message.enb_ue_id = 0;
  sink_(std::move(message));
}

}  // namespace esm::cli
