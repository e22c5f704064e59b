#include "storage/memory/shard.h"

#include <algorithm>

namespace esm::storage {

std::optional<uint32_t> ApnNames::Find(std::string_view apn) const {
  // A storm is mostly for one APN, and this spares it the hash table's cache lines.
  if (last_ < names_.size() && names_[last_].uses > 0 && names_[last_].text == apn) return last_;
  const auto found = ids_.find(absl::string_view(apn.data(), apn.size()));
  if (found == ids_.end()) return std::nullopt;
  return found->second;
}

uint32_t ApnNames::Acquire(std::string_view apn) {
  std::optional<uint32_t> id = Find(apn);
  if (!id) {
    if (unused_.empty()) {
      unused_.push_back(names_.size());
      names_.emplace_back();
    }
    id = unused_.back();
    unused_.pop_back();
    names_[*id].text = apn;
    ids_.emplace(names_[*id].text, *id);
  }
  ++names_[*id].uses;
  return last_ = *id;
}

void ApnNames::Release(uint32_t id) {
  if (--names_[id].uses > 0) return;
  ids_.erase(names_[id].text);
  unused_.push_back(id);
  if (ids_.empty()) *this = {};
}

Shard::Key Shard::ByKey::KeyOf(uint32_t position) const {
  const Slot& slot = (*slots)[position];
  return {Subject{slot.subject}, slot.apn_id};
}

Shard::Shard() : positions_(0, ByKey{&slots_}, ByKey{&slots_}) {}

std::optional<uint32_t> Shard::Position(Subject subject, std::string_view apn) const {
  const std::optional<uint32_t> apn_id = names_.Find(apn);
  if (!apn_id) return std::nullopt;
  const auto found = positions_.find(Key(subject, *apn_id));
  if (found == positions_.end()) return std::nullopt;
  return *found;
}

const Slot* Shard::Find(Subject subject, std::string_view apn) const {
  const std::optional<uint32_t> position = Position(subject, apn);
  return position ? &slots_[*position] : nullptr;
}

std::vector<const Slot*> Shard::FindAll(Subject subject) const {
  std::vector<const Slot*> slots;
  for (uint32_t apn_id = 0; apn_id < names_.end(); ++apn_id) {
    const auto found = positions_.find(Key(subject, apn_id));
    if (found != positions_.end()) slots.push_back(&slots_[*found]);
  }
  return slots;
}

std::optional<Entry> Shard::Get(Subject subject, std::string_view apn) const {
  const Slot* slot = Find(subject, apn);
  if (slot == nullptr) return std::nullopt;
  return slot->Unpack(apn);
}

std::vector<Entry> Shard::GetAll(Subject subject) const {
  std::vector<Entry> entries;
  for (const Slot* slot : FindAll(subject)) entries.push_back(slot->Unpack(apn(*slot)));
  return entries;
}

void Shard::Put(const Entry& entry) {
  const Slot slot = Slot::Pack(entry, names_.Acquire(entry.apn));
  slots_.push_back(slot);
  const auto [position, is_new] = positions_.insert(static_cast<uint32_t>(slots_.size() - 1));
  if (!is_new) {
    slots_.pop_back();
    names_.Release(slot.apn_id);
    if (std::exchange(slots_[*position], slot).kind == Slot::kRecord) --records_;
  }
  if (slot.kind == Slot::kRecord) ++records_;
  next_expiry_ms_ = std::min<int64_t>(next_expiry_ms_, slot.expiry_ms);
}

void Shard::Prefetch(Subject subject) const {
  if (slots_.empty()) return;
  __builtin_prefetch(&names_[names_.last()]);
  __builtin_prefetch(&slots_.back() + 1);
  positions_.prefetch(Key(subject, names_.last()));
}

// The last slot fills the hole.
void Shard::Drop(uint32_t position) {
  const uint32_t last = slots_.size() - 1;
  names_.Release(slots_[position].apn_id);
  positions_.erase(position);
  if (position != last) {
    positions_.erase(last);
    slots_[position] = slots_[last];
    positions_.insert(position);
  }
  slots_.pop_back();
}

void Shard::Sweep(absl::Time now) {
  const int64_t now_ms = SlotTime(now);
  if (now_ms < next_expiry_ms_) return;
  next_expiry_ms_ = std::numeric_limits<int64_t>::max();
  for (uint32_t position = slots_.size(); position-- > 0;) {
    Slot& slot = slots_[position];
    if (static_cast<int64_t>(slot.expiry_ms) <= now_ms) {
      if (slot.kind == Slot::kRecord) --records_;
      if (slot.keep_until_ms() <= now_ms) {
        Drop(position);
        continue;
      }
      // It shields against older versions, but not against the value itself: the clock may be
      // wrong, and a peer can then give the value back.
      if (slot.stamp > 0) --slot.stamp;
      slot.kind = Slot::kEnded;
      slot.expiry_ms = slot.keep_until_ms();
      slot.keep_units = 0;
    }
    next_expiry_ms_ = std::min<int64_t>(next_expiry_ms_, slot.expiry_ms);
  }
  if (positions_.size() < positions_.capacity() / 8) positions_.rehash(0);
  if (slots_.size() < slots_.capacity() / 4) slots_.shrink_to_fit();
}

}  // namespace esm::storage
