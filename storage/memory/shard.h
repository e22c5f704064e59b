// The entries of some subjects. Not thread-safe: table.h has the locks.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "storage/memory/page_allocator.h"
#include "storage/memory/slot.h"

namespace esm::storage {

// Numbers for the APNs in use. Devices choose APNs, so a name goes when its last user does.
class ApnNames {
 public:
  std::optional<uint32_t> Find(std::string_view apn) const;
  uint32_t Acquire(std::string_view apn);
  void Release(uint32_t id);

  const std::string& operator[](uint32_t id) const { return names_[id].text; }
  uint32_t last() const { return last_; }
  // Every number in use is below this.
  uint32_t end() const { return names_.size(); }

 private:
  struct Name {
    std::string text;
    uint32_t uses = 0;
  };

  std::vector<Name> names_;
  uint32_t last_ = 0;
  std::vector<uint32_t> unused_;
  absl::flat_hash_map<std::string, uint32_t> ids_;
};

// The slots lie side by side, and the hash table holds only their positions. Its spare room thus
// costs 5 bytes a place rather than 41.
class Shard {
 public:
  using Slots = std::vector<Slot, PageAllocator<Slot>>;

  Shard();
  Shard(const Shard&) = delete;
  Shard& operator=(const Shard&) = delete;

  // Null: there is none. Valid until the next change.
  const Slot* Find(Subject subject, std::string_view apn) const;
  std::vector<const Slot*> FindAll(Subject subject) const;
  // The same, unpacked.
  std::optional<Entry> Get(Subject subject, std::string_view apn) const;
  std::vector<Entry> GetAll(Subject subject) const;
  void Put(const Entry& entry);
  // Starts to fetch what Find() and Put() will read, if the APN is the same as last time.
  void Prefetch(Subject subject) const;

  // Ends the values that have expired, and drops the slots that need not be kept.
  void Sweep(absl::Time now);

  const Slots& slots() const { return slots_; }
  const std::string& apn(const Slot& slot) const { return names_[slot.apn_id]; }
  // The slots of kind kRecord.
  size_t records() const { return records_; }

 private:
  using Key = std::pair<Subject, uint32_t>;

  // Hashes and compares positions by the keys of their slots.
  struct ByKey {
    using is_transparent = void;

    Key KeyOf(uint32_t position) const;
    static Key KeyOf(Key key) { return key; }
    size_t operator()(auto one) const { return absl::Hash<Key>()(KeyOf(one)); }
    bool operator()(auto one, auto other) const { return KeyOf(one) == KeyOf(other); }

    const Slots* slots;
  };

  std::optional<uint32_t> Position(Subject subject, std::string_view apn) const;
  void Drop(uint32_t position);

  ApnNames names_;
  Slots slots_;
  absl::flat_hash_set<uint32_t, ByKey, ByKey, PageAllocator<uint32_t>> positions_;
  size_t records_ = 0;
  // A sweep before this has nothing to do.
  int64_t next_expiry_ms_ = std::numeric_limits<int64_t>::max();
};

}  // namespace esm::storage
