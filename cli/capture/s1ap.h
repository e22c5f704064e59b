// The S1AP messages of a capture (TS 36.413), as tshark decodes them.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"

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

  std::optional<uint32_t> emm_type;
  std::string imsi;
  std::string imei;
  STmsi guti;
  // Of a SECURITY MODE COMMAND. Zero is EEA0.
  std::optional<uint32_t> ciphering_algorithm;
  std::string esm_container;

  std::optional<uint32_t> esm_type;
  std::optional<uint32_t> pti;
  std::optional<uint32_t> bearer_id;
  std::optional<uint32_t> linked_bearer_id;
  std::optional<uint32_t> pdn_type;
  std::optional<uint32_t> esm_cause;
  std::string apn;
};

struct S1apMessage {
  int64_t frame = 0;
  absl::Time time;
  // Address and port.
  std::string source;
  std::string destination;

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
  std::vector<NasPdu> nas;
};

// Fails as RunTshark() does, perhaps after some messages.
absl::Status ReadS1ap(const std::string& path,
                      const std::function<void(const S1apMessage&)>& on_message);

}  // namespace esm::cli
