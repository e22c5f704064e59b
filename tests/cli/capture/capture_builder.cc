#include "tests/cli/capture/capture_builder.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

constexpr int kMmeHost = 100;

std::string Hex(uint64_t value, int octets) { return absl::StrFormat("%0*x", 2 * octets, value); }
size_t Size(const std::string& hex) { return FromHex(hex).size(); }
std::string Lv(const std::string& hex) { return Hex(Size(hex), 1) + hex; }
std::string LvE(const std::string& hex) { return Hex(Size(hex), 2) + hex; }

std::string PerLength(const std::string& hex) {
  return Size(hex) < 128 ? Lv(hex) : Hex(0x8000 | Size(hex), 2) + hex;
}

std::string Ie(int id, const std::string& value) { return Hex(id, 2) + "00" + PerLength(value); }
std::string EnbUeId(int id) { return Ie(8, "40" + Hex(id, 2)); }
std::string MmeUeId(int id, int ie = 0) { return Ie(ie, "40" + Hex(id, 2)); }
std::string NasPdu(const std::string& nas) { return Ie(26, PerLength(nas)); }
std::string Tai() { return Ie(67, "00 00f110 0001"); }
std::string Cause(Established cause) { return Ie(134, Hex(static_cast<int>(cause) << 4, 1)); }

std::string Pdu(int procedure, const std::vector<std::string>& ies, bool outcome = false) {
  std::string body = "00" + Hex(ies.size(), 2);
  for (const std::string& ie : ies) body += ie;
  return FromHex((outcome ? "20" : "00") + Hex(procedure, 1) + "40" + PerLength(body));
}

std::string ErabList(int ie, int bearer_id) {
  return Ie(ie, "00" + Ie(35, Hex(bearer_id << 1, 1) + "0640"));
}

std::string Labels(const std::string& apn) {
  std::string hex;
  const std::vector<std::string> labels = absl::StrSplit(apn, '.');
  for (const std::string& label : labels) hex += Lv(ToHex(label));
  return hex;
}

}  // namespace

std::string ImsiIdentity(const std::string& imsi) {
  // The first nibble says "IMSI, odd number of digits".
  std::string nibbles = "9" + imsi;
  for (size_t i = 0; i < nibbles.size(); i += 2) std::swap(nibbles[i], nibbles[i + 1]);
  return Lv(nibbles);
}

std::string GutiIdentity(int m_tmsi) { return Lv("f6 00f110 8000 03" + Hex(m_tmsi, 4)); }
std::string ApnIe(const std::string& apn) { return "28" + Lv(Labels(apn)); }

std::string AttachRequest(const std::string& identity, const std::string& esm_message) {
  return "074171" + identity + "02e0e0" + LvE(esm_message);
}

std::string AttachAccept(int pti, const std::string& apn, int m_tmsi) {
  return "074201 49 06 0000f1100001" + LvE(ActivateDefaultBearer(5, pti, apn)) + "50" +
         GutiIdentity(m_tmsi);
}

std::string AttachReject(const std::string& esm_message) { return "074413 78" + LvE(esm_message); }

std::string ActivateDefaultBearer(int bearer_id, int pti, const std::string& apn) {
  return Hex(bearer_id << 4 | 2, 1) + Hex(pti, 1) + "c1 0109" + Lv(Labels(apn)) + "05 01 0a000001";
}

std::string SecurityModeCommand(int ciphering_algorithm) {
  return "37 00000000 00 075d" + Hex(ciphering_algorithm << 4 | 2, 1) + "00 02e0e0";
}

std::string Protected(const std::string& message) { return "27 00000000 01" + message; }

std::string S1Connection::Initial(const std::string& nas, Established cause) const {
  return Pdu(12, {EnbUeId(enb_ue_id), NasPdu(nas), Tai(), Cause(cause)});
}

std::string S1Connection::ServiceRequest(int m_tmsi) const {
  return Pdu(12, {EnbUeId(enb_ue_id), NasPdu("c7010000"), Tai(), Cause(Established::kMoSignalling),
                  Ie(96, "00c0" + Hex(m_tmsi, 4))});
}

