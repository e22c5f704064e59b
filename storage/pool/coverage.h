// How much of one node's changes has arrived. NATS can lose messages that it has acknowledged, so
// the reader checks for itself.
#pragma once

#include <cstdint>
#include <optional>

#include "esm/v1/record.pb.h"
#include "storage/entry/entry.h"

namespace esm::storage {

class Coverage {
 public:
  explicit Coverage(Stamp complete_through = 0) : complete_through_(complete_through) {}

  // For each message of the node, once its entries are merged.
  void Note(const v1::PoolMessage& message);

  Stamp complete_through() const { return complete_through_; }
  // Something above complete_through() has arrived, and what lies between has not.
  bool has_gap() const { return beyond_gap_.has_value(); }
  // The `through` of the latest message.
  Stamp seen() const { return seen_; }

 private:
  struct Span {
    Stamp after;
    Stamp through;

    bool operator==(const Span&) const = default;
  };

  void Add(Span span);
  void NotePart(const v1::PoolResend& part);

  Stamp complete_through_;
  std::optional<Span> beyond_gap_;
  Stamp seen_ = 0;
  // The resend of which every part so far has arrived.
  std::optional<Span> resend_;
  uint64_t next_part_ = 0;
};

}  // namespace esm::storage
