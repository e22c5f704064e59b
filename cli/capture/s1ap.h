// The S1AP messages of a capture (TS 36.413), and the NAS messages of a device's own trace, as
// tshark decodes them.
#pragma once

#include <bitset>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/time/time.h"
#include "cli/capture/tshark.h"

namespace esm::cli {

// The MME code and the M-TMSI, which a GUTI ends with too.
struct STmsi {
  std::optional<uint32_t> mme_code;
  std::optional<uint32_t> m_tmsi;
};

// Each field but `bytes` is the first of its kind in the message. They are noise if it is ciphered.
struct NasPdu {
  std::string bytes;
  // tshark found it malformed, or could not account for all of it.
  bool doubtful = false;
  // Zeros stand in for octets that tshark did not show.
  bool incomplete = false;
  // An ESM message with no security header, which tshark reads only if told that all are plain.
  bool refused_as_plain = false;

  std::optional<uint32_t> emm_type;
  std::string imsi;
  std::string imei;
  STmsi guti;
  // Of a SECURITY MODE COMMAND. Zero is EEA0.
  std::optional<uint32_t> ciphering_algorithm;
  std::string esm_container;
  // Those that an EPS bearer context status IE calls inactive (9.9.2.1).
  std::bitset<16> inactive_bearers;

  std::optional<uint32_t> esm_type;
  std::optional<uint32_t> pti;
  std::optional<uint32_t> bearer_id;
  std::optional<uint32_t> linked_bearer_id;
  std::optional<uint32_t> pdn_type;
  std::optional<uint32_t> esm_cause;
  std::string apn;
};

struct Endpoint {
  // Both are empty in a capture that has no headers.
  std::string address;
  std::string port;

  auto operator<=>(const Endpoint&) const = default;
};

struct S1apMessage {
  // Set by whoever knows the files. Outlives the message.
  const std::string* file = nullptr;
  int64_t frame = 0;
  absl::Time time;
  Endpoint source;
  Endpoint destination;
  // SCTP's. Each direction of an association has its own. Zero: not known.
  uint32_t verification_tag = 0;
  // The capture has only the start of the packet.
  bool cut_short = false;
  // It is one NAS message with no S1AP around it, so none of the fields below is set but `nas`.
  bool from_device_trace = false;

  // Not the outcome of a procedure.
  bool initiating = false;
  std::optional<uint32_t> procedure_code;
  std::optional<uint32_t> enb_ue_id;
  std::optional<uint32_t> mme_ue_id;
  std::optional<uint32_t> establishment_cause;
  STmsi s_tmsi;
  // MCC and MNC.
  std::string plmn;
  std::optional<uint32_t> tracking_area_code;
  // Those that an eNB's setup marks as NB-IoT.
  std::vector<uint32_t> nb_iot_tracking_areas;
  bool lte_m = false;
  // The E-RABs that it says have failed or are released.
  std::bitset<16> lost_bearers;
  std::vector<NasPdu> nas;
};

using MessageSink = std::function<void(S1apMessage)>;

// "1735689600.05", as Wireshark's programs print a time.
absl::Time ReadEpochSeconds(std::string_view seconds);

// Writes PDML, the one format of tshark that streams and keeps the messages of a packet apart. The
// path "-" is standard input.
CommandLine TsharkCommand(const std::string& path, bool all_plain);

class PdmlReader {
 public:
  explicit PdmlReader(MessageSink sink) : sink_(std::move(sink)) {}

  void Read(std::string_view line);

 private:
  class Tag;

  void Finish();
  void ReadPacketField(const Tag& tag);
  void ReadS1apField(const Tag& tag, S1apMessage& message);
  static void ReadNasField(const Tag& tag, NasPdu& nas);
  void CollectOctets(const Tag& tag);

  MessageSink sink_;
  // What the messages of a packet share.
  S1apMessage packet_;
  std::optional<S1apMessage> message_;
  bool in_nas_ = false;
  std::string last_plmn_;
  uint32_t last_ie_ = 0;
  bool in_lost_bearers_ = false;
  // Of a message from a device's trace: where it starts, and the octets that no field has shown.
  size_t nas_position_ = 0;
  std::vector<bool> unseen_;
};

}  // namespace esm::cli
