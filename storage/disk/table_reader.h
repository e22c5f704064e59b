// Reads one table file of RocksDB by itself, past any damaged blocks.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "rocksdb/iterator.h"
#include "rocksdb/sst_file_reader.h"

namespace esm::storage {

enum class Footer : uint8_t {
  // As in a file that a crash has left unfinished.
  kMissing,
  // RocksDB must not see the file: it trusts the sizes in a footer, and may abort.
  kGarbled,
  kSound,
  // Of a version that only some releases of RocksDB can read.
  kNewer,
};

class TableReader {
 public:
  // Stands on the first row that can be read. Without the index at its end, a file has none.
  explicit TableReader(const std::string& path);

  // Null at the end.
  const rocksdb::Iterator* row() const { return rows_ && rows_->Valid() ? rows_.get() : nullptr; }
  void Next();
  // One above the number of the file's last chunk, or zero if that cannot be read.
  uint64_t ChunksEnd();

  Footer footer() const { return footer_; }
  // Why the file could not be opened.
  const rocksdb::Status& opened() const { return opened_; }
  // Some rows have been passed over.
  bool skipped() const { return skipped_; }

 private:
  void SkipDamage(uint64_t from);

  rocksdb::SstFileReader file_;
  Footer footer_;
  rocksdb::Status opened_;
  std::unique_ptr<rocksdb::Iterator> rows_;
  bool skipped_ = false;
};

}  // namespace esm::storage
