// Reads a data directory from its table files and logs alone. It needs no manifest, since a chunk's
// number says where it belongs, and it changes nothing.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "esm/v1/record.pb.h"
#include "storage/disk/files.h"

namespace esm::storage {

// What the files say, to check RocksDB against: it passes over some damage without a word.
struct Survey {
  static Survey Of(const std::string& directory, const DatabaseFiles& files);

  // One above the highest number of a chunk in any file.
  uint64_t chunks_end = 0;
  // The logs that end in a part of a write, and how many bytes those ends have.
  std::vector<std::string> torn_logs;
  uint64_t torn_bytes = 0;
  // One that RocksDB would misread: a log or a manifest that is damaged before its end, or a table
  // file with a garbled footer. Empty if there is none.
  std::string unsafe_file;
};

struct Salvaged {
  bool whole() const { return missing == 0 && faults.empty(); }
  // The faults, and how many writes were read and lost.
  std::string Describe() const;

  uint64_t chunks = 0;
  // Those that the numbers of the others prove to have been there.
  uint64_t missing = 0;
  // What is wrong with each damaged file.
  std::vector<std::string> faults;
};

// Gives each chunk that can be read, in order. Every entry of it decodes. Damage is no error, but a
// newer format and another program's database are.
absl::StatusOr<Salvaged> Salvage(const std::string& directory,
                                 const std::function<void(v1::StoredChunk&)>& take);

}  // namespace esm::storage
