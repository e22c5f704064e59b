// A request that the host builds call by call, from facts as they are on the wire.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "client/messages/call.h"

namespace esm::client {

// Where the three octets of a PLMN identity keep a third MNC digit.
enum class PlmnCoding { kS1ap, kNas };

// A fault of the caller is kept until Finish(). A fact from a peer that cannot be read is left out
// with a warning, since a UE must not get round the policy by sending nonsense.
class Builder {
 public:
  void StartEsm(const char* imsi, const uint8_t* pdu, size_t size);
  void StartMobility(uint32_t procedure, uint32_t overload);
  void StartShed(const char* imsi);
  void StartClear(const char* imsi, const char* apn);
  // `earlier` may be null.
  void StartFollowUp(const Call* earlier);

  void SetFlags(uint32_t flags);
  void SetImei(const char* imei);
  void SetInformationResponse(const uint8_t* pdu, size_t size);
  void SetS1apCause(int cause);
  void SetTai(const uint8_t* plmn, PlmnCoding coding, uint16_t tracking_area_code);
  void SetRat(uint32_t rat);
  void SetUeRelease(uint32_t release);

  void AddSubscribedApn(const char* apn, int pdn_type, bool is_default);
  void SetBarring(uint32_t mask);

  void AddConnection(const char* apn, const char* activation_apn, uint32_t pdn_type,
                     uint32_t default_bearer_id);
  void AddDedicatedBearer(uint32_t bearer_id);
  void SetApnRestriction(uint32_t restriction);
  void AddActivePti(uint8_t pti);

  void SetGatewayCause(uint8_t cause);
  void SetPgwBackOff(uint8_t epc_timer);
  void SetGatewayPdnType(uint8_t pdn_type);
  void SetTimeout(uint32_t timeout);
  void SetEsmCause(uint32_t cause);

  // Says whether call() may be sent.
  absl::Status Finish();
  const CallPtr& call() const { return call_; }

 private:
  // These give a message that is thrown away if this kind of request has no place for `fact`.
  template <typename Message>
  Message& As(std::string_view fact);
  v1::DecideRequest& Esm(std::string_view fact) { return As<v1::DecideRequest>(fact); }
  v1::Access& Access();
  v1::PdnConnection& LatestConnection(std::string_view fact);

  void SetFlag(uint32_t flag);
  std::string Bytes(std::string_view name, const uint8_t* data, size_t size);
  void Fail(std::string_view name, std::string_view fault);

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
