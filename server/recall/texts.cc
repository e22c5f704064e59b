#include "server/recall/texts.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace esm::recall {

struct Texts::Item {
  Id id;
  uint32_t uses;
  uint16_t offset;
  uint16_t size;
};

// The items grow from the front, and their bytes from the back.
struct Texts::Page {
  static constexpr size_t kRoom = kPageSize - 2 * sizeof(uint16_t);

  uint16_t count;
  uint16_t text_bytes;
  std::array<Item, kRoom / sizeof(Item)> items;

  size_t used() const { return count * sizeof(Item) + text_bytes; }
  std::string_view TextOf(const Item& item) const {
    return {reinterpret_cast<const char*>(this) + item.offset, item.size};
  }

  void Append(Id id, uint32_t uses, std::string_view text) {
    text_bytes += text.size();
    const auto offset = static_cast<uint16_t>(kPageSize - text_bytes);
    std::memcpy(reinterpret_cast<char*>(this) + offset, text.data(), text.size());
    items[count++] = {id, uses, offset, static_cast<uint16_t>(text.size())};
  }

  bool HasUnused() const {
    return std::any_of(items.begin(), items.begin() + count,
                       [](const Item& item) { return item.uses == 0; });
  }

  void DropUnused() {
    const Page old = *this;
    *this = {};
    for (size_t i = 0; i < old.count; ++i) {
      const Item& item = old.items[i];
      if (item.uses > 0) Append(item.id, item.uses, old.TextOf(item));
    }
  }

  bool IsSound() const {
    size_t bytes = 0;
    if (used() > kRoom) return false;
    for (size_t i = 0; i < count; ++i) {
      bytes += items[i].size;
      if (bytes > text_bytes || items[i].offset != kPageSize - bytes ||
          IdOf(TextOf(items[i])) != items[i].id) {
        return false;
      }
    }
    return bytes == text_bytes;
  }
};

uint64_t StableHash(std::string_view bytes) {
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  uint64_t hash = bytes.size();
  const auto mix = [&hash](uint64_t word) {
    hash = (hash ^ word) * kGoldenRatio;
    hash ^= hash >> 32;
  };
  uint64_t word = 0;
  for (; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    mix(word);
  }
  word = 0;
  for (const char c : bytes) word = word << 8 | static_cast<uint8_t>(c);
  mix(word);
  mix(0);
  return hash;
}

Texts::Texts(PageFile& file, size_t first, size_t count)
    : file_(file), first_(first), count_(count) {
  static_assert(sizeof(Page) == kPageSize);
  for (size_t index = first; index < first + count; ++index) {
    if (!file_.Get<Page>(index).IsSound()) file_.Change<Page>(index) = {};
    Page& page = file_.Touch<Page>(index);
    for (size_t i = 0; i < page.count; ++i) page.items[i].uses = 0;
  }
}

Texts::Id Texts::IdOf(std::string_view text) {
  return text.empty() ? kEmpty : std::max<Id>(StableHash(text), kLost + 1);
}

Texts::Item* Texts::FindItem(Id id) const {
  if (id <= kLost) return nullptr;
  Page& page = file_.Touch<Page>(PageOf(id));
  const auto end = page.items.begin() + page.count;
  const auto found = std::ranges::find(page.items.begin(), end, id, &Item::id);
  return found == end ? nullptr : &*found;
}

Texts::Id Texts::Add(std::string_view text, Need need) {
  const Id id = IdOf(text);
  if (id == kEmpty) return id;
  const Page& page = file_.Get<Page>(PageOf(id));
  if (Item* item = FindItem(id)) {
    if (page.TextOf(*item) != text) return kLost;
    ++item->uses;
    return id;
  }
  const size_t room = need == Need::kEssential ? Page::kRoom : Page::kRoom * 7 / 8;
  const auto fits = [&] { return page.used() + sizeof(Item) + text.size() <= room; };
  if (!fits() && page.HasUnused()) file_.Change<Page>(PageOf(id)).DropUnused();
  if (!fits()) return kLost;
  file_.Change<Page>(PageOf(id)).Append(id, 1, text);
  return id;
}

bool Texts::Retain(Id id) {
  Item* item = FindItem(id);
  if (item != nullptr) ++item->uses;
  return item != nullptr || id == kEmpty;
}

void Texts::Release(Id id) {
  if (Item* item = FindItem(id)) --item->uses;
}

std::optional<std::string_view> Texts::Find(Id id) const {
  if (id == kEmpty) return "";
  const Item* item = FindItem(id);
  if (item == nullptr) return std::nullopt;
  return file_.Get<Page>(PageOf(id)).TextOf(*item);
}

}  // namespace esm::recall
