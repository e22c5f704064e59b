#include "policy/yaml/outline.h"

#include <tuple>

#include "absl/hash/hash.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

size_t Mix(size_t a, size_t b) { return absl::Hash<std::tuple<size_t, size_t>>()({a, b}); }

size_t Digest(const Node& node) {
  size_t digest = absl::Hash<std::string>()(node.text);
  for (const Node& child : node.children) {
    // The order of keys means nothing.
    digest = node.kind == Node::Kind::kMap ? digest + Digest(child) : Mix(digest, Digest(child));
  }
  return digest;
}

}  // namespace

std::vector<Part> Outline(const Node& root) {
  std::vector<Part> parts;
  for (const Node& key : root.children) {
    const std::string& section = key.text;
    if (section == "rules" || section == "apn_replacements") {
      for (const Node& entry : key.value().children) {
        parts.push_back({section, entry.Find("name")->text, entry.place.line, Digest(entry)});
      }
    } else if (section == "apns" || section == "lists" || section == "causes") {
      for (const Node& entry : key.value().children) {
        parts.push_back(
            {section,
             section == "apns" ? ParseApnPattern(entry.text).value_or(entry.text) : entry.text,
             entry.place.line, Digest(entry.value())});
      }
    } else {
      parts.push_back({section, "", key.place.line, Digest(key.value())});
    }
  }
  return parts;
}

}  // namespace esm::policy
