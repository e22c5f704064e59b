// The directory that holds a database, as far as it can be judged without RocksDB.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace esm::storage {

// Holds the directory's lock. RocksDB's own would lapse while a failed database is reopened.
class DataDirectory {
 public:
  // Creates it if need be. Changes nothing that is in it.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Lock(const std::string& path);
  static bool IsLocked(const std::string& path);
  ~DataDirectory();
  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;

  const std::string& path() const { return path_; }
  // Takes its list of files to the disk.
  absl::Status Sync() const;

  // Such as "damaged-20300101T000000Z". No folder in it has that name yet.
  std::string NewFolderName(std::string_view prefix, absl::Time now) const;
  // Gives these files a second name in a folder of the directory, which outlasts their deletion.
  absl::Status KeepAside(const std::vector<std::string>& names, const std::string& folder) const;

 private:
  DataDirectory(std::string path, int descriptor);

  std::string path_;
  int descriptor_;
};

}  // namespace esm::storage
