#include "storage/pool/timekeeper.h"

#include <algorithm>
#include <vector>

namespace esm::storage {
namespace {

// A node speaks every second.
constexpr absl::Duration kReadingKept = absl::Seconds(5);

}  // namespace

void Timekeeper::Note(const std::string& node, absl::Time reading) {
  readings_[node] = {reading, clock_.Steady()};
}

// Clocks that have stepped are not believed while any other goes on as before, even if they are
// the most: one bad NTP server can step many, and a step forward would end every record.
void Timekeeper::Vote(absl::Time local, std::optional<absl::Time> nats) {
  const absl::Duration steady = clock_.Steady();
  std::erase_if(readings_,
                [&](const auto& each) { return steady - each.second.taken > kReadingKept; });
  std::vector<absl::Time> clocks = {local};
  for (const auto& [node, reading] : readings_) {
    clocks.push_back(reading.time + (steady - reading.taken));
  }

  const absl::Time so_far = clock_.PoolTime().value_or(local);
  const auto is_far_from = [](absl::Time time) {
    return [time](absl::Time other) { return absl::AbsDuration(other - time) > Clock::kTolerance; };
  };
  if (agreed_ && !std::ranges::all_of(clocks, is_far_from(so_far))) {
    std::erase_if(clocks, is_far_from(so_far));
  } else if (readings_.empty()) {
    return;
  } else {
    agreed_ = false;
  }

  std::ranges::sort(clocks);
  const absl::Time low = clocks[(clocks.size() - 1) / 2];
  const absl::Time high = clocks[clocks.size() / 2];
  const bool high_wins = nats && absl::AbsDuration(high - *nats) < absl::AbsDuration(low - *nats);
  const absl::Time median = high_wins ? high : low;
  clock_.SetPoolTime(median);
  std::erase_if(clocks, is_far_from(median));
  lead_ = clocks.back() - median;
  agreed_ |= clocks.size() > 1;
}

}  // namespace esm::storage
