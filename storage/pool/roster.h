// What the stream has said of each node, this one included. Nobody joins or is voted out: a node
// is in the pool while it is heard.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "esm/v1/record.pb.h"
#include "storage/pool/coverage.h"
#include "storage/pool/shares.h"
#include "storage/pool/status.h"

namespace esm::storage {

// For one thread at a time.
class Roster {
 public:
  Roster(std::string self, const v1::PoolProgress& progress, absl::Time now);

  // `heard` is now, unless the message is from the stream's history. True if it is the first of its
  // node's run.
  bool Note(const v1::PoolMessage& message, absl::Time heard, absl::Time now);
  // For each message of this node that comes back. Only the time in which they do counts against a
  // silent node: in an outage it is not known who is cut off.
  void NoteEcho(absl::Time now);

  size_t size() const { return nodes_.size(); }
  const Coverage& own_coverage() const { return nodes_.at(self_).coverage; }
  const Loads& own_loads() const { return nodes_.at(self_).loads; }
  // Of this node and of those that count as running.
  std::vector<const Loads*> RunningLoads() const;
  std::vector<PeerStatus> Peers(absl::Time now) const;
  // Those that have spoken in the last few seconds, and this one.
  std::vector<std::string> Speaking() const;
  bool HasGap(const std::string& node) const { return nodes_.at(node).coverage.has_gap(); }
  // The stamp up to which every change of those has arrived. Empty while one of them has a gap.
  std::optional<Stamp> SettledThrough() const;

  void AddWants(v1::PoolMessage& message) const;
  void Save(v1::PoolProgress& progress) const;

 private:
  struct Node {
    Coverage coverage;
    Loads loads;
    uint64_t run = 0;
    absl::Time heard;
    // It has been heard since this node's start, and has not said that it is leaving.
    bool present = false;
    absl::Duration unexplained_silence;
  };

  bool IsSpeaking(const std::string& name, const Node& node) const;

  const std::string self_;
  std::map<std::string, Node> nodes_;
  std::optional<absl::Time> last_echo_;
};

}  // namespace esm::storage
