#include "policy/yaml/schema.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "esm/v1/policy.pb.h"
#include "google/protobuf/descriptor.h"
#include "policy/yaml/text.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::EnumDescriptor;
using google::protobuf::FieldDescriptor;
using Kind = Node::Kind;

std::string Spelling(const EnumDescriptor& type, int index) {
  // The first value of every enum is PREFIX_UNSPECIFIED.
  const size_t prefix_size = type.value(0)->name().rfind('_') + 1;
  return absl::AsciiStrToLower(type.value(index)->name().substr(prefix_size));
}

absl::StatusOr<int> ParseCauseNumber(std::string_view text) {
  const absl::StatusOr<uint32_t> number = ParseNumber(text.substr(text.starts_with('#') ? 1 : 0));
  if (number.ok() && *number != 0 && v1::EsmCause_IsValid(static_cast<int>(*number))) {
    return *number;
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s is not an ESM cause (TS 24.301 9.9.4.4); `esmctl causes` lists them", Quote(text)));
}

// Other names that have one meaning, folded, and the values of the API that they stand for.
constexpr auto kAliases = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"lte", "RAT_WB_EUTRAN"},
    {"eutran", "RAT_WB_EUTRAN"},
    {"catm", "RAT_LTE_M"},
    {"catm1", "RAT_LTE_M"},
    {"catm2", "RAT_LTE_M"},
    {"ltecatm", "RAT_LTE_M"},
    {"ltecatm1", "RAT_LTE_M"},
    {"emtc", "RAT_LTE_M"},
    {"catnb", "RAT_NB_IOT"},
    {"catnb1", "RAT_NB_IOT"},
    {"catnb2", "RAT_NB_IOT"},
    {"dualstack", "PDN_TYPE_IPV4V6"},
    {"ipv4ipv6", "PDN_TYPE_IPV4V6"},
    {"monday", "DAY_MON"},
    {"tuesday", "DAY_TUE"},
    {"tues", "DAY_TUE"},
    {"wednesday", "DAY_WED"},
    {"thursday", "DAY_THU"},
    {"thurs", "DAY_THU"},
    {"friday", "DAY_FRI"},
    {"saturday", "DAY_SAT"},
    {"sunday", "DAY_SUN"},
});

// Puts its days in place of "mon-fri", or of "fri-mon". Which days are a weekend varies by country.
void SpellOutDays(std::vector<Node>& items, const EnumDescriptor& type) {
  constexpr int kDaysInAWeek = 7;
  std::vector<Node> days;
  for (Node& item : items) {
    const std::pair<std::string, std::string> ends = absl::StrSplit(
        absl::StrReplaceAll(item.text, {{"..", "-"}, {"\u2013", "-"}, {" to ", "-"}}),
        absl::MaxSplits('-', 1));
    const absl::StatusOr<int> first = ParseEnum(ends.first, type);
    const absl::StatusOr<int> last =
        ends.second.empty() ? absl::NotFoundError("") : ParseEnum(ends.second, type);
    if (first.ok() && last.ok()) {
      for (int day = *first; day != *last; day = day % kDaysInAWeek + 1) {
        days.push_back({.kind = Kind::kScalar, .place = item.place, .text = Spelling(type, day)});
      }
      item.text = ends.second;
    }
    days.push_back(std::move(item));
  }
  items = std::move(days);
}

std::vector<std::string> Keys(const Descriptor& type) {
  std::vector<std::string> keys;
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i) != BareField(type)) keys.emplace_back(type.field(i)->name());
  }
  return keys;
}

// Makes `node` the only child of a new node in its place.
void Wrap(Node& node, Kind kind, std::string text = "") {
  Node parent = {.kind = kind, .place = node.place, .text = std::move(text)};
  parent.children.push_back(std::move(node));
  node = std::move(parent);
}

// `name` is always the key that the node stands under, for messages.
class Checker {
 public:
  explicit Checker(Report& report) : report_(report) {}

  void CheckMessage(Node& node, const Descriptor& type, std::string_view name) {
    if (node.kind == Kind::kMap) {
      for (Node& key : node.children) CheckKey(key, type);
      std::erase_if(node.children, [](const Node& key) { return key.text.empty(); });
      return CheckNeeded(node, type);
    }
    const FieldDescriptor* bare = BareField(type);
    if (bare == nullptr) {
      return Refuse(node, name, absl::StrFormat("takes keys, as in {%s: ...}", Keys(type).front()));
    }
    CheckField(node, *bare, name);
    if (node.kind == Kind::kFaulty) return;
    Wrap(node, Kind::kScalar, std::string(bare->name()));
    Wrap(node, Kind::kMap);
  }

 private:
  void Refuse(Node& node, std::string_view name, std::string_view fault) {
    if (node.kind == Kind::kFaulty) return;
    report_.Error(node.place, "%s %s", Quote(name),
                  node.kind == Kind::kNull ? "has no value" : fault);
    node.kind = Kind::kFaulty;
  }

  // Empties the text of a key that is to be dropped.
  void CheckKey(Node& key, const Descriptor& type) {
    const FieldDescriptor* field = type.FindFieldByName(key.text);
    if (field != nullptr && field != BareField(type)) {
      return CheckField(key.value(), *field, key.text);
    }
    if (report_.full()) return key.text.clear();
    const std::vector<std::string> keys = Keys(type);
    report_.Error(key.place, "unknown key %s%s", Quote(key.text), Suggest(key.text, keys));
    // The key that was meant is not reported as missing too.
    key.text = Nearest(key.text, keys);
    key.value().kind = Kind::kFaulty;
  }

