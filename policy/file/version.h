#pragma once

#include <string>
#include <string_view>

namespace esm::policy {

// Names the content of a policy file and its list files. With no list files, it is how the output
// of sha256sum starts.
class Version {
 public:
  explicit Version(std::string_view policy_file);

  void Add(std::string_view list_file);
  std::string ToString() const;

 private:
  std::string digest_;
};

}  // namespace esm::policy
