// The `lists` of a policy. A list has no type of its own: its values are read as whatever the key
// that uses it takes.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "policy/file/list_file.h"
#include "policy/file/list_summary.h"
#include "policy/file/version.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/text.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// For all of a policy's lists together.
inline constexpr size_t kMaxListBytes = size_t{128} << 20;
inline constexpr size_t kMaxListValues = 5'000'000;
// Each use of a short list is filed in the index of the rules under all of its values.
inline constexpr size_t kMaxListUses = 50'000;

class Lists {
 public:
  // Reads the files, and adds them to `version`. `entries` must outlive this.
  Lists(std::span<const Node> entries, const FileReader& read, Version& version, Report& report);

  // Gives `take` each value of the list that `reference` ("$name") names, for use under `key`.
  // An error that it returns is reported at the value.
  void ForEach(const Node& reference, std::string_view key,
               absl::FunctionRef<absl::Status(std::string_view)> take);

  void WarnOfUnused() const;
  // Once every use has been read.
  std::vector<ListSummary> Summarize() const;

 private:
  struct List {
    const Node* entry;
    std::optional<ListFile> file;
    ListSummary summary;
  };

  std::optional<ListFile> Open(const Node& entry, const FileReader& read, Version& version);
  void Disown(List& list);
  void ReportUnknown(const Node& reference);

  Report& report_;
  std::map<std::string, List, std::less<>> lists_;
  size_t bytes_ = 0;
  size_t values_ = 0;
};

}  // namespace esm::policy
