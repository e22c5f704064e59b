// Builds S1AP captures (TS 36.413, aligned PER). NAS messages go in and out as hex.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace esm::test {

std::string ImsiIdentity(const std::string& imsi);
// In PLMN 001-01, with MME code 3.
std::string GutiIdentity(int m_tmsi);
std::string ApnIe(const std::string& apn);

std::string AttachRequest(const std::string& identity, const std::string& esm_message);
// With a default bearer 5 for IPv4.
std::string AttachAccept(int pti, const std::string& apn, int m_tmsi);
std::string AttachReject(const std::string& esm_message);
std::string ActivateDefaultBearer(int bearer_id, int pti, const std::string& apn);
std::string SecurityModeCommand(int ciphering_algorithm);
// Behind a header that says "integrity protected and ciphered".
std::string Protected(const std::string& message);

// The RRC Establishment Cause.
enum class Established { kHighPriorityAccess = 1, kMoSignalling = 3 };

// The S1AP messages of one UE's connection, as bytes.
struct S1Connection {
  std::string Initial(const std::string& nas, Established cause = Established::kMoSignalling) const;
  std::string ServiceRequest(int m_tmsi) const;
  std::string Up(const std::string& nas) const;
  std::string Down(const std::string& nas) const;
  std::string ErabSetup(const std::string& nas) const;
  std::string PathSwitch() const;
  std::string ReleaseComplete() const;

  int enb_ue_id;
  int mme_ue_id;
};

// Makes tracking area 1, which all connections are in, one of NB-IoT.
std::string NbIotS1Setup();

class CaptureBuilder {
 public:
  // Each adds one packet, 10 ms after the last, with an SCTP chunk for each message.
  CaptureBuilder& ToMme(const std::vector<std::string>& messages, int enb = 1);
  CaptureBuilder& ToEnb(const std::vector<std::string>& messages, int enb = 1);
  // The last packet once more, as SCTP does when it misses the acknowledgement.
  CaptureBuilder& Retransmit();
  CaptureBuilder& Wait(int seconds);

  const std::string& pcap() const { return pcap_; }

 private:
  CaptureBuilder& Add(const std::vector<std::string>& messages, int from, int to);

  // The file header: big-endian, raw IP.
  std::string pcap_{"\xA1\xB2\xC3\xD4\0\2\0\4\0\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\0\x65", 24};
  std::string last_packet_;
  // 2025-01-01T00:00:00Z.
  int64_t milliseconds_ = 1'735'689'600'000;
  int next_tsn_ = 1;
};

}  // namespace esm::test
