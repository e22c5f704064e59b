#include "storage/disk/table_reader.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "storage/disk/keys.h"
#include "storage/rocksdb_options.h"

namespace esm::storage {
namespace {

// On a new iterator: one that has met a bad block may go on failing at good ones.
std::unique_ptr<rocksdb::Iterator> Seek(rocksdb::SstFileReader& file, uint64_t number) {
  std::unique_ptr<rocksdb::Iterator> rows(file.NewIterator({}));
  rows->Seek(ChunkKey(number));
  return rows;
}

// Needs only the index: a seek past the last key ends well without reading a block.
uint64_t FindChunksEnd(rocksdb::SstFileReader& file) {
  uint64_t low = 0;
  uint64_t high = std::numeric_limits<uint64_t>::max();
  while (low < high) {
    const uint64_t middle = std::midpoint(low, high);
    const std::unique_ptr<rocksdb::Iterator> rows = Seek(file, middle);
    const bool has_chunk = rows->Valid() && ChunkNumber(rows->key().ToStringView());
    if (has_chunk || !rows->status().ok()) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace

TableReader::TableReader(const std::string& path)
    : file_(RocksDbOptions({}, [](const rocksdb::Status&) {})), opened_(file_.Open(path)) {
  if (!opened_.ok()) return;
  rows_.reset(file_.NewIterator({}));
  rows_->SeekToFirst();
  SkipDamage(0);
}

void TableReader::Next() {
  const std::optional<uint64_t> number = ChunkNumber(rows_->key().ToStringView());
  rows_->Next();
  SkipDamage(number ? *number + 1 : 0);
}

uint64_t TableReader::ChunksEnd() {
  if (!opened_.ok()) return 0;
  const std::unique_ptr<rocksdb::Iterator> last(file_.NewIterator({}));
  last->SeekToLast();
  const std::optional<uint64_t> number =
      last->Valid() ? ChunkNumber(last->key().ToStringView()) : std::nullopt;
  return number ? *number + 1 : 0;
}

// An iterator stops at a bad block. A file's chunks are numbered in a row, so each is sought.
void TableReader::SkipDamage(uint64_t from) {
  if (rows_->status().ok()) return;
  skipped_ = true;
  const uint64_t end = FindChunksEnd(file_);
  const uint64_t first = end - std::min(end, file_.GetTableProperties()->num_entries);
  for (uint64_t number = std::max(from, first); number < end; ++number) {
    rows_ = Seek(file_, number);
    if (rows_->status().ok()) return;
  }
  rows_.reset();
}

}  // namespace esm::storage
