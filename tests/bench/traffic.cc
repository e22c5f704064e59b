#include "tests/bench/traffic.h"

#include <algorithm>
#include <utility>

#include "nas/digits.h"

namespace esm::bench {
namespace {

constexpr std::string_view kImsiPrefix = "001010";
constexpr std::string_view kMeterLabel = "meters";
constexpr uint64_t kImsis = 1'000'000'000;
// A prime, so that its multiples visit every remainder of any smaller number once.
constexpr uint64_t kStride = 2'654'435'761;

// PDN CONNECTIVITY REQUEST (TS 24.301 8.3.20), with options that ask for an address, DNS and MTU.
constexpr char kPhonePdu[] = "0205D031280908696E7465726E6574270D80000A00000D00000300001000";
// The same for IPv4, with low priority.
constexpr char kMeterPdu[] = "0205D011280B066D657465727303696F74270A80000A00000D00001000C1";
// ATTACH REQUEST (8.2.4) with a GUTI, up to the contents of an ESM container of that size.
constexpr char kAttachStart[] = "0741710BF600F110000101C000000102E0E0001E";

}  // namespace

void WriteImsi(uint64_t device, char* out) {
  std::ranges::copy(kImsiPrefix, out);
  uint64_t number = device % kImsis * kStride % kImsis;
  for (size_t i = kImsiSize; i-- > kImsiPrefix.size(); number /= 10) out[i] = '0' + number % 10;
}

std::string ImsiOf(uint64_t device) {
  std::string imsi(kImsiSize, '0');
  WriteImsi(device, imsi.data());
  return imsi;
}

std::string_view ApnOf(Kind kind) { return kind == Kind::kPhone ? "internet" : "meters.iot"; }

v1::DecideRequest RequestOf(Kind kind) {
  const bool meter = kind != Kind::kPhone;
  v1::DecideRequest request;
  request.set_imsi(ImsiOf(0));
  request.set_imei("3520990017614823");
  const std::string start = kind == Kind::kAttachingMeter ? kAttachStart : "";
  request.set_nas_pdu(nas::ParseHex(start + (meter ? kMeterPdu : kPhonePdu)).value());
  v1::Access& access = *request.mutable_access();
  access.set_establishment_cause(meter ? v1::ESTABLISHMENT_CAUSE_DELAY_TOLERANT_ACCESS
                                       : v1::ESTABLISHMENT_CAUSE_MO_DATA);
  access.set_rat(meter ? v1::RAT_NB_IOT : v1::RAT_WB_EUTRAN);
  access.set_serving_plmn("001-01");
  access.set_tracking_area_code(4660);
  return request;
}

uint64_t Traffic::DeviceAt(uint64_t position) const {
  return first_device + (devices == 0 ? position : position % devices * kStride % devices);
}

Encoder::Sample::Sample(std::string encoded)
    : bytes(std::move(encoded)),
      imsi_offset(bytes.find(ImsiOf(0))),
      apn_offset(bytes.find(kMeterLabel)) {}

Encoder::Encoder(const Traffic& traffic, const Encode& encode)
    : traffic_(traffic), phone_(encode(Kind::kPhone)), meter_(encode(traffic.meter())) {}

std::string_view Encoder::At(uint64_t position) {
  Sample& sample = traffic_.KindAt(position) == Kind::kPhone ? phone_ : meter_;
  WriteImsi(traffic_.DeviceAt(position), &sample.bytes.at(sample.imsi_offset));
  if (traffic_.wrong_apns > 0 && &sample == &meter_) {
    uint64_t number = position % traffic_.wrong_apns;
    for (size_t i = 0; i < kMeterLabel.size(); ++i, number /= 10) {
      sample.bytes.at(sample.apn_offset + i) = '0' + number % 10;
    }
  }
  return sample.bytes;
}

std::string Serialized(Kind kind) { return RequestOf(kind).SerializeAsString(); }

}  // namespace esm::bench
