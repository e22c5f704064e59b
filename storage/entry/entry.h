// The unit that is held in memory, written to disk and sent to the pool.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "absl/time/time.h"
#include "policy/state/record.h"

namespace esm::storage {

// Orders the versions of an entry: microseconds since 1970, raised above every stamp seen before.
using Stamp = uint64_t;
inline constexpr Stamp kMaxStamp = (Stamp{1} << 55) - 1;

// Whom an entry is about: a packed IMSI, or one of these two, which no IMSI packs to.
using Subject = uint64_t;
inline constexpr Subject kEverySubscriber = 0;
inline constexpr Subject kManualCongestion = 1;

// No normalized APN has capitals.
inline constexpr std::string_view kEveryApn = "ALL";

// What was there has ended. Under kEverySubscriber or kEveryApn, so has every older record that
// the key matches.
struct Ended {};

struct Order {
  double share = 1;
  absl::Time until;
};

struct Entry {
  Subject subject = kEverySubscriber;
  std::string apn;
  std::variant<Ended, policy::Record, Order> value;
  Stamp stamp = 0;
  // It is kept for as long as any version that it replaced could last, lest that one come back
  // from the disk or from a peer.
  absl::Time keep_until = absl::InfinitePast();

  bool ended() const { return std::holds_alternative<Ended>(value); }
  bool covers_many() const { return subject == kEverySubscriber || apn == kEveryApn; }

  // When the value runs out.
  absl::Time expiry() const {
    if (const auto* record = std::get_if<policy::Record>(&value)) return record->expiry;
    if (const auto* order = std::get_if<Order>(&value)) return order->until;
    return absl::InfinitePast();
  }

  // Of two versions, every node picks the same.
  bool Supersedes(const Entry& other) const {
    if (stamp != other.stamp) return stamp > other.stamp;
    if (ended() != other.ended()) return ended();
    return expiry() > other.expiry();
  }
};

}  // namespace esm::storage
