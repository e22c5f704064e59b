#include "cli/capture/ue_directory.h"

#include <algorithm>

#include "nas/digits.h"

namespace esm::cli {
namespace {

// Which way a procedure starts. Empty for one that tells nothing of a UE or its cell.
std::optional<Direction> StartOf(uint32_t procedure_code) {
  constexpr uint32_t kFromEnb[] = {kHandoverPreparation,
                                   kHandoverNotification,
                                   kPathSwitchRequest,
                                   kErabReleaseIndication,
                                   kInitialUeMessage,
                                   kUplinkNasTransport,
                                   kS1Setup,
                                   kUeCapabilityInfoIndication,
                                   kEnbConfigurationUpdate,
                                   kErabModificationIndication};
  constexpr uint32_t kFromMme[] = {kErabSetup,           kErabModify,           kErabRelease,
                                   kInitialContextSetup, kDownlinkNasTransport, kUeContextRelease};
  if (std::ranges::count(kFromEnb, procedure_code) > 0) return Direction::kUplink;
  if (std::ranges::count(kFromMme, procedure_code) > 0) return Direction::kDownlink;
  return std::nullopt;
}

}  // namespace

std::optional<Direction> DirectionOf(const S1apMessage& message) {
  const auto start = message.procedure_code ? StartOf(*message.procedure_code) : std::nullopt;
  if (!start || message.initiating) return start;
  return start == Direction::kUplink ? Direction::kDownlink : Direction::kUplink;
}

std::shared_ptr<S1Connection> UeDirectory::Follow(const S1apMessage& message) {
  const std::optional<Direction> direction = DirectionOf(message);
  if (!direction) return nullptr;
  const bool is_new = message.initiating && (message.procedure_code == kInitialUeMessage ||
                                             message.procedure_code == kPathSwitchRequest ||
                                             message.procedure_code == kHandoverNotification);
  Association& association =
      associations_.Of(message, direction == Direction::kUplink, message.enb_ue_id && !is_new);
  association.nb_iot_tracking_areas.insert(message.nb_iot_tracking_areas.begin(),
                                           message.nb_iot_tracking_areas.end());
  if (!message.enb_ue_id) return nullptr;
  if (message.procedure_code == kUeContextRelease) {
    if (!message.initiating) Release(message, association);
    return nullptr;
  }

  std::shared_ptr<S1Connection> ue = Find(message, association);
  association.ues[*message.enb_ue_id] = ue;
  ue->last_seen = message.time;
  if (message.mme_ue_id) {
    ue->mme_ue_id = message.mme_ue_id;
    by_mme_id_[{association.mme, *message.mme_ue_id}] = ue;
  }
  Recognize(message.s_tmsi, *ue);
  // What a handover's preparation names is the cell that the UE may go to.
  if (direction == Direction::kUplink && message.procedure_code != kHandoverPreparation) {
    NoteAccess(message, association, *ue);
  }
  return ue;
}

std::shared_ptr<S1Connection> UeDirectory::Find(const S1apMessage& message,
                                                const Association& association) {
  // Ids are used again, and the release of their last use need not be in the capture.
  if (message.procedure_code == kInitialUeMessage) return std::make_shared<S1Connection>();
  const auto at_enb = association.ues.find(*message.enb_ue_id);
  if (at_enb != association.ues.end() &&
      (!at_enb->second->mme_ue_id || at_enb->second->mme_ue_id == message.mme_ue_id)) {
    return at_enb->second;
  }
  if (message.mme_ue_id) {
    if (auto ue = by_mme_id_[{association.mme, *message.mme_ue_id}].lock()) return ue;
  }
  return std::make_shared<S1Connection>();
}

// After a handover the UE lives on under its new eNB's id.
void UeDirectory::Release(const S1apMessage& message, Association& association) {
  association.ues.erase(*message.enb_ue_id);
  const auto at_mme = by_mme_id_.find({association.mme, message.mme_ue_id.value_or(0)});
  if (at_mme != by_mme_id_.end() && at_mme->second.expired()) by_mme_id_.erase(at_mme);
}

void UeDirectory::Recognize(const STmsi& s_tmsi, S1Connection& ue) {
  if (!s_tmsi.mme_code || !s_tmsi.m_tmsi) return;
  const auto known =
      by_s_tmsi_.try_emplace({*s_tmsi.mme_code, *s_tmsi.m_tmsi}, ue.subscriber).first;
  if (ue.subscriber->imsi.empty()) ue.subscriber = known->second;
}

void UeDirectory::NoteAccess(const S1apMessage& message, const Association& association,
                             S1Connection& ue) {
  if (message.establishment_cause &&
      v1::EstablishmentCause_IsValid(*message.establishment_cause + 1)) {
    ue.access.set_establishment_cause(
        static_cast<v1::EstablishmentCause>(*message.establishment_cause + 1));
  }
  if (message.lte_m) ue.subscriber->lte_m = true;
  if (!message.tracking_area_code) return;
  ue.access.set_tracking_area_code(*message.tracking_area_code);
  if (nas::ParsePlmn(message.plmn)) ue.access.set_serving_plmn(message.plmn);
  if (association.nb_iot_tracking_areas.contains(*message.tracking_area_code)) {
    ue.access.set_rat(v1::RAT_NB_IOT);
  }
}

void UeDirectory::Identify(const NasPdu& pdu, Direction direction, S1Connection& ue) {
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

Association& Associations::Of(const S1apMessage& message, bool to_mme, bool answers) {
  const Endpoint& enb = to_mme ? message.source : message.destination;
  const Endpoint& mme = to_mme ? message.destination : message.source;
  const bool tagged = message.verification_tag != 0;
  std::shared_ptr<Association>& by_tag =
      by_tag_[{message.source.port, message.destination.port, message.verification_tag}];
  std::shared_ptr<Association>& association = by_path_[{enb, mme}];
  if (association == nullptr) association = by_tag;

  const bool one_way = association == nullptr || !association->tagged[to_mme ? 0 : 1];
  if (answers && one_way &&
      (association == nullptr || !association->ues.contains(*message.enb_ue_id))) {
    if (std::shared_ptr<Association> other = FindOtherHalf(message, to_mme)) {
      if (association != nullptr) other->ues.merge(association->ues);
      association = std::move(other);
    }
  }
  if (association == nullptr) {
    association = std::make_shared<Association>(
        Association{mme_names_.try_emplace(mme, mme).first->second, enb.port});
  }
  mme_names_.try_emplace(mme, association->mme);
  if (tagged) {
    association->tagged[to_mme ? 1 : 0] = true;
    by_tag = association;
  }
  return *association;
}

// The handshake that names all the addresses is seldom in a capture. So the other half is one with
// the same ports that has been seen only in the other direction, and has a UE that waits for this.
std::shared_ptr<Association> Associations::FindOtherHalf(const S1apMessage& message,
                                                         bool to_mme) const {
  const Endpoint& enb = to_mme ? message.source : message.destination;
  const Endpoint& mme = to_mme ? message.destination : message.source;
  std::shared_ptr<Association> best;
  std::optional<std::tuple<bool, bool, absl::Time>> best_rank;
  for (const auto& [path, each] : by_path_) {
    if (each == nullptr || each->tagged[to_mme ? 1 : 0] || each->enb_port != enb.port ||
        each->mme.port != mme.port) {
      continue;
    }
    const auto found = each->ues.find(*message.enb_ue_id);
    if (found == each->ues.end()) continue;
    const S1Connection& ue = *found->second;
    if (ue.mme_ue_id && ue.mme_ue_id != message.mme_ue_id) continue;
    const std::tuple rank(ue.mme_ue_id.has_value(), path.first == enb, ue.last_seen);
    if (rank > best_rank) {
      best_rank = rank;
      best = each;
    }
  }
  return best;
}

}  // namespace esm::cli