std::string S1Connection::Up(const std::string& nas) const {
  return Pdu(13, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), NasPdu(nas), Tai()});
}

std::string S1Connection::Down(const std::string& nas) const {
  return Pdu(11, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), NasPdu(nas)});
}

std::string S1Connection::ErabSetup(const std::string& nas) const {
  const std::string item = "0c 00 09 3c 0f80 7f000001 00000001" + PerLength(nas);
  return Pdu(5, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), Ie(16, "00" + Ie(17, item))});
}

std::string S1Connection::ErabSetupFailed(int bearer_id) const {
  return Pdu(5, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), ErabList(29, bearer_id)}, true);
}

std::string S1Connection::ErabModifyFailed(int bearer_id) const {
  return Pdu(6, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), ErabList(32, bearer_id)}, true);
}

std::string S1Connection::ErabReleased(int bearer_id) const {
  return Pdu(8, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id), ErabList(110, bearer_id)});
}

std::string S1Connection::PathSwitch() const {
  return Pdu(3, {EnbUeId(enb_ue_id), MmeUeId(mme_ue_id, 88), Tai()});
}

std::string S1Connection::ReleaseComplete() const {
  return Pdu(23, {MmeUeId(mme_ue_id), EnbUeId(enb_ue_id)}, true);
}

std::string NbIotS1Setup() { return Pdu(17, {Ie(64, "00 400040 00f110 0000" + Ie(232, "00"))}); }

std::string Gsmtap(const std::string& nas) {
  const std::string gsmtap =
      "02041200 00000000 00000000" + Hex(nas[0] == '0' ? 0 : 1, 1) + "000000" + nas;
  const std::string udp = "1279 1279" + Hex(8 + Size(gsmtap), 2) + "0000" + gsmtap;
  return FromHex("4500" + Hex(20 + Size(udp), 2) + "0000 0000 40 11 0000 7f000001 7f000001" + udp);
}

// Big-endian.
CaptureBuilder::CaptureBuilder(Link link)
    : pcap_(FromHex("a1b2c3d4 0002 0004 00000000 00000000 0000ffff" +
                    Hex(static_cast<int>(link), 4))) {}

CaptureBuilder& CaptureBuilder::Packet(const std::string& bytes) {
  last_packet_ = bytes;
  return Retransmit();
}

CaptureBuilder& CaptureBuilder::UseSecondPath(bool second) {
  network_ = second ? "c63364" : "c00002";
  return *this;
}

std::string CaptureBuilder::Rotate() {
  constexpr size_t kFileHeaderSize = 24;
  return std::exchange(pcap_, pcap_.substr(0, kFileHeaderSize));
}

CaptureBuilder& CaptureBuilder::ToMme(const std::vector<std::string>& messages, int enb) {
  return Add(messages, enb, kMmeHost);
}

CaptureBuilder& CaptureBuilder::ToEnb(const std::vector<std::string>& messages, int enb) {
  return Add(messages, kMmeHost, enb);
}

CaptureBuilder& CaptureBuilder::Add(const std::vector<std::string>& messages, int from, int to) {
  std::string sctp = "8e3c 8e3c" + Hex(from << 8 | to, 4) + "00000000";
  for (const std::string& message : messages) {
    sctp += "0003" + Hex(16 + message.size(), 2) + Hex(next_tsn_++, 4) + "0001 0000 00000012" +
            ToHex(message + std::string(-message.size() % 4, '\0'));
  }
  return Packet(FromHex("4500" + Hex(20 + Size(sctp), 2) + "0000 4000 40 84 0000" + network_ +
                        Hex(from, 1) + network_ + Hex(to, 1) + sctp));
}

CaptureBuilder& CaptureBuilder::Retransmit() {
  const std::string size = Hex(last_packet_.size(), 4);
  pcap_ +=
      FromHex(Hex(milliseconds_ / 1000, 4) + Hex(milliseconds_ % 1000 * 1000, 4) + size + size);
  pcap_ += last_packet_;
  milliseconds_ += 10;
  return *this;
}

CaptureBuilder& CaptureBuilder::Wait(int seconds) {
  milliseconds_ += seconds * 1000;
  return *this;
}

}  // namespace esm::test
