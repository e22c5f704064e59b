#include "nas/uplink.h"

#include <map>

#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "nas/apn.h"
#include "nas/digits.h"
#include "nas/tft.h"
#include "tests/support/samples.h"
#include "tests/support/support.h"

namespace esm::nas {
namespace {

using test::FromHex;
using enum Procedure;

// The TFT of the result points into bytes that are gone.
Uplink Read(const std::string& hex) { return ReadUplink(FromHex(hex)); }

TEST(Uplink, ReadsAPdnConnectivityRequest) {
  const Uplink request = Read(test::kPdnRequest);
  EXPECT_EQ(request.kind, UplinkKind::kRequest);
  EXPECT_EQ(request.fault, "");
  EXPECT_EQ(request.pti, 5);
  EXPECT_EQ(request.pdn_type, PdnType::kIpv4);
  EXPECT_EQ(request.apn, "internet");
  EXPECT_TRUE(request.low_priority);
  EXPECT_FALSE(request.in_attach);
  EXPECT_EQ(Read(test::kEmergencyRequest).request_type, RequestType::kEmergency);
  EXPECT_EQ(Read(test::kProtectedRequest).pti, 9);
  // 9.9.4.10.
  EXPECT_EQ(Read("02 05 D0 41").pdn_type, PdnType::kIpv6);
}

TEST(Uplink, AnIeiMeansSomethingOnlyInItsMessage) {
  const Uplink attach = Read(test::kAttachRequest);
  EXPECT_TRUE(attach.in_attach);
  EXPECT_TRUE(attach.esm_information_transfer);
  EXPECT_TRUE(attach.low_priority);
  // In an attach, C1 is a network feature, and D1 inside the DRX parameter is no IE.
  EXPECT_FALSE(Read("07 41 71 08 0910101032547698 02 E0E0 0004 0201D031 5C 0A D1 C1").low_priority);
}

TEST(Uplink, ReadsTheBearerRequests) {
  const std::string bytes = FromHex(test::kAllocationRequest);
  const Uplink allocation = ReadUplink(bytes);
  EXPECT_EQ(allocation.procedure, kBearerResourceAllocation);
  EXPECT_EQ(allocation.bearer_id, 5);
  EXPECT_EQ(allocation.qci, 9);
  EXPECT_EQ(allocation.traffic_flow_aggregate, FromHex("21 31 01 03 50 13C4"));

  const Uplink release = Read(test::kReleasingModification);
  EXPECT_EQ(release.cause, Cause::kRegularDeactivation);
  EXPECT_TRUE(release.low_priority);
  EXPECT_EQ(Read(test::kModificationRequest).qci, 1);
  EXPECT_EQ(Read(test::kDisconnectRequest).procedure, kPdnDisconnect);
}

TEST(Uplink, BearsWithFaultyOptionalIes) {
  const std::map<std::string, std::string> apns = {
      {"C1 27 01 80 28 04 03 696D73", "ims"},               // 7.6.2: out of order
      {"28 04 03 696D73 28 02 01 78", "ims"},               // 7.6.3: repeated
      {"55 02 2801 F1 79 0001 28 28 04 03 696D73", "ims"},  // 7.6.1: unknown, of each size
      {"28 04 03 696D73 27 09 80", "ims"},                  // 7.7.1: a later one is cut off
      {"28 09 03 696D73", ""},                              // It is cut off itself
      {"28 00", ""},
      {"28 05 612E625F63", "a.b_c"},  // Dotted text
      {"28 03 09 01 02", ""},
  };
  for (const auto& [ies, apn] : apns) {
    const Uplink request = Read("02 05 D0 11" + ies);
    EXPECT_EQ(request.apn, apn) << ies;
    EXPECT_EQ(request.fault, "") << ies;
  }
}

TEST(Apn, IsComparedWithoutCaseOrOperatorIdentifier) {
  for (const char* apn : {"Meters.IoT", "meters.iot.MNC001.mcc001.gprs",
                          "meters.iot.apn.epc.mnc001.mcc001.3gppnetwork.org"}) {
    EXPECT_EQ(NormalizeApn(apn), "meters.iot");
  }
  EXPECT_EQ(NormalizeApn("corp.gprs"), "corp.gprs");
}

TEST(Digits, KeepLeadingZerosAndLength) {
  EXPECT_EQ(ParseImsi("001010000000001")->ToString(), "001010000000001");
  EXPECT_NE(ParseImsi("001010"), ParseImsi("0010100"));
  EXPECT_NE(ParsePlmn("001-01"), ParsePlmn("001-010"));
  EXPECT_EQ(ParsePlmn("001-01"), ParsePlmn("00101"));
  EXPECT_EQ(ParseImeiTac("3520990017614823")->ToString(), "35209900");
  for (const char* imsi : {"00101", "0010100000000012", "00101a0001", "+0010100", ""}) {
    EXPECT_FALSE(ParseImsi(imsi)) << imsi;
  }
}

TEST(Tft, GetsTheCauseOf65341) {
  const std::vector<std::tuple<Procedure, std::string, int>> causes = {
      {kBearerResourceAllocation, "21 31 01 03 50 13C4", 0},
      {kBearerResourceModification, "A2 01 02", 0},
      {kBearerResourceModification, "D0 03 01 01", 0},           // No operation, with a parameter
      {kBearerResourceAllocation, "61 31 01 03 50 13C4", 41},    // Add
      {kBearerResourceModification, "21 31 01 03 50 13C4", 41},  // Create
      {kBearerResourceModification, "40", 41},                   // Delete the TFT
      {kBearerResourceAllocation, "20", 42},                     // No filter
      {kBearerResourceAllocation, "22 31 01 03 50 13C4", 42},    // One too few
      {kBearerResourceModification, "A1 01 02", 42},             // One too many
      {kBearerResourceAllocation, "21 11 01 03 50 13C4", 44},    // Downlink only
      {kBearerResourceAllocation, "21 31 01 05 51 0009 0001", 44},
      {kBearerResourceAllocation, "21 31 01 02 99 00", 45},                 // A reserved component
      {kBearerResourceAllocation, "22 31 01 02 30 11 31 02 02 30 06", 45},  // One identifier twice
  };
  for (const auto& [procedure, hex, cause] : causes) {
    const auto fault = CheckTrafficFlowAggregate(FromHex(hex), procedure);
    EXPECT_EQ(fault ? Number(fault->cause) : 0, cause) << hex;
  }
}

std::string TsharkName(const Uplink& message) {
  const std::map<int, std::string> names = {{0xD0, "PDN connectivity request"},
                                            {0xD2, "PDN disconnect request"},
                                            {0xD4, "Bearer resource allocation request"},
                                            {0xD6, "Bearer resource modification request"},
                                            {0xDA, "ESM information response"}};
  const auto name = names.find(message.message_type);
  return (message.in_attach ? "Attach request, " : "") + (name == names.end() ? "?" : name->second);
}

// As the columns from message_type to esm_cause spell them.
std::vector<std::string> Columns(const Uplink& message) {
  const bool typed = message.pdn_type.has_value();
  return {TsharkName(message),
          std::to_string(message.pti),
          typed ? std::string(Name(*message.pdn_type)) : "-",
          typed ? std::string(Name(message.request_type)) : "-",
          message.apn.empty() ? "-" : message.apn,
          message.esm_information_transfer ? "1" : "-",
          message.low_priority ? "1" : "-",
          message.cause ? std::to_string(Number(*message.cause)) : "-"};
}

TEST(Uplink, ReadsRealDevicesAsTsharkDoes) {
  const std::string path = test::FieldDataPath("nas-messages.tsv");
  if (path.empty()) GTEST_SKIP() << "ESMD_FIELD_DATA is not set";
  int read = 0;
  const std::vector<std::string> lines = absl::StrSplit(test::ReadFile(path), '\n');
  for (const std::string& line : lines) {
    const std::vector<std::string> row = absl::StrSplit(line, '\t');
    if (row.size() < 11 || row[1] != "UL") continue;
    const Uplink message = Read(row[2]);
    EXPECT_EQ(message.fault, "") << row[0];
    EXPECT_EQ(Columns(message), std::vector(row.begin() + 3, row.begin() + 11)) << row[0];
    ++read;
  }
  EXPECT_GT(read, 0);
}

}  // namespace
}  // namespace esm::nas
