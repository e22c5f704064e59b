#include "storage/pool/roster.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace esm::storage {
namespace {

// A silent node may be cut off and still using its share. After this it is taken for dead.
constexpr absl::Duration kShareKept = absl::Seconds(30);
constexpr absl::Duration kLongestSpeakingPause = absl::Seconds(3);
constexpr absl::Duration kForgotten = absl::Hours(24);
// Echoes come every second. A longer pause is an outage.
constexpr absl::Duration kLongestEchoPause = absl::Milliseconds(1500);

}  // namespace

Roster::Roster(std::string self, const v1::PoolProgress& progress, absl::Time now)
    : self_(std::move(self)) {
  nodes_[self_].heard = now;
  for (const auto& [name, stamp] : progress.complete_through()) {
    nodes_[name] = {.coverage = Coverage(stamp), .heard = now};
  }
}

bool Roster::Note(const v1::PoolMessage& message, absl::Time heard, absl::Time now) {
  Node& node = nodes_[message.node()];
  node.coverage.Note(message);
  node.heard = heard;
  node.present = !message.leaving();
  node.unexplained_silence = now - heard;
  node.loads.clear();
  for (const auto& [name, load] : message.loads()) {
    if (std::isfinite(load) && load > 0) node.loads[name] = load;
  }
  return std::exchange(node.run, message.run()) != message.run();
}

void Roster::NoteEcho(absl::Time now) {
  const absl::Duration pause = now - last_echo_.value_or(now);
  last_echo_ = now;
  for (auto& [name, node] : nodes_) {
    node.unexplained_silence += std::clamp(pause, absl::ZeroDuration(), kLongestEchoPause);
  }
  std::erase_if(nodes_, [&](const auto& node) {
    return node.first != self_ && now - node.second.heard > kForgotten;
  });
}

std::vector<const Loads*> Roster::RunningLoads() const {
  std::vector<const Loads*> loads;
  for (const auto& [name, node] : nodes_) {
    if (name == self_ || (node.present && node.unexplained_silence < kShareKept)) {
      loads.push_back(&node.loads);
    }
  }
  return loads;
}

std::vector<PeerStatus> Roster::Peers(absl::Time now) const {
  std::vector<PeerStatus> peers;
  for (const auto& [name, node] : nodes_) {
    if (name == self_ || !node.present) continue;
    peers.push_back({name, std::max(now - node.heard, absl::ZeroDuration())});
  }
  return peers;
}

bool Roster::IsSpeaking(const std::string& name, const Node& node) const {
  return name == self_ || (node.present && node.unexplained_silence <= kLongestSpeakingPause);
}

std::vector<std::string> Roster::Speaking() const {
  std::vector<std::string> names;
  for (const auto& [name, node] : nodes_) {
    if (IsSpeaking(name, node)) names.push_back(name);
  }
  return names;
}

std::optional<Stamp> Roster::SettledThrough() const {
  Stamp settled = kMaxStamp;
  for (const auto& [name, node] : nodes_) {
    if (!IsSpeaking(name, node)) continue;
    if (node.coverage.has_gap()) return std::nullopt;
    settled = std::min(settled, node.coverage.complete_through());
  }
  return settled;
}

void Roster::AddWants(v1::PoolMessage& message) const {
  for (const auto& [name, node] : nodes_) {
    if (!node.coverage.has_gap()) continue;
    v1::PoolWant& want = *message.add_wants();
    want.set_node(name);
    want.set_after(node.coverage.complete_through());
    want.set_seen(node.coverage.seen());
  }
}

void Roster::Save(v1::PoolProgress& progress) const {
  progress.clear_complete_through();
  for (const auto& [name, node] : nodes_) {
    (*progress.mutable_complete_through())[name] = node.coverage.complete_through();
  }
}

}  // namespace esm::storage
