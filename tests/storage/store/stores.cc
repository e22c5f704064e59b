#include "tests/storage/store/stores.h"

#include <limits>
#include <stdexcept>
#include <utility>

#include "absl/strings/str_format.h"
#include "tests/support/support.h"

namespace esm::test {

TestStore::TestStore(storage::StoreOptions options, Time time)
    : time_(time),
      start_(time == Time::kRuns ? absl::Now() : kStart),
      options_(std::move(options)) {
  if (options_.directory.empty()) options_.directory = MakeTempDir();
  if (options_.patience == storage::StoreOptions().patience) options_.patience = absl::Hours(1);
  options_.env = disk_.env();
  options_.clock = [this] { return now(); };
  options_.steady = [this] { return Elapsed(); };
  Reopen();
}

absl::Duration TestStore::Elapsed() const {
  const absl::Duration advanced = absl::Milliseconds(elapsed_ms_.load());
  return time_ == Time::kRuns ? advanced + (absl::Now() - start_) : advanced;
}

void TestStore::Reopen(const std::string& directory) {
  Close();
  if (!directory.empty()) options_.directory = directory;
  auto opened = storage::Store::Open(options_);
  if (!opened.ok()) throw std::runtime_error(opened.status().ToString());
  store_ = *std::move(opened);
}

void TestStore::BackOff(int64_t number, absl::Duration length, const std::string& apn) {
  store_->Apply({Imsi(number), apn, TimedRecord(now(), length)}, now());
}

void TestStore::End(int64_t number, const std::string& apn) {
  store_->Apply({Imsi(number), apn, std::nullopt}, now());
}

bool TestStore::Has(int64_t number, const std::string& apn) const {
  return store_->Find(Imsi(number), apn, now()).has_value();
}

std::map<storage::RecordKey, policy::Record> TestStore::Records() const {
  std::map<storage::RecordKey, policy::Record> records;
  const storage::Page all = store_->List({}, {}, std::numeric_limits<size_t>::max(), now());
  for (const storage::ListedRecord& listed : all.records) records[listed.key] = listed.record;
  return records;
}

nas::Digits Imsi(int64_t number) { return *nas::ParseImsi(absl::StrFormat("00101%010d", number)); }

policy::Record TimedRecord(absl::Time now, absl::Duration length) {
  return {.deadline = now + length, .length = length, .rejects = 1, .expiry = now + length};
}

}  // namespace esm::test
