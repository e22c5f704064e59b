#include "server/recall/history.h"

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <functional>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "nas/timer.h"
#include "policy/api/proto_time.h"
#include "policy/api/wire_fields.h"

namespace esm::recall {
namespace {

// Names the layout of Entry, Page and Texts, and StableHash().
constexpr std::string_view kFormat = "esmd rejects, format 1";

constexpr int kSlots = 60;
// At this mean, one page in some millions has more subscribers than slots (Poisson).
constexpr size_t kSubscribersPerPage = 29;
constexpr size_t kPagesPerTextPage = 6;
constexpr size_t kFewestTextPages = 16;
// So that all are swept within some minutes.
constexpr size_t kFlushesPerSweep = 512;

enum Text : uint8_t { kApn, kAnswer, kForm, kAccess, kOtherFields, kTextCount };

// A bit for each slot of a page.
using Slots = uint64_t;
constexpr Slots kAllSlots = (Slots{1} << kSlots) - 1;

Slots Bit(int slot) { return Slots{1} << slot; }

template <typename Visit>
void ForEach(Slots slots, Visit visit) {
  for (; slots != 0; slots &= slots - 1) visit(std::countr_zero(slots));
}

uint64_t HashOf(uint64_t imsi) {
  return StableHash({reinterpret_cast<const char*>(&imsi), sizeof imsi});
}

uint8_t TagOf(uint64_t imsi) { return HashOf(imsi) >> 56; }

uint32_t Seconds(int64_t unix_millis) { return static_cast<uint32_t>(unix_millis / 1000); }

// The 14 digits as a number, plus one. Zero: none.
uint64_t ImeiNumber(uint64_t packed) { return packed == 0 ? 0 : (packed >> 4) / 10 + 1; }

// By their numbers.
using FieldSet = std::bitset<64>;

// Those of `type` but for `others`, and but for those of raw bytes, which are NAS messages.
FieldSet FieldsExcept(const google::protobuf::Descriptor& type, std::initializer_list<int> others) {
  FieldSet fields;
  for (int i = 0; i < type.field_count(); ++i) {
    const google::protobuf::FieldDescriptor& field = *type.field(i);
    fields.set(field.number(), field.type() != google::protobuf::FieldDescriptor::TYPE_BYTES);
  }
  for (const int number : others) fields.reset(number);
  return fields;
}

}  // namespace

struct History::Entry {
  // As nas::Digits::packed().
  uint64_t imsi : 56;
  uint64_t cause : 8;
  uint64_t last_millis : 46;
  uint64_t apn_unreadable : 1;
  uint64_t asked_early : 1;
  uint64_t goal : 16;
  uint64_t imei : 55;
  uint64_t secured : 1;
  uint64_t timer : 8;
  // Unix seconds. An accept counts only if it came after the last reject, and zero is none.
  uint32_t first;
  uint32_t accepted;
  uint32_t accepted_otherwise;
  uint32_t count;
  // Stands for the goal, the cause, the decider and the APN as asked.
  uint32_t identity;
  std::array<Texts::Id, kTextCount> texts;

  absl::Time last() const { return absl::FromUnixMillis(last_millis); }
};

struct History::Page {
  Slots taken;
  // Their subscribers have a later reject, so they are the first to go.
  Slots earlier;
  // Repeated since the hand last passed.
  Slots repeated;
  uint32_t hand;
  // A byte of each IMSI's hash, which spares a search most of the entries.
  std::array<uint8_t, kSlots> tags;
  alignas(64) std::array<Entry, kSlots> entries;

  Slots Of(uint64_t imsi) const {
    const uint8_t tag = TagOf(imsi);
    Slots found = 0;
    const std::string_view all(reinterpret_cast<const char*>(tags.data()), kSlots);
    for (size_t slot = 0; (slot = all.find(static_cast<char>(tag), slot)) < kSlots; ++slot) {
      if (entries[slot].imsi == imsi) found |= Bit(static_cast<int>(slot));
    }
    return found & taken;
  }

