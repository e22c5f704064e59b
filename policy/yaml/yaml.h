// A YAML document as a plain tree that knows where each value stood, within limits that a hostile
// file cannot get around.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "policy/yaml/diagnostic.h"

namespace esm::policy {

inline constexpr size_t kMaxYamlDepth = 32;
// Keys and values, with each alias counted as what it stands for.
inline constexpr size_t kMaxYamlNodes = 3'000'000;

struct Node {
  enum class Kind : uint8_t {
    kNull,
    kScalar,
    kList,
    // Its children are its keys, and the one child of each key is its value.
    kMap,
    // Its fault has been reported.
    kFaulty,
  };

  Kind kind = Kind::kNull;
  Place place;
  // What Conform() read from a number, a boolean or an enum value.
  uint32_t number = 0;
  // Of a scalar, as it was written: a number keeps its leading zeros.
  std::string text;
  std::vector<Node> children;

  // Of a key.
  const Node& value() const { return children.front(); }
  Node& value() { return children.front(); }

  // The rest is for a map. A faulty value counts for Has() alone.
  bool Has(std::string_view key) const;
  const Node* Find(std::string_view key) const;
  // The children of that key's value, if there is one.
  std::span<const Node> Each(std::string_view key) const;
  bool Flag(std::string_view key, bool otherwise = false) const;
};

// Expands aliases and merge keys, and reports duplicate keys. Empty if there is no tree to check.
std::optional<Node> ParseYaml(std::string_view bytes, Report& report);

}  // namespace esm::policy
