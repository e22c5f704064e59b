#include "cli/capture/ue_directory.h"

#include <algorithm>

#include "nas/digits.h"

namespace esm::cli {
namespace {

// TS 36.413 9.3.6.
enum ProcedureCode : uint8_t {
  kHandoverNotification = 2,
  kPathSwitchRequest = 3,
  kErabSetup = 5,
  kErabModify = 6,
  kErabRelease = 7,
  kInitialContextSetup = 9,
  kDownlinkNasTransport = 11,
  kInitialUeMessage = 12,
  kUplinkNasTransport = 13,
  kUeCapabilityInfoIndication = 22,
  kUeContextRelease = 23,
};

// The same in both directions.
std::string Association(const S1apMessage& message) {
  const auto [low, high] = std::minmax(message.source, message.destination);
  return low + "-" + high;
}

const std::string& Mme(const S1apMessage& message) {
  return DirectionOf(message) == Direction::kDownlink ? message.source : message.destination;
}

}  // namespace

Direction DirectionOf(const S1apMessage& message) {
  if (!message.initiating) return Direction::kNeither;
  switch (message.procedure_code.value_or(0)) {
    case kHandoverNotification:
    case kPathSwitchRequest:
    case kInitialUeMessage:
    case kUplinkNasTransport:
    case kUeCapabilityInfoIndication: return Direction::kUplink;
    case kErabSetup:
    case kErabModify:
    case kErabRelease:
    case kInitialContextSetup:
    case kDownlinkNasTransport: return Direction::kDownlink;
    default: return Direction::kNeither;
  }
}

std::shared_ptr<Ue> UeDirectory::Follow(const S1apMessage& message) {
  for (const uint32_t code : message.nb_iot_tracking_areas) {
    nb_iot_tracking_areas_.emplace(Association(message), code);
  }
  if (!message.enb_ue_id) return nullptr;
  if (message.procedure_code == kUeContextRelease && !message.initiating) Release(message);
  if (DirectionOf(message) == Direction::kNeither) return nullptr;

  std::shared_ptr<Ue> ue = Find(message);
  by_enb_id_[{Association(message), *message.enb_ue_id}] = ue;
  if (message.mme_ue_id) {
    ue->mme_ue_id = message.mme_ue_id;
    by_mme_id_[{Mme(message), *message.mme_ue_id}] = ue;
  }
  Recognize(message.s_tmsi, *ue);
  NoteAccess(message, *ue);
  return ue;
}

std::shared_ptr<Ue> UeDirectory::Find(const S1apMessage& message) {
  // Ids are used again, and the release of their last use need not be in the capture.
  if (message.procedure_code == kInitialUeMessage) return std::make_shared<Ue>();
  const auto at_enb = by_enb_id_.find({Association(message), *message.enb_ue_id});
  if (at_enb != by_enb_id_.end() &&
      (!at_enb->second->mme_ue_id || at_enb->second->mme_ue_id == message.mme_ue_id)) {
    return at_enb->second;
  }
  if (message.mme_ue_id) {
    if (auto ue = by_mme_id_[{Mme(message), *message.mme_ue_id}].lock()) return ue;
  }
  return std::make_shared<Ue>();
}

// After a handover the UE lives on under its new eNB's id.
void UeDirectory::Release(const S1apMessage& message) {
  by_enb_id_.erase({Association(message), *message.enb_ue_id});
  const auto at_mme = by_mme_id_.find({Mme(message), message.mme_ue_id.value_or(0)});
  if (at_mme != by_mme_id_.end() && at_mme->second.expired()) by_mme_id_.erase(at_mme);
}

void UeDirectory::Recognize(const STmsi& s_tmsi, Ue& ue) {
  if (!s_tmsi.mme_code || !s_tmsi.m_tmsi) return;
  const auto known =
      by_s_tmsi_.try_emplace({*s_tmsi.mme_code, *s_tmsi.m_tmsi}, ue.subscriber).first;
  if (ue.subscriber->imsi.empty()) ue.subscriber = known->second;
}

void UeDirectory::NoteAccess(const S1apMessage& message, Ue& ue) const {
  if (message.establishment_cause &&
      v1::EstablishmentCause_IsValid(*message.establishment_cause + 1)) {
    ue.access.set_establishment_cause(
        static_cast<v1::EstablishmentCause>(*message.establishment_cause + 1));
  }
  if (message.lte_m) ue.subscriber->lte_m = true;
  if (!message.tracking_area_code || DirectionOf(message) != Direction::kUplink) return;
  ue.access.set_tracking_area_code(*message.tracking_area_code);
  if (nas::ParsePlmn(message.plmn)) ue.access.set_serving_plmn(message.plmn);
  if (nb_iot_tracking_areas_.contains({Association(message), *message.tracking_area_code})) {
    ue.access.set_rat(v1::RAT_NB_IOT);
  }
}

void UeDirectory::Identify(const NasPdu& pdu, Direction direction, Ue& ue) {
  if (direction == Direction::kDownlink) {
    if (pdu.ciphering_algorithm) ue.subscriber->ciphering = pdu.ciphering_algorithm != 0;
    if (pdu.guti.mme_code && pdu.guti.m_tmsi) {
      by_s_tmsi_[{*pdu.guti.mme_code, *pdu.guti.m_tmsi}] = ue.subscriber;
    }
    return;
  }
  Recognize(pdu.guti, ue);
  if (nas::ParseImsi(pdu.imsi)) {
    // The S-TMSI was someone else's before.
    if (!ue.subscriber->imsi.empty() && ue.subscriber->imsi != pdu.imsi) {
      ue.subscriber = std::make_shared<Subscriber>();
    }
    ue.subscriber->imsi = pdu.imsi;
  }
  if (nas::ParseImeiTac(pdu.imei)) ue.subscriber->imei = pdu.imei;
}

}  // namespace esm::cli
