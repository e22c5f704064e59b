#include "storage/store/store.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "storage/disk/database.h"
#include "storage/disk/janitor.h"
#include "storage/disk/journal.h"
#include "storage/memory/table.h"
#include "storage/runtime/clock.h"
#include "storage/store/replica.h"

namespace esm::storage {
namespace {

bool IsLiveRecord(const Slot& slot, int64_t now_ms) {
  return slot.kind == Slot::kRecord && static_cast<int64_t>(slot.expiry_ms) > now_ms;
}

policy::Record Shifted(policy::Record record, absl::Duration by) {
  record.deadline += by;
  record.expiry += by;
  return record;
}

// Keeps the first records of a page, out of any number that come in any order.
class PageBuilder {
 public:
  PageBuilder(const std::optional<RecordKey>& after, size_t limit) : after_(after), limit_(limit) {}

  void Add(Subject subject, const std::string& apn, const policy::Record& record) {
    ++page_.total;
    const nas::Digits imsi = *nas::Digits::FromPacked(subject);
    if (after_ && std::tie(imsi, apn) <= std::tie(after_->imsi, after_->apn)) return;
    std::vector<ListedRecord>& heap = page_.records;
    page_.more |= heap.size() == limit_;
    if (page_.more && (heap.empty() || imsi > heap.front().key.imsi)) return;
    heap.push_back({{imsi, apn}, record});
    std::ranges::push_heap(heap, {}, &ListedRecord::key);
    if (!page_.more) return;
    std::ranges::pop_heap(heap, {}, &ListedRecord::key);
    heap.pop_back();
  }

  Page Finish() && {
    std::ranges::sort_heap(page_.records, {}, &ListedRecord::key);
    return std::move(page_);
  }