  int Oldest(Slots slots) const {
    int oldest = std::countr_zero(slots);
    ForEach(slots, [&](int slot) {
      if (entries[slot].last_millis < entries[oldest].last_millis) oldest = slot;
    });
    return oldest;
  }
};

absl::StatusOr<std::unique_ptr<History>> History::Open(const std::string& path,
                                                       const Options& options) {
  static_assert(sizeof(Entry) == 64);
  const size_t pages = options.subscribers / kSubscribersPerPage + 1;
  const size_t text_pages = std::max(pages / kPagesPerTextPage, kFewestTextPages);
  auto file = PageFile::Open(path, kFormat, pages + text_pages);
  if (!file.ok()) return file.status();
  return std::unique_ptr<History>(
      new History(*std::move(file), pages, text_pages, options.max_age));
}

History::History(std::unique_ptr<PageFile> file, size_t pages, size_t text_pages,
                 absl::Duration max_age)
    : pages_(pages), max_age_(max_age), file_(std::move(file)), texts_(*file_, pages, text_pages) {
  for (size_t index = 0; index < pages_; ++index) {
    const Page& read = file_->Get<Page>(index);
    if ((read.taken | read.earlier) > kAllSlots || read.hand >= kSlots) {
      file_->Change<Page>(index) = {};
    }
    // A kill can come between the write of an entry and that of its texts.
    ForEach(read.taken, [&](int slot) {
      for (Texts::Id& id : file_->Touch<Page>(index).entries[slot].texts) {
        if (!texts_.Retain(id)) id = Texts::kLost;
      }
    });
  }
}

size_t History::PageOf(uint64_t imsi) const { return HashOf(imsi) % pages_; }

void History::Add(std::span<const Event> events) {
  const std::lock_guard lock(mutex_);
  for (const Event& event : events) {
    const Page& page = file_->Get<Page>(PageOf(event.facts.imsi));
    __builtin_prefetch(&page);
    __builtin_prefetch(&page.tags.back());
  }
  for (const Event& event : events) {
    if (event.facts.imsi == 0) continue;
    if (event.facts.refused) {
      AddReject(event);
    } else if (event.facts.wants) {
      AddAccept(event);
    }
  }
}

void History::AddAccept(const Event& event) {
  const Event::Facts& facts = event.facts;
  const size_t index = PageOf(facts.imsi);
  ForEach(file_->Get<Page>(index).Of(facts.imsi), [&](int slot) {
    Entry& entry = file_->Change<Page>(index).entries[slot];
    // The events of two threads can arrive out of order.
    if (absl::FromUnixMillis(facts.unix_millis) < entry.last()) return;
    const bool same = entry.goal == static_cast<uint16_t>(facts.goal);
    (same ? entry.accepted : entry.accepted_otherwise) = Seconds(facts.unix_millis);
  });
}

void History::AddReject(const Event& event) {
  const Event::Facts& facts = event.facts;
  const std::array<uint32_t, 4> traits = {facts.goal, facts.cause, Texts::IdOf(event.decided_by),
                                          Texts::IdOf(event.apn) + facts.apn_unreadable};
  const auto identity = static_cast<uint32_t>(
      StableHash({reinterpret_cast<const char*>(traits.data()), sizeof traits}));
  Page& page = file_->Change<Page>(PageOf(facts.imsi));
  const Slots own = page.Of(facts.imsi);
  std::optional<int> known;
  ForEach(own, [&](int slot) {
    if (page.entries[slot].identity == identity) known = slot;
  });
  const int slot = known ? *known : MakeRoom(page, own);
  page.taken |= Bit(slot);
  page.earlier = (page.earlier | own) & ~Bit(slot);
  page.tags[slot] = TagOf(facts.imsi);

  Entry& entry = page.entries[slot];
  if (known) {
    page.repeated |= Bit(slot);
    // A device's timer may run a little fast, or have been sent a moment after `last`.
    const absl::Duration waited = absl::FromUnixMillis(facts.unix_millis) - entry.last();
    entry.asked_early =
        entry.accepted == 0 && waited < nas::Timer3::FromOctet(entry.timer).duration() * 0.9;
  } else {
    entry.imsi = facts.imsi;
    entry.cause = facts.cause;
    entry.apn_unreadable = facts.apn_unreadable;
    entry.goal = static_cast<uint16_t>(facts.goal);
    entry.first = Seconds(facts.unix_millis);
    entry.identity = identity;
  }
  if (entry.count < std::numeric_limits<uint32_t>::max()) ++entry.count;
  entry.last_millis = facts.unix_millis;
  for (uint32_t* accept : {&entry.accepted, &entry.accepted_otherwise}) {
    if (*accept <= Seconds(facts.unix_millis)) *accept = 0;
  }
  entry.timer = facts.timer;
  entry.imei = ImeiNumber(facts.imei);
  entry.secured = facts.secured;
  SetTexts(event, entry);
}

// Gives an empty slot. Only a subscriber who has none takes the last one of another.
int History::MakeRoom(Page& page, Slots own) {
  const bool full = page.taken == kAllSlots;
  int slot = std::countr_one(page.taken);
  if (std::popcount(own) >= kMostPerSubscriber || (full && own != 0 && page.earlier == 0)) {
    slot = page.Oldest(own);
  } else if (full && page.earlier != 0) {
    slot = page.Oldest(page.earlier);
  } else if (full) {
    // The clock algorithm: the oldest that has not been repeated.
    do {
      slot = static_cast<int>(std::exchange(page.hand, (page.hand + 1) % kSlots));
    } while ((std::exchange(page.repeated, page.repeated & ~Bit(slot)) & Bit(slot)) != 0);
  }
  Erase(page, slot);
  return slot;
}

void History::Erase(Page& page, int slot) {
  if ((page.taken & Bit(slot)) != 0) {
    for (const Texts::Id id : page.entries[slot].texts) texts_.Release(id);
  }
  page.entries[slot] = {};
  for (Slots* slots : {&page.taken, &page.earlier, &page.repeated}) *slots &= ~Bit(slot);
}

void History::SetTexts(const Event& event, Entry& entry) {
  using enum Texts::Need;
  using Request = v1::DecideRequest;
  using Response = v1::DecideResponse;
  static const FieldSet answer_fields = FieldsExcept(
      *Response::descriptor(), {Response::kApnFieldNumber, Response::kWarningsFieldNumber,
                                Response::kExplanationFieldNumber});
  static const FieldSet other_fields = FieldsExcept(
      *Request::descriptor(),
      {Request::kImsiFieldNumber, Request::kImeiFieldNumber, Request::kRequestFieldNumber,
       Request::kAccessFieldNumber, Request::kActivePtisFieldNumber, Request::kExplainFieldNumber});

  const auto set = [&](Text which, std::string_view text, Texts::Need need) {
    Texts::Id& id = entry.texts[which];
    texts_.Release(std::exchange(id, texts_.Add(text, need)));
  };
  const auto pick = [&](Text which, std::string_view message, FieldSet fields, Texts::Need need) {
    const auto wanted = [fields](size_t number) {
      return number < fields.size() && fields[number];
    };
    if (!message.empty() && policy::PickFields(message, wanted, scratch_)) {
      return set(which, scratch_, need);
    }
    texts_.Release(std::exchange(entry.texts[which], Texts::kLost));
  };
  set(kApn, event.apn, event.facts.apn_in_policy ? kEssential : kOptional);
  set(kForm, event.form, kEssential);
  pick(kAnswer, event.response, answer_fields, kEssential);
  pick(kAccess, event.request, FieldSet().set(Request::kAccessFieldNumber), kOptional);
  pick(kOtherFields, event.request, other_fields, kOptional);
}

std::vector<History::Recalled> History::Find(nas::Digits imsi, absl::Time now) const {
  const std::lock_guard lock(mutex_);
  const Page& page = file_->Get<Page>(PageOf(imsi.packed()));
  std::vector<int> slots;
  ForEach(page.Of(imsi.packed()), [&](int slot) {
    if (now - page.entries[slot].last() <= max_age_) slots.push_back(slot);
  });
  std::ranges::sort(slots, std::greater(), [&](int slot) {
    return std::tuple(page.entries[slot].last(), (page.earlier & Bit(slot)) == 0, slot);
  });
  std::vector<Recalled> recalled;
  recalled.reserve(slots.size());
  for (const int slot : slots) recalled.push_back(Recall(page.entries[slot], imsi));
  return recalled;
}

History::Recalled History::Recall(const Entry& entry, nas::Digits imsi) const {
  const auto merge = [&](Text which, google::protobuf::Message& message) {
    const std::optional<std::string_view> text = texts_.Find(entry.texts[which]);
    return text && message.MergeFromString(std::string(*text));
  };
  Recalled recalled;
  v1::PastReject& reject = recalled.reject;
  *reject.mutable_time() = ToProto(entry.last());
  *reject.mutable_first_time() = ToProto(absl::FromUnixSeconds(entry.first));
  reject.set_count(entry.count);
  reject.set_asked_early(entry.asked_early);
  if (entry.accepted != 0) reject.mutable_accept_time()->set_seconds(entry.accepted);
  if (entry.accepted_otherwise != 0) {
    reject.mutable_other_accept_time()->set_seconds(entry.accepted_otherwise);
  }
  const std::optional<std::string_view> apn = texts_.Find(entry.texts[kApn]);
  reject.set_apn(std::string(apn.value_or("")));
  reject.set_apn_lost(!apn);
  reject.set_apn_unreadable(entry.apn_unreadable);
  if (!merge(kAnswer, *reject.mutable_answer())) {
    reject.mutable_answer()->set_esm_cause(static_cast<v1::EsmCause>(entry.cause));
  }

  v1::DecideRequest& request = recalled.request;
  request.set_imsi(imsi.ToString());
  if (entry.imei != 0) request.set_imei(absl::StrFormat("%014d", entry.imei - 1));
  reject.set_imei_tac(request.imei().substr(0, nas::kImeiTacSize));
  const bool has_access = merge(kAccess, request);
  const bool has_others = merge(kOtherFields, request);
  if (entry.texts[kForm] != Texts::kEmpty && merge(kForm, *request.mutable_request())) {
    request.mutable_request()->set_pti(1);
    request.mutable_request()->set_apn(reject.apn());
    reject.set_procedure(request.request().procedure());
    reject.set_in_attach(request.request().in_attach());
    recalled.whole = apn && has_access && has_others;
  }
  recalled.secured = entry.secured;
  return recalled;
}

absl::Status History::Flush(absl::Time now) {
  {
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i <= pages_ / kFlushesPerSweep; ++i) {
      const size_t index = next_to_sweep_++ % pages_;
      const Page& page = file_->Get<Page>(index);
      ForEach(page.taken, [&](int slot) {
        if (now - page.entries[slot].last() > max_age_) Erase(file_->Change<Page>(index), slot);
      });
    }
  }
  return file_->Flush(mutex_);
}

}  // namespace esm::recall
