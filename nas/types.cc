#include "nas/types.h"

namespace esm::nas {

std::optional<PdnType> PdnTypeFromCode(unsigned code) {
  if (code == 0 || code > 6) return std::nullopt;
  // 9.9.4.10: the network reads the unused code as IPv6.
  return code == 4 ? PdnType::kIpv6 : static_cast<PdnType>(code);
}

std::optional<RequestType> RequestTypeFromCode(unsigned code) {
  if (code == 0 || code == 5 || code > 6) return std::nullopt;
  return static_cast<RequestType>(code);
}

std::string_view Name(Procedure procedure) {
  switch (procedure) {
    case Procedure::kPdnConnectivity: return "PDN CONNECTIVITY";
    case Procedure::kPdnDisconnect: return "PDN DISCONNECT";
    case Procedure::kBearerResourceAllocation: return "BEARER RESOURCE ALLOCATION";
    case Procedure::kBearerResourceModification: return "BEARER RESOURCE MODIFICATION";
  }
  return {};
}

std::string_view Name(PdnType type) {
  switch (type) {
    case PdnType::kIpv4: return "IPv4";
    case PdnType::kIpv6: return "IPv6";
    case PdnType::kIpv4v6: return "IPv4v6";
    case PdnType::kNonIp: return "non-IP";
    case PdnType::kEthernet: return "Ethernet";
  }
  return {};
}

std::string_view Name(RequestType type) {
  switch (type) {
    case RequestType::kInitial: return "initial";
    case RequestType::kHandover: return "handover";
    case RequestType::kRlos: return "RLOS";
    case RequestType::kEmergency: return "emergency";
    case RequestType::kEmergencyHandover: return "emergency handover";
  }
  return {};
}

}  // namespace esm::nas
