#include "storage/disk/table_reader.h"

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>
#include <numeric>

#include "google/protobuf/io/coded_stream.h"
#include "storage/disk/keys.h"
#include "storage/disk/rocksdb_options.h"

namespace esm::storage {
namespace {

// A footer has no checksum. It is a byte, the offsets and sizes of two blocks as padded varints, a
// version (4 bytes) and a magic number (8).
Footer ReadFooter(const std::string& path) {
  using google::protobuf::io::CodedInputStream;
  constexpr int kSize = 53;
  constexpr uint64_t kMagic = 0x88E241B785F4CFF7;
  // RocksDB has had a new version every other year.
  constexpr uint32_t kHighestCredibleVersion = 32;

  std::array<uint8_t, kSize> bytes = {};
  std::ifstream file(path, std::ios::binary);
  file.seekg(-kSize, std::ios::end).read(reinterpret_cast<char*>(bytes.data()), kSize);
  uint32_t version = 0;
  uint64_t magic = 0;
  CodedInputStream end(&bytes[kSize - 12], 12);
  if (!file || !end.ReadLittleEndian32(&version) || !end.ReadLittleEndian64(&magic) ||
      magic != kMagic) {
    return Footer::kMissing;
  }
  if (version == 0 || version > kHighestCredibleVersion) return Footer::kGarbled;
  if (version > kTableFormatVersion) return Footer::kNewer;

  const auto file_size = static_cast<uint64_t>(std::streamoff(file.tellg()));
  CodedInputStream places(&bytes[1], kSize - 13);
  for (int count = 0; count < 4; ++count) {
    uint64_t number = 0;
    if (!places.ReadVarint64(&number) || number > file_size) return Footer::kGarbled;
  }
  return Footer::kSound;
}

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
    : file_(RocksDbOptions({}, [](const rocksdb::Status&) {})),
      footer_(ReadFooter(path)),
      opened_(footer_ == Footer::kSound || footer_ == Footer::kNewer
                  ? file_.Open(path)
                  : rocksdb::Status::Corruption("bad footer")) {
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
