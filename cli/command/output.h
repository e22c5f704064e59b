// What every subcommand needs in order to print.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "policy/yaml/text.h"

namespace google::protobuf {
class Message;
}

namespace esm::cli {

using policy::Printable;
using policy::ShowName;

// One line on standard error, unless it is empty.
void PrintWarning(std::string_view warning);

// "1 record", "2 records".
std::string Count(uint64_t count, std::string_view noun);

std::string Hex(std::string_view bytes);

// One line in the JSON mapping of Protobuf, with the field names of the .proto file.
std::string ToJson(const google::protobuf::Message& message);

// A line on standard error that shows long work going on. It appears only at a terminal, and only
// once the work has taken a while; it is erased at the end.
class Progress {
 public:
  // `total` is zero if it is not known.
  explicit Progress(std::string what, int64_t total = 0);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  // Cheap enough to call for every item.
  void Update(int64_t done);
  // Makes way for other output, until a later update.
  void Erase();

 private:
  std::string what_;
  int64_t total_;
  absl::Time next_update_;
  bool shown_ = false;
};

}  // namespace esm::cli
