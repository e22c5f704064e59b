#include "storage/disk/salvage.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>
#include <string_view>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "rocksdb/write_batch.h"
#include "storage/disk/keys.h"
#include "storage/disk/log_reader.h"
#include "storage/disk/table_reader.h"
#include "storage/entry/codec.h"

namespace esm::storage {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMostFaultsNamed = 5;

using TakeRow = std::function<void(std::string_view key, std::string_view value)>;

// A rewrite's deletion is passed over, since the chunk beside it says the same.
class Puts final : public rocksdb::WriteBatch::Handler {
 public:
  explicit Puts(TakeRow take) : take_(std::move(take)) {}

  void Put(const rocksdb::Slice& key, const rocksdb::Slice& value) override {
    take_(key.ToStringView(), value.ToStringView());
  }
  rocksdb::Status DeleteRangeCF(uint32_t, const rocksdb::Slice&, const rocksdb::Slice&) override {
    return rocksdb::Status::OK();
  }

 private:
  TakeRow take_;
};

std::string Content(const fs::path& file) {
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  return std::move(content).str();
}

LogDamage ReadRows(const fs::path& log, TakeRow take) {
  Puts puts(std::move(take));
  return ReadLog(Content(log), [&](const std::string& record) {
    rocksdb::WriteBatch(record).Iterate(&puts).PermitUncheckedError();
  });
}

// Merges the files by the numbers of their chunks. Only the logs, which are small, are held whole.
class Salvager {
 public:
  Salvager(std::string directory, const std::function<void(v1::StoredChunk&)>& take)
      : directory_(std::move(directory)), take_(take) {}

  void AddLog(const std::string& name);
  absl::Status AddTable(const std::string& name);
  absl::StatusOr<Salvaged> Finish();

 private:
  struct NamedTable {
    explicit NamedTable(const fs::path& path) : name(path.filename()), reader(path) {}
    std::string name;
    TableReader reader;
  };

  void NoteOtherRow(std::string_view key, std::string_view value);
  void Queue(TableReader& table);
  void Take(uint64_t number, std::string_view value);

  const std::string directory_;
  const std::function<void(v1::StoredChunk&)>& take_;
  std::map<uint64_t, std::string> logged_;
  std::deque<NamedTable> tables_;
  // By the chunk that each stands on.
  std::multimap<uint64_t, TableReader*> queue_;

  Salvaged result_;
  int format_ = 0;
  uint64_t foreign_rows_ = 0;
  uint64_t next_chunk_ = 0;
  uint64_t first_chunk_ = 0;
  // The first and the end of each run of numbers that was not found.
  std::vector<std::pair<uint64_t, uint64_t>> gaps_;
  v1::StoredChunk chunk_;
};

void Salvager::NoteOtherRow(std::string_view key, std::string_view value) {
  int format = 0;
  if (key == kFormatKey && absl::SimpleAtoi(std::string(value), &format)) {
    format_ = std::max(format_, format);
  } else {
    ++foreign_rows_;
  }
}

void Salvager::AddLog(const std::string& name) {
  const LogDamage damage = ReadRows(fs::path(directory_) / name, [&](auto key, auto value) {
    if (const std::optional<uint64_t> number = ChunkNumber(key)) {
      logged_[*number] = value;
    } else {
      NoteOtherRow(key, value);
    }
  });
  if (damage.bytes > 0) {
    result_.faults.push_back(absl::StrFormat("%s has %d bad bytes", name, damage.bytes));
  }
}

absl::Status Salvager::AddTable(const std::string& name) {
  TableReader& table = tables_.emplace_back(fs::path(directory_) / name).reader;
  const std::string error = table.opened().ToString();
  if (table.footer() == Footer::kNewer && !table.opened().ok()) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the data directory %s has a table file, %s, in the format of a newer RocksDB. Nothing was "
        "deleted. Run the esmd that wrote it, or restore a backup",
        directory_, name));
  }
  // That is no damage, and RocksDB tells it from a bad disk only in words.
  if (absl::StrContains(error, "Too many open files")) return absl::FailedPreconditionError(error);
  Queue(table);
  return absl::OkStatus();
}

void Salvager::Queue(TableReader& table) {
  for (; table.row() != nullptr; table.Next()) {
    const std::string_view key = table.row()->key().ToStringView();
    if (const std::optional<uint64_t> number = ChunkNumber(key)) {
      queue_.emplace(*number, &table);
      return;
    }
    NoteOtherRow(key, table.row()->value().ToStringView());
  }
}

