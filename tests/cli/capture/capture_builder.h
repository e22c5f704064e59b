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
  // E-RAB SETUP RESPONSE, E-RAB MODIFY RESPONSE and E-RAB RELEASE INDICATION.
  std::string ErabSetupFailed(int bearer_id) const;
  std::string ErabModifyFailed(int bearer_id) const;
  std::string ErabReleased(int bearer_id) const;
  std::string PathSwitch() const;
  std::string ReleaseComplete() const;

  int enb_ue_id;
  int mme_ue_id;
};

// Makes tracking area 1, which all connections are in, one of NB-IoT.
std::string NbIotS1Setup();

// A GSMTAP packet of raw IP around a NAS message, which leaves the direction unmarked.
std::string Gsmtap(const std::string& nas);

// Link types, as a pcap file numbers them.
enum class Link { kRawIp = 101, kSrsranNas = 148, kSrsranS1ap = 150 };

class CaptureBuilder {
 public:
  CaptureBuilder() : CaptureBuilder(Link::kRawIp) {}
  explicit CaptureBuilder(Link link);

  // Adds these bytes as a packet.
  CaptureBuilder& Packet(const std::string& bytes);
  // Later packets go between other addresses of the same hosts: 198.51.100.x, not 192.0.2.x.
  CaptureBuilder& UseSecondPath(bool second = true);
  // Gives the file so far, and starts another.
  std::string Rotate();

  // Each adds one packet, 10 ms after the last, with an SCTP chunk for each message.
  CaptureBuilder& ToMme(const std::vector<std::string>& messages, int enb = 1);
  CaptureBuilder& ToEnb(const std::vector<std::string>& messages, int enb = 1);
  // The last packet once more, as SCTP does when it misses the acknowledgement.
  CaptureBuilder& Retransmit();
  CaptureBuilder& Wait(int seconds);

  const std::string& pcap() const { return pcap_; }

 private:
  CaptureBuilder& Add(const std::vector<std::string>& messages, int from, int to);

  std::string pcap_;
  std::string network_ = "c00002";
  std::string last_packet_;
  // 2025-01-01T00:00:00Z.
  int64_t milliseconds_ = 1'735'689'600'000;
  int next_tsn_ = 1;
};

}  // namespace esm::test
