// Loads policies for tests, and says what came of it.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "policy/file/load.h"

namespace esm::policy {

// One a line, without the file's name if it is the policy's. Few of these policies have an
// emergency APN, so the warning of that is left out.
inline std::string Diagnostics(const std::string& text) {
  std::string lines;
  for (const Diagnostic& diagnostic : ParsePolicy(text, "").diagnostics) {
    if (diagnostic.warning.name == warning::kNoEmergencyApn.name) continue;
    lines += diagnostic.ToString().substr(diagnostic.file.empty() ? 1 : 0) + '\n';
  }
  return lines;
}

// Ends the test if it does not load.
inline std::shared_ptr<const Policy> Load(const std::string& text) {
  const LoadedPolicy loaded = ParsePolicy(text);
  if (loaded.policy == nullptr) throw std::runtime_error(Diagnostics(text));
  return loaded.policy;
}

inline nas::Digits Digits(const std::string& text) { return nas::Digits::Parse(text).value(); }

// One line, so that what follows it is on line 2.
inline const std::string kApns = "apns: {internet: , ims: }\n";

}  // namespace esm::policy
