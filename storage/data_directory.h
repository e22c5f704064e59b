// The directory that holds a database, as far as it can be judged without RocksDB.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace esm::storage {

// Holds the directory's lock. RocksDB's own would lapse while a failed database is reopened.
class DataDirectory {
 public:
  // Creates it if need be, and checks its logs. Changes nothing that is in it.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Lock(const std::string& path);
  ~DataDirectory();
  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;

  const std::string& path() const { return path_; }
  // What it held when it was locked: any part of a database, and any of its table files.
  bool has_database() const { return has_database_; }
  bool has_tables() const { return has_tables_; }

  // The error that refuses the start, and says what to do.
  absl::Status Damaged(std::string_view how) const;

 private:
  DataDirectory(std::string path, int descriptor);
  absl::Status Inspect();
  absl::Status InspectFile(const std::string& name);

  std::string path_;
  int descriptor_;
  bool has_database_ = false;
  bool has_tables_ = false;
};

}  // namespace esm::storage
