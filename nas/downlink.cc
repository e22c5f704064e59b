#include "nas/downlink.h"

#include <initializer_list>

#include "nas/wire.h"

namespace esm::nas {
namespace {

constexpr uint8_t kReAttemptIei = 0x6B;
constexpr uint8_t kEsmContainerIei = 0x78;

// 9.9.4.13A: a set bit forbids.
constexpr uint8_t kRatc = 0x01;
constexpr uint8_t kEplmnc = 0x02;

void Append(std::string& bytes, std::initializer_list<int> octets) {
  for (const int octet : octets) bytes.push_back(static_cast<char>(octet));
}

std::string WriteEsm(uint8_t bearer_id, uint8_t pti, uint8_t type, Cause cause,
                     const RetryIes& ies) {
  std::string bytes;
  Append(bytes, {bearer_id << 4 | kEsmDiscriminator, pti, type, Number(cause)});
  if (ies.back_off) Append(bytes, {kBackOffIei, 1, ies.back_off->octet()});
  if (ies.re_attempt) {
    const int bits = (ies.re_attempt->other_rats_allowed ? 0 : kRatc) |
                     (ies.re_attempt->equivalent_plmns_allowed ? 0 : kEplmnc);
    Append(bytes, {kReAttemptIei, 1, bits});
  }
  return bytes;
}

RetryIes ReadRetryIes(Reader reader) {
  RetryIes found;
  OptionalIes ies(reader);
  while (const auto ie = ies.Next()) {
    const uint8_t octet = ie->first_octet();
    if (ie->iei == kBackOffIei) found.back_off = Timer3::FromOctet(octet);
    if (ie->iei == kReAttemptIei) {
      found.re_attempt = ReAttempt{.other_rats_allowed = (octet & kRatc) == 0,
                                   .equivalent_plmns_allowed = (octet & kEplmnc) == 0};
    }
  }
  return found;
}

std::optional<Downlink> ReadEsm(std::string_view bytes) {
  Reader reader(bytes);
  const auto first = reader.Octet();
  const auto pti = reader.Octet();
  const auto type = reader.Octet();
  const auto cause_octet = reader.Octet();
  if (!cause_octet || (*first & 0xF) != kEsmDiscriminator) return std::nullopt;
  const uint8_t bearer_id = *first >> 4;
  const auto cause = static_cast<Cause>(*cause_octet);

  if (*type == kEsmStatus) return Status{bearer_id, *pti, cause};
  if (*type == kDeactivateBearer) {
    return Deactivation{bearer_id, *pti, cause, ReadRetryIes(reader).back_off};
  }
  const auto procedure = ProcedureOf(*type);
  if (!procedure || *type != RejectTypeOctet(*procedure)) return std::nullopt;
  return Reject{*procedure, *pti, cause, ReadRetryIes(reader)};
}

// After the first octet.
std::optional<Downlink> ReadEmm(Reader reader) {
  using enum MobilityProcedure;

  const auto procedure = static_cast<MobilityProcedure>(reader.Octet().value_or(0));
  if (procedure != kAttach && procedure != kTrackingAreaUpdate && procedure != kService) {
    return std::nullopt;
  }
  const auto cause = reader.Octet();
  if (!cause) return std::nullopt;

  MobilityReject reject{procedure, *cause, std::nullopt};
  std::optional<Downlink> inner;
  OptionalIes ies =
      procedure == kService ? OptionalIes(reader, kFixedInServiceReject) : OptionalIes(reader);
  while (const auto ie = ies.Next()) {
    if (ie->iei == kT3346Iei) reject.t3346 = Timer2::FromOctet(ie->first_octet());
    if (procedure != kAttach) continue;
    if (ie->iei == kT3402Iei) reject.t3402 = Timer2::FromOctet(ie->first_octet());
    if (ie->iei == kEsmContainerIei) inner = ReadEsm(ie->value);
  }
  // 5.5.1.2.5: under congestion T3346 holds the UE, whatever the ESM message says.
  const bool congestion = *cause == MobilityReject::kCongestion && reject.t3346;
  if (congestion || !inner || !std::holds_alternative<Reject>(*inner)) return reject;
  return AttachReject{std::get<Reject>(*inner), *cause, reject.t3402};
}

}  // namespace

std::string Write(const Reject& message) {
  // 7.3.2: with any other bearer identity in the header, the UE would ignore it.
  return WriteEsm(0, message.pti, RejectTypeOctet(message.procedure), message.cause, message.ies);
}

std::string Write(const AttachReject& message) {
  const std::string inner = Write(message.reject);
  std::string bytes;
  Append(bytes, {kEmmDiscriminator, static_cast<int>(MobilityProcedure::kAttach), message.emm_cause,
                 kEsmContainerIei, 0, static_cast<int>(inner.size())});
  bytes += inner;
  if (message.t3402) Append(bytes, {kT3402Iei, 1, message.t3402->octet()});
  return bytes;
}

std::string Write(const Status& message) {
  return WriteEsm(message.bearer_id, message.pti, kEsmStatus, message.cause, {});
}

std::string Write(const Deactivation& message) {
  return WriteEsm(message.bearer_id, message.pti, kDeactivateBearer, message.cause,
                  {.back_off = message.t3396});
}

std::string Write(const MobilityReject& message) {
  std::string bytes;
  Append(bytes, {kEmmDiscriminator, static_cast<int>(message.procedure), message.emm_cause});
  if (message.t3346) Append(bytes, {kT3346Iei, 1, message.t3346->octet()});
  if (message.t3402) Append(bytes, {kT3402Iei, 1, message.t3402->octet()});
  return bytes;
}

std::optional<Downlink> ReadDownlink(std::string_view pdu) {
  const std::string_view plain = StripSecurityHeader(pdu);
  Reader reader(plain);
  return reader.Octet() == kEmmDiscriminator ? ReadEmm(reader) : ReadEsm(plain);
}

}  // namespace esm::nas
