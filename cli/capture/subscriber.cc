#include "cli/capture/subscriber.h"

#include <algorithm>
#include <cstdint>

#include "nas/message_types.h"

namespace esm::cli {
namespace {

void DropBearer(uint32_t bearer_id, std::vector<v1::PdnConnection>& connections) {
  std::erase_if(connections,
                [&](const auto& each) { return each.default_bearer_id() == bearer_id; });
  for (v1::PdnConnection& connection : connections) {
    auto& ids = *connection.mutable_dedicated_bearer_ids();
    ids.erase(std::remove(ids.begin(), ids.end(), bearer_id), ids.end());
  }
}

}  // namespace

bool LooksPlain(const NasPdu& pdu) {
  if (pdu.doubtful) return false;
  if (pdu.esm_type) {
    return pdu.esm_type >= nas::kActivateDefaultBearer && pdu.esm_type <= nas::kLastEsmType;
  }
  return pdu.esm_container.empty() && pdu.emm_type >= nas::kAttachRequest &&
         pdu.emm_type <= nas::kLastEmmType;
}

bool Subscriber::IsCiphered(const NasPdu& pdu) const {
  if (pdu.bytes.empty()) return false;
  const uint8_t header = pdu.bytes.front();
  if (header != nas::kCiphered && header != nas::kCipheredWithNewContext &&
      (header != nas::kPartlyCiphered || pdu.esm_container.empty())) {
    return false;
  }
  // The header is the same under null ciphering. Without the algorithm, only the look tells.
  return ciphering ? *ciphering : !LooksPlain(pdu);
}

void Subscriber::DropBearers(std::bitset<16> bearers) {
  for (uint32_t id = 0; id < bearers.size(); ++id) {
    if (bearers[id]) DropBearer(id, connections);
  }
}

void Subscriber::FollowBearers(const NasPdu& pdu) {
  constexpr uint32_t kLowestBearerId = 1;
  // 5.5.3.2.4, 5.6.1.4: both sides drop without a word what the other calls inactive.
  DropBearers(pdu.inactive_bearers);
  if (!pdu.esm_type || pdu.bearer_id < kLowestBearerId) return;
  const uint32_t bearer_id = *pdu.bearer_id;
  switch (*pdu.esm_type) {
    case nas::kActivateDefaultBearer: {
      DropBearer(bearer_id, connections);
      v1::PdnConnection& connection = connections.emplace_back();
      connection.set_apn(pdu.apn);
      connection.set_pdn_type(static_cast<v1::PdnType>(pdu.pdn_type.value_or(0)));
      connection.set_default_bearer_id(bearer_id);
      connection.set_emergency(asked_for_emergency);
      connection.set_low_priority(asked_at_low_priority);
      break;
    }
    case nas::kActivateDedicatedBearer:
      DropBearer(bearer_id, connections);
      for (v1::PdnConnection& connection : connections) {
        if (connection.default_bearer_id() == pdu.linked_bearer_id) {
          connection.add_dedicated_bearer_ids(bearer_id);
        }
      }
      break;
    case nas::kActivateDefaultBearerReject:
    case nas::kActivateDedicatedBearerReject:
    case nas::kDeactivateBearer: DropBearer(bearer_id, connections); break;
    default: break;
  }
}

}  // namespace esm::cli
