// Reads the `when` of a rule or an APN replacement.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "policy/file/lists.h"
#include "policy/model/condition.h"
#include "policy/model/enum_set.h"
#include "policy/yaml/diagnostic.h"
#include "policy/yaml/values.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

class WhenReader {
 public:
  WhenReader(Lists& lists, Report& report) : lists_(lists), report_(report) {}

  // Null matches everything.
  Condition ReadWhen(const Node* when);

 private:
  template <typename Set, typename Value>
  std::shared_ptr<const Set> MakeSet(std::vector<Value> values, Place place);
  template <typename Set, typename Parse>
  AnyOf<Set> ReadSets(const Node& when, std::string_view key, Parse parse);
  template <typename Set, typename Parse>
  std::shared_ptr<const Set> NamedSet(const Node& reference, std::string_view key, Parse parse);

  Lists& lists_;
  Report& report_;
  // By key and list, so that rules share them. The key decides the type.
  std::map<std::pair<std::string_view, std::string>, std::shared_ptr<const void>> named_sets_;
  size_t list_uses_ = 0;
  // A range is held as all its values.
  size_t range_values_ = 0;
};

// For an enum that is numbered as the schema's.
template <typename Enum>
EnumSet<Enum> ReadEnums(const Node& map, std::string_view key, Report& report) {
  EnumSet<Enum> set;
  for (const Node& item : ReadNonEmpty(map, key, report)) set.Add(static_cast<Enum>(item.number));
  return set;
}

// The parser of a number within `bounds`.
inline auto NumberIn(NumberBounds bounds) {
  return [bounds](std::string_view text) {
    return ParseBetween(text, bounds.min, bounds.max, bounds.what);
  };
}

}  // namespace esm::policy
