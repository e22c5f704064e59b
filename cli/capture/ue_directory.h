// Tells which UE an S1AP message is about.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "absl/time/time.h"
#include "cli/capture/s1ap.h"
#include "cli/capture/subscriber.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

struct S1Connection;

// What lies between one eNB and one MME.
struct Association {
  // The first address of the MME that was seen. Its other addresses lead to the same name.
  Endpoint mme;
  std::string enb_port;
  // Whether a verification tag was seen towards the eNB, and towards the MME.
  std::array<bool, 2> tagged = {};
  // By the eNB's id.
  std::map<uint32_t, std::shared_ptr<S1Connection>> ues;
  std::set<uint32_t> nb_iot_tracking_areas;
};

// Tells which SCTP association a message came by, though either end may have several addresses.
class Associations {
 public:
  // `answers` says that it goes on with a UE's connection, which its association would then have.
  Association& Of(const S1apMessage& message, bool to_mme, bool answers);

 private:
  std::shared_ptr<Association> FindOtherHalf(const S1apMessage& message, bool to_mme) const;

  // By the ends of the eNB and the MME.
  std::map<std::pair<Endpoint, Endpoint>, std::shared_ptr<Association>> by_path_;
  // By the two ports and the verification tag, which are the same on every path (RFC 9260, 8.5).
  std::map<std::tuple<std::string, std::string, uint32_t>, std::shared_ptr<Association>> by_tag_;
  std::map<Endpoint, Endpoint> mme_names_;
};

// TS 36.413 9.3.6.
enum ProcedureCode : uint8_t {
  kHandoverPreparation = 0,
  kHandoverNotification = 2,
  kPathSwitchRequest = 3,
  kErabSetup = 5,
  kErabModify = 6,
  kErabRelease = 7,
  kErabReleaseIndication = 8,
  kInitialContextSetup = 9,
  kDownlinkNasTransport = 11,
  kInitialUeMessage = 12,
  kUplinkNasTransport = 13,
  kS1Setup = 17,
  kUeCapabilityInfoIndication = 22,
  kUeContextRelease = 23,
  kEnbConfigurationUpdate = 29,
  kErabModificationIndication = 50,
};

enum class Direction : uint8_t { kUplink, kDownlink };

// Empty for a message that tells nothing of a UE or its cell.
std::optional<Direction> DirectionOf(const S1apMessage& message);

// One UE-associated logical S1 connection.
struct S1Connection {
  // Outlives the connection, and is found again by its S-TMSI.
  std::shared_ptr<Subscriber> subscriber = std::make_shared<Subscriber>();
  v1::Access access;
  std::optional<uint32_t> mme_ue_id;
  absl::Time last_seen;
  // How many messages it has yet to send for its attach, before which it can ask for nothing else.
  int attach_messages_due = 0;
};

class UeDirectory {
 public:
  // Call it for every message, in order. Null for one that is about no UE, or ends a connection.
  std::shared_ptr<S1Connection> Follow(const S1apMessage& message);

  // Notes the identities in a message that can be read.
  void Identify(const NasPdu& pdu, Direction direction, S1Connection& ue);

 private:
  std::shared_ptr<S1Connection> Find(const S1apMessage& message, const Association& association);
  void Release(const S1apMessage& message, Association& association);
  void Recognize(const STmsi& s_tmsi, S1Connection& ue);
  static void NoteAccess(const S1apMessage& message, const Association& association,
                         S1Connection& ue);

  Associations associations_;
  // By the MME and its id, which lasts through a handover.
  std::map<std::pair<Endpoint, uint32_t>, std::weak_ptr<S1Connection>> by_mme_id_;
  std::map<std::pair<uint32_t, uint32_t>, std::shared_ptr<Subscriber>> by_s_tmsi_;
};

}  // namespace esm::cli
