// The requests of every benchmark, for policy.yaml.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "esm/v1/decision.pb.h"

namespace esm::bench {

inline constexpr size_t kImsiSize = 15;

// Writes kImsiSize digits. The first billion devices differ, and neighbours lie far apart, so that
// no server gains from sorted input.
void WriteImsi(uint64_t device, char* out);
std::string ImsiOf(uint64_t device);

// A phone passes every rule and is accepted. A meter is refused by the last rule, with a back-off.
enum class Kind : uint8_t { kPhone, kMeter, kAttachingMeter };

std::string_view ApnOf(Kind kind);
// With the UE's message as bytes. Its IMSI is that of device 0.
v1::DecideRequest RequestOf(Kind kind);

// An endless sequence of requests.
struct Traffic {
  // Every request that is not a meter's is a phone's.
  uint64_t meter_every = 10;
  uint64_t first_device = 0;
  // How many devices take turns, in scattered order. Zero: each request is from a new one.
  uint64_t devices = 0;
  // How many unknown APNs the meters ask for in turn, up to a million. Zero: they ask for their
  // own.
  uint64_t wrong_apns = 0;
  // The meters' requests come inside an ATTACH REQUEST.
  bool attaching = false;

  Kind meter() const { return attaching ? Kind::kAttachingMeter : Kind::kMeter; }
  Kind KindAt(uint64_t position) const {
    return position % meter_every == 0 ? meter() : Kind::kPhone;
  }
  uint64_t DeviceAt(uint64_t position) const;
};

// The requests of a traffic in some encoding, made by writing each IMSI into a sample.
class Encoder {
 public:
  // Encodes RequestOf(kind), and must leave its IMSI readable.
  using Encode = std::function<std::string(Kind)>;

  Encoder(const Traffic& traffic, const Encode& encode);

  // Valid until the next call.
  std::string_view At(uint64_t position);

 private:
  struct Sample {
    explicit Sample(std::string encoded);
    std::string bytes;
    size_t imsi_offset;
    size_t apn_offset;
  };

  Traffic traffic_;
  Sample phone_;
  Sample meter_;
};

// For an Encoder: a serialized DecideRequest.
std::string Serialized(Kind kind);

}  // namespace esm::bench
