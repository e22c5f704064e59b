#include "cli/capture/s1ap.h"

#include <algorithm>
#include <charconv>

#include "nas/digits.h"

namespace esm::cli {
namespace {

std::optional<uint32_t> ReadNumber(std::string_view text) {
  const bool hex = text.starts_with("0x");
  if (hex) text.remove_prefix(2);
  uint32_t number = 0;
  if (std::from_chars(text.begin(), text.end(), number, hex ? 16 : 10).ec != std::errc()) {
    return std::nullopt;
  }
  return number;
}

// TS 36.413 9.2.3.8: the low nibble first, and a filler before an MNC of two digits.
std::string ReadPlmn(std::string_view hex) {
  std::string digits;
  for (size_t i = 0; i + 1 < hex.size(); i += 2) digits += {hex[i + 1], hex[i]};
  std::erase(digits, 'f');
  return digits;
}

// TS 36.413 9.3.6: the IEs of the type E-RAB List whose bearers do not go on.
bool ListsLostBearers(uint32_t ie) {
  enum : uint8_t {
    kToReleaseAtHandover = 13,
    kFailedToSetup = 29,
    kToBeReleased = 33,
    kFailedAtContextSetup = 48,
    kReleased = 110,
    kToBeReleasedAtModification = 210,
  };
  return ie == kToReleaseAtHandover || ie == kFailedToSetup || ie == kToBeReleased ||
         ie == kFailedAtContextSetup || ie == kReleased || ie == kToBeReleasedAtModification;
}

void AddBearer(std::optional<uint32_t> id, std::bitset<16>& bearers) {
  if (id && *id < bearers.size()) bearers.set(*id);
}

}  // namespace

absl::Time ReadEpochSeconds(std::string_view seconds) {
  absl::Duration since_epoch;
  return absl::UnixEpoch() + (absl::ParseDuration(std::string(seconds) + "s", &since_epoch)
                                  ? since_epoch
                                  : absl::ZeroDuration());
}

CommandLine TsharkCommand(const std::string& path, bool all_plain) {
  // clang-format off
  return {"tshark", "-r", path, "-T", "pdml", "-J", "ip ipv6 sctp exported_pdu s1ap nas-eps",
          // No address of the operator's network goes to a resolver.
          "-n",
          // Within RRC a message would only repeat that of the NAS layer. ICMP quotes the packets
          // of a trace tool that nobody listens to.
          "-Y", ("(s1ap || (nas-eps && !lte_rrc) || (sctp.port == 36412 && _ws.short)) "
                 "&& !icmp && !icmpv6"),
          "-o", "nas-eps.null_decipher:TRUE",
          "-o", all_plain ? "nas-eps.dissect_plain:TRUE" : "nas-eps.dissect_plain:FALSE",
          "-o", "s1ap.dissect_container:FALSE",
          // As srsRAN saves them.
          "-o", R"uat(uat:user_dlts:"User 1 (DLT=148)","nas-eps","0","","0","")uat",
          "-o", R"uat(uat:user_dlts:"User 3 (DLT=150)","s1ap","0","","0","")uat"};
  // clang-format on
}

// A line of PDML, which holds one tag. Quotes within a value are escaped, so no text from a device
// can pass for an attribute.
class PdmlReader::Tag {
 public:
  explicit Tag(std::string_view line) : line_(line), name_(Attribute(" name=\"")) {
    // tshark 4.0 spells it the first way and 4.4 the second. Both are left as "eps.".
    if (name_.starts_with("nas_eps.") || name_.starts_with("nas-eps.")) name_.remove_prefix(4);
  }

  std::string_view name() const { return name_; }
  std::string_view shown() const { return Attribute(" show=\""); }
  std::string_view value() const { return Attribute(" value=\""); }
  size_t position() const { return ReadNumber(Attribute(" pos=\"")).value_or(0); }
  size_t size() const { return ReadNumber(Attribute(" size=\"")).value_or(0); }
  std::optional<uint32_t> Number() const { return ReadNumber(shown()); }