void Salvager::Take(uint64_t number, std::string_view value) {
  // A log and the table file that was made of it have the same chunks.
  if (number < next_chunk_) return;
  const auto decodes = [](const v1::StoredEntry& entry) { return Decode(entry).has_value(); };
  if (!chunk_.ParseFromArray(value.data(), value.size()) ||
      !std::ranges::all_of(chunk_.entries(), decodes)) {
    ++foreign_rows_;
    return;
  }
  if (number > next_chunk_) gaps_.emplace_back(next_chunk_, number);
  next_chunk_ = number + 1;
  first_chunk_ = std::max(first_chunk_, chunk_.first_chunk());
  ++result_.chunks;
  take_(chunk_);
}

absl::StatusOr<Salvaged> Salvager::Finish() {
  while (!queue_.empty() || !logged_.empty()) {
    if (queue_.empty() || (!logged_.empty() && logged_.begin()->first <= queue_.begin()->first)) {
      const auto logged = logged_.extract(logged_.begin());
      Take(logged.key(), logged.mapped());
      continue;
    }
    const auto next = queue_.extract(queue_.begin());
    TableReader& table = *next.mapped();
    Take(next.key(), table.row()->value().ToStringView());
    table.Next();
    Queue(table);
  }

  if (format_ > kFormat) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "the data directory %s has format %d, and this esmd reads up to format %d. Nothing was "
        "deleted. Run the newer esmd that wrote it, or restore a backup from before the upgrade",
        directory_, format_, kFormat));
  }
  if (foreign_rows_ > 0 && format_ == 0 && result_.chunks == 0) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "%s holds the database of another program. Nothing was deleted. Choose another --data-dir",
        directory_));
  }

  for (const auto& [name, reader] : tables_) {
    if (!reader.opened().ok()) result_.faults.push_back(name + " cannot be opened");
    if (reader.skipped()) result_.faults.push_back(name + " has bad blocks");
  }
  if (foreign_rows_ > 0) {
    result_.faults.push_back(absl::StrFormat("%d values are not esmd's", foreign_rows_));
  }
  for (const auto& [first, end] : gaps_) {
    result_.missing += std::max(end, first_chunk_) - std::max(first, first_chunk_);
  }
  return result_;
}

}  // namespace

Survey Survey::Of(const std::string& directory, const DatabaseFiles& files) {
  Survey survey;
  for (const std::string& name : files.tables) {
    TableReader table(fs::path(directory) / name);
    survey.chunks_end = std::max(survey.chunks_end, table.ChunksEnd());
    if (table.footer() == Footer::kGarbled) survey.unsafe_file = name;
  }
  for (const std::string& name : files.logs) {
    const LogDamage damage = ReadRows(fs::path(directory) / name, [&](auto key, auto) {
      if (const std::optional<uint64_t> number = ChunkNumber(key)) {
        survey.chunks_end = std::max(survey.chunks_end, *number + 1);
      }
    });
    if (damage.inside) survey.unsafe_file = name;
    if (damage.bytes > 0) survey.torn_logs.push_back(name);
    survey.torn_bytes += damage.bytes;
  }
  for (const std::string& name : files.manifests) {
    const LogDamage damage = ReadLog(Content(fs::path(directory) / name), [](const auto&) {});
    if (damage.inside) survey.unsafe_file = name;
  }
  return survey;
}

std::string Salvaged::Describe() const {
  const size_t named = std::min(faults.size(), kMostFaultsNamed);
  std::string text = absl::StrJoin(faults.begin(), faults.begin() + named, ", ");
  if (named < faults.size()) absl::StrAppendFormat(&text, " and %d more", faults.size() - named);
  absl::StrAppendFormat(&text, "%s%d writes were read, and ", named > 0 ? "; " : "", chunks);
  return text + (missing > 0 ? absl::StrFormat("%d before the last of them are lost", missing)
                             : "none before the last of them is lost");
}

absl::StatusOr<Salvaged> Salvage(const std::string& directory,
                                 const std::function<void(v1::StoredChunk&)>& take) {
  absl::StatusOr<DatabaseFiles> files = DatabaseFiles::List(directory);
  if (!files.ok()) return files.status();
  if (files->has_replacement) *files = {.tables = {kReplacementFile}};
  Salvager salvager(directory, take);
  for (const std::string& name : files->logs) salvager.AddLog(name);
  for (const std::string& name : files->tables) {
    if (absl::Status status = salvager.AddTable(name); !status.ok()) return status;
  }
  return salvager.Finish();
}

}  // namespace esm::storage
