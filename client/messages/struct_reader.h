// Reads the structs of a caller that was built with any version of esmclient.h.
//
// For that to work, a member is only ever added at the end, at an offset no less than the struct's
// earlier size and with no padding after that size, and its zero must mean what its absence meant.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace esm::client {

// Keeps the first fault, and gives empty values in place of faulty ones.
class StructReader {
 public:
  // Members that the caller's version lacks come out as zero.
  template <typename Struct>
  Struct Read(std::string_view name, const Struct* given) {
    Struct copy = {};
    if (given == nullptr) {
      Fail(name, "is NULL");
    } else if (CheckSize(name, given, given->struct_size, sizeof(Struct))) {
      std::memcpy(&copy, given, std::min(given->struct_size, sizeof(Struct)));
    }
    return copy;
  }

  // The elements are as far apart as the caller's version of them is long.
  template <typename Struct, typename Visit>
  void ForEach(std::string_view name, const Struct* first, size_t count, Visit visit) {
    if (Span(name, first, count).empty()) return;
    const auto* bytes = reinterpret_cast<const std::byte*>(first);
    for (size_t i = 0; i < count && status_.ok(); ++i) {
      visit(Read(name, reinterpret_cast<const Struct*>(bytes + i * first->struct_size)));
    }
  }

  template <typename Element>
  std::span<const Element> Span(std::string_view name, const Element* data, size_t count) {
    if (count > 0 && data == nullptr) {
      Fail(name, "is NULL, but its length is not zero");
    } else if (count > kLongestArray) {
      Fail(name, "is longer than " + std::to_string(kLongestArray));
    } else {
      return {data, count};
    }
    return {};
  }

  void Fail(std::string_view name, const std::string& fault) {
    status_.Update(absl::InvalidArgumentError(std::string(name) + ": " + fault));
  }

  const absl::Status& status() const { return status_; }

 private:
  static constexpr size_t kLongestArray = 65535;
  static constexpr size_t kLongestStruct = 4096;

  bool CheckSize(std::string_view name, const void* given, size_t size, size_t known_size) {
    if (size <= sizeof(size_t) || size > kLongestStruct || size % alignof(size_t) != 0) {
      Fail(name, "struct_size is " + std::to_string(size) + "; set it to the struct's sizeof");
      return false;
    }
    const std::string_view bytes(static_cast<const char*>(given), size);
    if (bytes.find_first_not_of('\0', known_size) != std::string_view::npos) {
      Fail(name, "sets a member that this version of the library does not have");
      return false;
    }
    return true;
  }

  absl::Status status_;
};

}  // namespace esm::client
