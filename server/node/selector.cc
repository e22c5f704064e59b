#include "server/node/selector.h"

#include "absl/strings/str_format.h"
#include "nas/apn.h"
#include "policy/request/request.h"

namespace esm::server {

absl::StatusOr<std::string> ReadApnField(const std::string& apn) {
  std::string normalized = nas::IsReadableApn(apn) ? nas::NormalizeApn(apn) : "";
  if (normalized.empty()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("apn: must be 1 to %d printable ASCII characters", nas::kMaxApnSize));
  }
  return normalized;
}

absl::StatusOr<storage::Selector> ReadSelector(const std::string& imsi, const std::string& apn) {
  storage::Selector selector;
  if (!imsi.empty()) {
    const absl::StatusOr<nas::Digits> digits = policy::ReadImsi(imsi);
    if (!digits.ok()) return digits.status();
    selector.imsi = *digits;
  }
  if (!apn.empty()) {
    const absl::StatusOr<std::string> name = ReadApnField(apn);
    if (!name.ok()) return name.status();
    selector.apn = *name;
  }
  return selector;
}

}  // namespace esm::server
