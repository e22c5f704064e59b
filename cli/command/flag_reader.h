// Reads the value of a flag as a policy file's is read, so that it is spelled alike in both.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "cli/command/command.h"
#include "google/protobuf/generated_enum_reflection.h"
#include "policy/gate/inclusion.h"
#include "policy/yaml/schema.h"
#include "policy/yaml/values.h"

namespace esm::cli {

// Each call leaves its target as it is if the flag was not given, or is wrong.
class FlagReader {
 public:
  template <typename Parse, typename Target>
  void Read(std::string_view flag, const std::string& text, Parse parse, Target& target) {
    if (text.empty()) return;
    if (const auto value = parse(text); value.ok()) {
      target = static_cast<Target>(*value);
    } else {
      Fail(absl::StrFormat("%s: %s", flag, value.status().message()));
    }
  }

  // For an enum of the API.
  template <typename Enum>
  void ReadEnum(std::string_view flag, const std::string& text, Enum& target) {
    const auto& type = *google::protobuf::GetEnumDescriptor<Enum>();
    Read(flag, text, [&](std::string_view word) { return policy::ParseEnum(word, type); }, target);
  }

  // The same, for the setter of a field.
  template <typename Enum>
  Enum EnumOr(Enum otherwise, std::string_view flag, const std::string& text) {
    ReadEnum(flag, text, otherwise);
    return otherwise;
  }

  void CheckRange(std::string_view flag, std::optional<int64_t> value, int64_t max) {
    if (!value || (*value >= 0 && *value <= max)) return;
    Fail(absl::StrFormat("%s: must be 0 to %d", flag, max));
  }

  void Fail(const std::string& message) { status_.Update(UsageError(message)); }

  // A usage error for the first flag that was wrong.
  const absl::Status& status() const { return status_; }

 private:
  absl::Status status_;
};

class ReleaseFlag {
 public:
  Flag flag() { return {"--release", "N", &number_, "Whose inclusion rules apply: 16, 17 or 18"}; }

  absl::StatusOr<policy::Release> Get() const {
    if (number_ < 16 || number_ > 18) return UsageError("--release: must be 16, 17 or 18");
    return static_cast<policy::Release>(number_);
  }

 private:
  int64_t number_ = 16;
};

}  // namespace esm::cli
