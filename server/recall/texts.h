// Byte strings that many entries share, each kept once and counted, in a fixed number of pages.
// Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "server/recall/page_file.h"

namespace esm::recall {

// The same in every process, since files hold it.
uint64_t StableHash(std::string_view bytes);

class Texts {
 public:
  // A hash of the text, so that a stale or damaged one finds nothing.
  using Id = uint32_t;
  static constexpr Id kEmpty = 0;
  // There was no room.
  static constexpr Id kLost = 1;

  enum class Need : uint8_t {
    // Devices or callers can make up any number of these, so they get only a part of the room.
    kOptional,
    kEssential,
  };

  // Takes `count` pages from `first` on. What they hold counts as unused until Retain().
  Texts(PageFile& file, size_t first, size_t count);

  static Id IdOf(std::string_view text);

  // Never displaces a text that is in use. Release() undoes it.
  Id Add(std::string_view text, Need need);
  // False if there is no such text.
  bool Retain(Id id);
  void Release(Id id);

  // Valid until the next change.
  std::optional<std::string_view> Find(Id id) const;

 private:
  struct Item;
  struct Page;

  size_t PageOf(Id id) const { return first_ + id % count_; }
  Item* FindItem(Id id) const;

  PageFile& file_;
  size_t first_;
  size_t count_;
};

}  // namespace esm::recall
