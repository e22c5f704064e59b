#include "cli/capture/s1ap.h"

#include <charconv>
#include <string_view>

#include "cli/capture/tshark.h"
#include "nas/hex.h"

namespace esm::cli {
namespace {

// A line of PDML, which holds one tag. Quotes within a value are escaped, so no text from a device
// can pass for an attribute.
class Tag {
 public:
  explicit Tag(std::string_view line) : line_(line), name_(Attribute(" name=\"")) {}

  std::string_view name() const { return name_; }
  std::string_view shown() const { return Attribute(" show=\""); }
  std::string_view value() const { return Attribute(" value=\""); }

  std::string Bytes() const { return nas::ParseHex(value()).value_or(""); }

  std::optional<uint32_t> Number() const {
    std::string_view text = shown();
    const bool hex = text.starts_with("0x");
    if (hex) text.remove_prefix(2);
    uint32_t number = 0;
    if (std::from_chars(text.begin(), text.end(), number, hex ? 16 : 10).ec != std::errc()) {
      return std::nullopt;
    }
    return number;
  }

  // These fill `field` if the tag has that name and is the first to have it.
  void Take(std::string_view name, std::optional<uint32_t>& field) const {
    if (name_ == name && !field) field = Number();
  }
  void Take(std::string_view name, std::string& field) const {
    if (name_ == name && field.empty()) field = shown();
  }

 private:
  std::string_view Attribute(std::string_view opening) const {
    const size_t start = line_.find(opening);
    if (start == std::string_view::npos) return "";
    const std::string_view rest = line_.substr(start + opening.size());
    return rest.substr(0, rest.find('"'));
  }

  std::string_view line_;
  std::string_view name_;
};

// TS 36.413 9.2.3.8: the low nibble first, and a filler before an MNC of two digits.
std::string ReadPlmn(std::string_view hex) {
  std::string digits;
  for (size_t i = 0; i + 1 < hex.size(); i += 2) digits += {hex[i + 1], hex[i]};
  std::erase(digits, 'f');
  return digits;
}

absl::Time ReadTime(std::string_view seconds) {
  absl::Duration since_epoch;
  return absl::UnixEpoch() + (absl::ParseDuration(std::string(seconds) + "s", &since_epoch)
                                  ? since_epoch
                                  : absl::ZeroDuration());
}

void ReadNasField(const Tag& tag, NasPdu& nas) {
  if (tag.name().starts_with("_ws.")) nas.doubtful = true;
  tag.Take("nas_eps.nas_msg_emm_type", nas.emm_type);
  tag.Take("e212.imsi", nas.imsi);
  tag.Take("gsm_a.imeisv", nas.imei);
  tag.Take("gsm_a.imei", nas.imei);
  tag.Take("nas_eps.emm.imei", nas.imei);
  tag.Take("nas_eps.emm.mme_code", nas.guti.mme_code);
  tag.Take("nas_eps.emm.m_tmsi", nas.guti.m_tmsi);
  tag.Take("nas_eps.emm.toc", nas.ciphering_algorithm);
  if (tag.name() == "nas_eps.emm.esm_msg_cont") nas.esm_container = tag.Bytes();
  tag.Take("nas_eps.nas_msg_esm_type", nas.esm_type);
  tag.Take("nas_eps.esm.proc_trans_id", nas.pti);
  tag.Take("nas_eps.bearer_id", nas.bearer_id);
  tag.Take("nas_eps.esm.linked_bearer_id", nas.linked_bearer_id);
  tag.Take("nas_eps.esm_pdn_type", nas.pdn_type);
  tag.Take("nas_eps.esm.cause", nas.esm_cause);
  tag.Take("gsm_a.gm.sm.apn", nas.apn);
}

// PDML is the one format of tshark that streams, and keeps the messages of a packet apart.
class PdmlReader {
 public:
  explicit PdmlReader(const std::function<void(const S1apMessage&)>& on_message)
      : on_message_(on_message) {}

  void Read(std::string_view line) {
    if (line.starts_with("</packet>")) {
      Finish();
      packet_ = {};
      return;
    }
    const Tag tag(line);
    const std::string_view name = tag.name();
    if (name == "s1ap" || name == "sctp") Finish();
    if (name == "s1ap") {
      message_ = packet_;
    } else if (!message_) {
      ReadPacketField(tag);
    } else if (name.starts_with("s1ap.")) {
      ReadS1apField(tag, *message_);
    } else if (in_nas_) {
      ReadNasField(tag, message_->nas.back());
    }
  }

 private:
  void Finish() {
    if (message_) on_message_(*message_);
    message_.reset();
    in_nas_ = false;
  }

  void ReadPacketField(const Tag& tag) {
    const std::string_view name = tag.name();
    if (name == "num") packet_.frame = tag.Number().value_or(0);
    if (name == "timestamp") packet_.time = ReadTime(tag.value());
    if (name == "ip.src" || name == "ipv6.src") packet_.source = tag.value();
    if (name == "ip.dst" || name == "ipv6.dst") packet_.destination = tag.value();
    if (name == "sctp.srcport") packet_.source += tag.value();
    if (name == "sctp.dstport") packet_.destination += tag.value();
  }

  void ReadS1apField(const Tag& tag, S1apMessage& message) {
    const std::string_view name = tag.name();
    in_nas_ = name == "s1ap.NAS_PDU" || name == "s1ap.nAS_PDU";
    if (in_nas_) message.nas.push_back({.bytes = tag.Bytes()});
    if (name == "s1ap.initiatingMessage_element") message.initiating = true;
    tag.Take("s1ap.procedureCode", message.procedure_code);
    tag.Take("s1ap.ENB_UE_S1AP_ID", message.enb_ue_id);
    tag.Take("s1ap.MME_UE_S1AP_ID", message.mme_ue_id);
    tag.Take("s1ap.RRC_Establishment_Cause", message.establishment_cause);
    tag.Take("s1ap.mMEC", message.s_tmsi.mme_code);
    tag.Take("s1ap.m_TMSI", message.s_tmsi.m_tmsi);
    if (name == "s1ap.LTE_M_Indication") message.lte_m = true;
    if (name == "s1ap.pLMNidentity") last_plmn_ = ReadPlmn(tag.value());
    if (name == "s1ap.tAC") {
      // Within a TAI the PLMN comes first. That of the cell may be another.
      message.plmn = last_plmn_;
      message.tracking_area_code = tag.Number();
    }
    if (name == "s1ap.RAT_Type" && tag.Number() == 0 && message.tracking_area_code) {
      message.nb_iot_tracking_areas.push_back(*message.tracking_area_code);
    }
  }

  const std::function<void(const S1apMessage&)>& on_message_;
  // What the messages of a packet share.
  S1apMessage packet_;
  std::optional<S1apMessage> message_;
  bool in_nas_ = false;
  std::string last_plmn_;
};

}  // namespace

absl::Status ReadS1ap(const std::string& path,
                      const std::function<void(const S1apMessage&)>& on_message) {
  PdmlReader reader(on_message);
  // -n: no address of the operator's network goes to a resolver.
  return RunTshark({"-n", "-r", path, "-Y", "s1ap", "-T", "pdml", "-J", "ip ipv6 sctp s1ap", "-o",
                    "nas-eps.null_decipher:TRUE", "-o", "s1ap.dissect_container:FALSE"},
                   [&reader](std::string_view line) { reader.Read(line); });
}

}  // namespace esm::cli