  // Whole, even if the field is only some of their bits.
  std::string Bytes() const {
    const std::string_view unmasked = Attribute(" unmaskedvalue=\"");
    return nas::ParseHex(unmasked.empty() ? value() : unmasked).value_or("");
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

void PdmlReader::Read(std::string_view line) {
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
  } else if (name == "nas-eps" && !message_) {
    constexpr size_t kLongestPacket = 1 << 16;
    message_ = packet_;
    message_->from_device_trace = in_nas_ = true;
    nas_position_ = tag.position();
    unseen_.assign(std::min(tag.size(), kLongestPacket), true);
    message_->nas.push_back({.bytes = std::string(unseen_.size(), '\0')});
  } else if (name == "_ws.short") {
    // SCTP passes no part of a chunk on, so the messages before this one are whole.
    if (message_ && !packet_.source.port.empty()) Finish();
    if (!message_) message_ = packet_;
    message_->cut_short = true;
  } else if (!message_) {
    ReadPacketField(tag);
  } else if (name.starts_with("s1ap.") && !message_->from_device_trace) {
    ReadS1apField(tag, *message_);
  } else if (in_nas_) {
    ReadNasField(tag, message_->nas.back());
    if (message_->from_device_trace) CollectOctets(tag);
  }
}

void PdmlReader::Finish() {
  if (!message_) return;
  if (message_->from_device_trace) {
    // tshark gives up on a message that is malformed, or ciphered and looked plain at first.
    NasPdu& nas = message_->nas.back();
    nas.incomplete = std::ranges::find(unseen_, true) != unseen_.end();
    nas.doubtful |= nas.incomplete;
  }
  sink_(*std::exchange(message_, std::nullopt));
  in_nas_ = in_lost_bearers_ = false;
}

// PDML has the octets of each field, but not those of a whole protocol.
void PdmlReader::CollectOctets(const Tag& tag) {
  const std::string octets = tag.Bytes();
  if (tag.position() < nas_position_ || octets.size() != tag.size()) return;
  const size_t offset = tag.position() - nas_position_;
  for (size_t i = offset; i < std::min(offset + octets.size(), unseen_.size()); ++i) {
    if (unseen_[i]) message_->nas.back().bytes[i] = octets[i - offset];
    unseen_[i] = false;
  }
}

void PdmlReader::ReadPacketField(const Tag& tag) {
  const std::string_view name = tag.name();
  if (name == "num") packet_.frame = tag.Number().value_or(0);
  if (name == "timestamp") packet_.time = ReadEpochSeconds(tag.value());
  if (name == "ip.src" || name == "ipv6.src") packet_.source.address = tag.shown();
  if (name == "ip.dst" || name == "ipv6.dst") packet_.destination.address = tag.shown();
  if (name == "sctp.srcport") packet_.source.port = tag.shown();
  if (name == "sctp.dstport") packet_.destination.port = tag.shown();
  if (name == "sctp.verification_tag") packet_.verification_tag = tag.Number().value_or(0);
}

void PdmlReader::ReadS1apField(const Tag& tag, S1apMessage& message) {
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
  if (name == "s1ap.id") last_ie_ = tag.Number().value_or(0);
  if (name == "s1ap.ProtocolIE_Field_element") in_lost_bearers_ = false;
  if (name == "s1ap.E_RABList") in_lost_bearers_ = ListsLostBearers(last_ie_);
  if (name == "s1ap.e_RAB_ID" && in_lost_bearers_) AddBearer(tag.Number(), message.lost_bearers);
}

void PdmlReader::ReadNasField(const Tag& tag, NasPdu& nas) {
  constexpr std::string_view kBearerStatus = "eps.emm.ebi";
  if (tag.name().starts_with("_ws.")) nas.doubtful = true;
  if (tag.name() == "eps.esm_tp_not_integrity_protected") nas.refused_as_plain = true;
  tag.Take("eps.nas_msg_emm_type", nas.emm_type);
  tag.Take("e212.imsi", nas.imsi);
  tag.Take("gsm_a.imeisv", nas.imei);
  tag.Take("gsm_a.imei", nas.imei);
  tag.Take("eps.emm.imei", nas.imei);
  tag.Take("eps.emm.mme_code", nas.guti.mme_code);
  tag.Take("eps.emm.m_tmsi", nas.guti.m_tmsi);
  tag.Take("eps.emm.toc", nas.ciphering_algorithm);
  if (tag.name() == "eps.emm.esm_msg_cont") nas.esm_container = tag.Bytes();
  if (tag.name().starts_with(kBearerStatus) && (tag.shown() == "0" || tag.shown() == "False")) {
    AddBearer(ReadNumber(tag.name().substr(kBearerStatus.size())), nas.inactive_bearers);
  }
  tag.Take("eps.nas_msg_esm_type", nas.esm_type);
  tag.Take("eps.esm.proc_trans_id", nas.pti);
  tag.Take("eps.bearer_id", nas.bearer_id);
  tag.Take("eps.esm.linked_bearer_id", nas.linked_bearer_id);
  tag.Take("eps.esm_pdn_type", nas.pdn_type);
  tag.Take("eps.esm.cause", nas.esm_cause);
  tag.Take("gsm_a.gm.sm.apn", nas.apn);
}

}  // namespace esm::cli