 private:
  const std::optional<RecordKey>& after_;
  size_t limit_;
  Page page_;
};

}  // namespace

// Each uses those before it.
struct Store::Parts {
  std::optional<Clock> clock;
  StoreOptions options;
  std::string loss;
  Table table;
  std::unique_ptr<Database> database;
  std::optional<Journal> journal;
  std::optional<Replica> replica;
  std::optional<Janitor> janitor;
};

absl::StatusOr<std::unique_ptr<Store>> Store::Open(StoreOptions options) {
  auto parts = std::make_unique<Parts>();
  Clock& clock = parts->clock.emplace(options);
  parts->options = std::move(options);
  parts->options.clock = [&clock] { return clock.Correct(clock.Local()); };
  const absl::Time now = parts->options.clock();
  Stamp latest = 0;
  Contents contents{.take_entry = [&](const Entry& entry) {
    latest = std::max(latest, entry.stamp);
    // One that need not be kept has outlasted every version before it.
    if (entry.keep_until > now) parts->table.Of(entry.subject)->Put(entry);
  }};
  auto database = Database::Open(parts->options, contents);
  if (!database.ok()) return database.status();

  parts->loss = std::move(contents.loss);
  if (!parts->loss.empty()) parts->options.report(true, parts->loss);
  parts->database = *std::move(database);
  parts->journal.emplace(parts->options, *parts->database, parts->table);
  parts->replica.emplace(parts->table, *parts->journal, clock, latest,
                         std::move(contents.pool_progress));
  parts->janitor.emplace(parts->options, *parts->database, parts->table, *parts->journal);
  return std::unique_ptr<Store>(new Store(std::move(parts)));
}

Store::Store(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Store::~Store() = default;

std::optional<policy::Record> Store::Find(nas::Digits imsi, std::string_view apn,
                                          absl::Time now) const {
  const absl::Time corrected = parts_->clock->Correct(now);
  const Table::Locked shard = parts_->table.Of(imsi.packed());
  const Slot* slot = shard->Find(imsi.packed(), apn);
  if (slot == nullptr || !IsLiveRecord(*slot, SlotTime(corrected))) return std::nullopt;
  return Shifted(slot->record(), now - corrected);
}

void Store::Prefetch(nas::Digits imsi) const {
  parts_->table.Of(imsi.packed())->Prefetch(imsi.packed());
}

void Store::Apply(const policy::RecordChange& change, absl::Time now) {
  const absl::Time corrected = parts_->clock->Correct(now);
  Entry entry{.subject = change.imsi.packed(), .apn = change.apn};
  if (change.record) entry.value = Shifted(*change.record, corrected - now);
  replica().Change(std::move(entry), corrected);
}

uint64_t Store::Clear(const Selector& selector, absl::Time now) {
  return replica().Clear(selector.imsi ? selector.imsi->packed() : kEverySubscriber,
                         selector.apn.empty() ? kEveryApn : selector.apn,
                         parts_->clock->Correct(now));
}

void Store::SetManual(const policy::ManualCongestion& order, absl::Time now) {
  const absl::Time corrected = parts_->clock->Correct(now);
  const Order kept{order.share, order.until + (corrected - now)};
  replica().Change({kManualCongestion, order.apn, kept}, corrected);
}

bool Store::ClearManual(std::string_view apn, absl::Time now) {
  return replica().Clear(kManualCongestion, apn, parts_->clock->Correct(now)) > 0;
}

std::vector<policy::ManualCongestion> Store::ListManual(absl::Time now) const {
  const absl::Time corrected = parts_->clock->Correct(now);
  std::vector<policy::ManualCongestion> orders;
  const std::vector<Entry> entries = parts_->table.Of(kManualCongestion)->GetAll(kManualCongestion);
  for (const Entry& entry : entries) {
    if (entry.expiry() <= corrected) continue;
    orders.push_back(
        {entry.apn, std::get<Order>(entry.value).share, entry.expiry() + (now - corrected)});
  }
  std::ranges::sort(orders, {}, &policy::ManualCongestion::apn);
  return orders;
}

void Store::Commit(std::function<void()> done) { parts_->journal->Commit(std::move(done)); }

void Store::Commit() { parts_->journal->Commit(); }

Page Store::List(const Selector& selector, const std::optional<RecordKey>& after, size_t limit,
                 absl::Time now) const {
  PageBuilder page(after, limit);
  const absl::Time corrected = parts_->clock->Correct(now);
  const int64_t now_ms = SlotTime(corrected);
  const auto add = [&](const Slot& slot, const std::string& apn) {
    if (IsLiveRecord(slot, now_ms) && (selector.apn.empty() || selector.apn == apn)) {
      page.Add(slot.subject, apn, Shifted(slot.record(), now - corrected));
    }
  };
  if (selector.imsi) {
    const Table::Locked shard = parts_->table.Of(selector.imsi->packed());
    for (const Slot* slot : shard->FindAll(selector.imsi->packed())) add(*slot, shard->apn(*slot));
  } else {
    parts_->table.ForEach(add);
  }
  return std::move(page).Finish();
}

void Store::ForEach(absl::Time now, const Visitor& visit) const {
  const absl::Time corrected = parts_->clock->Correct(now);
  const int64_t now_ms = SlotTime(corrected);
  parts_->table.ForEach([&](const Slot& slot, const std::string& apn) {
    if (IsLiveRecord(slot, now_ms)) visit(apn, Shifted(slot.record(), now - corrected));
  });
}

absl::Status Store::Backup(const std::string& directory) {
  Commit();
  if (const DiskStatus disk = disk_status(); disk.degraded) {
    return absl::FailedPreconditionError("no backup while storage is degraded: " + disk.error);
  }
  return parts_->database->Backup(directory);
}

uint64_t Store::size() const {
  return parts_->table.Sum([](const Shard& shard) { return shard.records(); });
}

DiskStatus Store::disk_status() const {
  DiskStatus status = parts_->journal->status();
  status.loss = parts_->loss;
  return status;
}

Replica& Store::replica() { return *parts_->replica; }

}  // namespace esm::storage