  void CheckNeeded(const Node& node, const Descriptor& type) {
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor& field = *type.field(i);
      if (field.options().GetExtension(v1::needed) && !node.Has(field.name())) {
        report_.Error(node.place, "%s is missing", Quote(field.name()));
      }
    }
  }

  void CheckField(Node& node, const FieldDescriptor& field, std::string_view name) {
    if (node.kind == Kind::kFaulty) return;
    if (field.is_map()) return CheckMap(node, *field.message_type()->map_value(), name);
    if (field.is_repeated()) return CheckList(node, field, name);
    CheckValue(node, field, name);
  }

  bool IsTooLong(Node& node, const FieldDescriptor& items, std::string_view name) {
    if (!HasKeys(items) || node.children.size() <= kMaxEntries) return false;
    Refuse(node, name, absl::StrFormat("is over the limit of %d entries", kMaxEntries));
    return true;
  }

  void CheckMap(Node& node, const FieldDescriptor& values, std::string_view name) {
    // What is left when every entry is commented out.
    if (node.kind == Kind::kNull) node.kind = Kind::kMap;
    if (node.kind != Kind::kMap) return Refuse(node, name, "takes entries, as in {name: ...}");
    if (IsTooLong(node, values, name)) return;
    for (Node& key : node.children) {
      if (key.value().kind == Kind::kNull && HasKeys(values)) key.value().kind = Kind::kMap;
      CheckValue(key.value(), values, key.text);
      // The name stays known, so that its uses are not reported too.
      if (key.value().kind == Kind::kFaulty) key.value().children.clear();
    }
  }

  void CheckList(Node& node, const FieldDescriptor& field, std::string_view name) {
    if (node.kind == Kind::kNull && HasKeys(field)) node.kind = Kind::kList;
    if (node.kind != Kind::kList) Wrap(node, Kind::kList);
    if (IsTooLong(node, field, name)) return;
    if (field.enum_type() != nullptr && field.enum_type()->name() == "Day" && !report_.full()) {
      SpellOutDays(node.children, *field.enum_type());
    }
    for (Node& item : node.children) CheckValue(item, field, name);
    const size_t dropped =
        std::erase_if(node.children, [](const Node& item) { return item.kind == Kind::kFaulty; });
    if (dropped > 0 && node.children.empty()) node.kind = Kind::kFaulty;
  }

  void CheckValue(Node& node, const FieldDescriptor& field, std::string_view name) {
    if (HasKeys(field)) return CheckMessage(node, *field.message_type(), name);
    if (node.kind != Kind::kScalar) return Refuse(node, name, "takes a plain value here");
    if (node.text.empty()) return Refuse(node, name, "has no value");
    if (!IsUtf8(node.text)) return Refuse(node, name, "is not valid UTF-8; save the file as UTF-8");
    if (const absl::StatusOr<uint32_t> number = NumberOf(node.text, field); number.ok()) {
      node.number = *number;
    } else {
      report_.Error(node.place, std::string(number.status().message()));
      node.kind = Kind::kFaulty;
    }
  }

  absl::StatusOr<uint32_t> NumberOf(std::string_view text, const FieldDescriptor& field) const {
    if (report_.full()) return absl::CancelledError();
    switch (field.cpp_type()) {
      case FieldDescriptor::CPPTYPE_UINT32: return ParseNumber(text);
      case FieldDescriptor::CPPTYPE_BOOL: return ParseBool(text);
      case FieldDescriptor::CPPTYPE_ENUM: return ParseEnum(text, *field.enum_type());
      default: return 0;
    }
  }

  Report& report_;
};

}  // namespace

bool Conform(Node& root, const Descriptor& type, Report& report) {
  if (root.kind != Kind::kMap) {
    report.Error(root.place, "the file must hold keys and values, as in \"%s: ...\"",
                 Keys(type).front());
    return false;
  }
  std::erase_if(root.children, [](const Node& key) {
    return key.text.starts_with("x-") || key.text == "$schema";
  });
  Checker(report).CheckMessage(root, type, "");
  return true;
}

const FieldDescriptor* BareField(const Descriptor& type) {
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i)->options().GetExtension(v1::bare)) return type.field(i);
  }
  return nullptr;
}

bool HasKeys(const FieldDescriptor& field) {
  return field.message_type() != nullptr &&
         field.message_type()->well_known_type() != Descriptor::WELLKNOWNTYPE_DURATION;
}

std::vector<std::string> Spellings(const EnumDescriptor& type) {
  std::vector<std::string> spellings;
  for (int i = 1; i < type.value_count(); ++i) spellings.push_back(Spelling(type, i));
  return spellings;
}

absl::StatusOr<int> ParseEnum(std::string_view text, const EnumDescriptor& type) {
  const std::string folded = Fold(text);
  const bool is_cause = &type == v1::EsmCause_descriptor();
  if (is_cause && !folded.empty() && absl::ascii_isdigit(folded.front())) {
    return ParseCauseNumber(text);
  }
  for (int i = 1; i < type.value_count(); ++i) {
    if (folded == Fold(Spelling(type, i))) return type.value(i)->number();
  }
  // Or as the API's JSON has it.
  const auto* alias =
      std::ranges::find_if(kAliases, [&](const auto& each) { return each.first == folded; });
  const auto* value =
      type.FindValueByName(std::string(alias == kAliases.end() ? text : alias->second));
  if (value != nullptr && value->number() != 0) return value->number();

  const std::string advice = Suggest(text, Spellings(type));
  return absl::InvalidArgumentError(
      absl::StrFormat("unknown %s %s%s", is_cause ? "ESM cause" : "value", Quote(text),
                      advice.empty() ? "; `esmctl causes` lists them" : advice));
}

}  // namespace esm::policy
