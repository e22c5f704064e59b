#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include "cli/capture/s1ap.h"
#include "esm/v1/decision.pb.h"

namespace esm::cli {

// Whether tshark made sense of all of it, which it hardly ever does of a ciphered message.
bool LooksPlain(const NasPdu& pdu);

// What a capture has shown of one subscriber so far: the part of an MME's context that can be seen
// from outside.
struct Subscriber {
  // Whether the message cannot be read.
  bool IsCiphered(const NasPdu& pdu) const;

  // Follows the PDN connections through a message that can be read.
  void FollowBearers(const NasPdu& pdu);
  // A default bearer takes its connection with it.
  void DropBearers(std::bitset<16> bearers);

  // Empty: not seen.
  std::string imsi;
  std::string imei;
  // Stands in for an IMSI that is not seen.
  std::string stand_in;
  // Empty until a SECURITY MODE COMMAND is seen.
  std::optional<bool> ciphering;
  bool sent_ciphered = false;
  bool lte_m = false;
  // The capture holds the attach, so `connections` lacks none.
  bool attach_seen = false;
  bool attached_for_emergency = false;
  // The latest PDN CONNECTIVITY REQUEST, which the next default bearer answers.
  bool asked_for_emergency = false;
  bool asked_at_low_priority = false;
  std::vector<v1::PdnConnection> connections;
};

}  // namespace esm::cli
