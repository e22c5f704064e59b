// Tells which UE an S1AP message is about.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "cli/capture/s1ap.h"
#include "cli/capture/subscriber.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

enum class Direction : uint8_t { kUplink, kDownlink, kNeither };

// kNeither for a message that carries no NAS to or from a UE, and tells nothing of one.
Direction DirectionOf(const S1apMessage& message);

// One UE-associated logical S1 connection.
struct Ue {
  // Outlives the connection, and is found again by its S-TMSI.
  std::shared_ptr<Subscriber> subscriber = std::make_shared<Subscriber>();
  v1::Access access;
  std::optional<uint32_t> mme_ue_id;
};

class UeDirectory {
 public:
  // Call it for every message, in order. Null for one that is about no UE, or ends a connection.
  std::shared_ptr<Ue> Follow(const S1apMessage& message);

  // Notes the identities in a message that can be read.
  void Identify(const NasPdu& pdu, Direction direction, Ue& ue);

 private:
  // An id, and the association or the MME within which it is unique.
  using Key = std::pair<std::string, uint32_t>;

  std::shared_ptr<Ue> Find(const S1apMessage& message);
  void Release(const S1apMessage& message);
  void Recognize(const STmsi& s_tmsi, Ue& ue);
  void NoteAccess(const S1apMessage& message, Ue& ue) const;

  std::map<Key, std::shared_ptr<Ue>> by_enb_id_;
  // This one lasts through a handover.
  std::map<Key, std::weak_ptr<Ue>> by_mme_id_;
  std::map<std::pair<uint32_t, uint32_t>, std::shared_ptr<Subscriber>> by_s_tmsi_;
  std::set<Key> nb_iot_tracking_areas_;
};

}  // namespace esm::cli
