#include "policy/yaml/yaml.h"

#include <algorithm>
#include <istream>
#include <streambuf>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "policy/yaml/text.h"
#include "policy/yaml/yaml_slips.h"
#include "yaml-cpp/eventhandler.h"
#include "yaml-cpp/exceptions.h"
#include "yaml-cpp/parser.h"

namespace esm::policy {
namespace {

using Kind = Node::Kind;

Place PlaceOf(const YAML::Mark& mark) {
  return {std::max(mark.line, 0) + 1, std::max(mark.column, 0) + 1};
}

// An exception is the only way to stop yaml-cpp.
[[noreturn]] void Stop(const YAML::Mark& mark, const std::string& message) {
  throw YAML::Exception(mark, message);
}

// Feeds yaml-cpp. Its scanner queues every token of a [...] or {...} that might turn out to be a
// key before it gives a single event, so limits on events alone would not bound its memory.
class Source final : public std::streambuf {
 public:
  explicit Source(std::string& text) : text_(text) {}

  void NoteEvent() { backlog_ = 0; }

 private:
  // Enough for JSON with a list of a million strings.
  static constexpr size_t kMaxBacklog = 4'400'000;
  static constexpr size_t kBlockSize = 4096;

  // About how many tokens the next character can start.
  size_t Weigh(unsigned char c) {
    const bool is_quote = c == '"' || c == '\'';
    // What looks like a comment may be inside quotes, and so ends at one.
    in_comment_ = (in_comment_ || (c == '#' && previous_ <= ' ')) && c != '\n' && !is_quote;
    const unsigned char previous = std::exchange(previous_, c);
    if (in_comment_) return 0;
    if (c == '[' || c == '{') return 4;
    if (is_quote || c == ',' || c == ':' || c == ']' || c == '}') return 1;
    const bool starts_word = c > ' ' && (previous <= ' ' || previous == ',' || previous == ':');
    return starts_word || c == '!' ? 2 : 0;
  }

  int_type underflow() override {
    if (served_ == text_.size()) return traits_type::eof();
    const size_t end = std::min(served_ + kBlockSize, text_.size());
    for (size_t i = served_; i < end; ++i) backlog_ += Weigh(text_[i]);
    if (backlog_ > kMaxBacklog) {
      Stop(YAML::Mark(), "too much is inside one [...] or {...}; move long lists to list files");
    }
    setg(text_.data(), text_.data() + served_, text_.data() + end);
    served_ = end;
    return traits_type::to_int_type(*gptr());
  }

  std::string& text_;
  size_t served_ = 0;
  size_t backlog_ = 0;
  unsigned char previous_ = ' ';
  bool in_comment_ = false;
};

class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, Source& source, Report& report)
      : text_(text), source_(source), report_(report) {}

  Node& root() { return root_; }
  const YAML::Mark& last_mark() const { return last_mark_; }

  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Node node = Start(Kind::kNull, mark);
    if (AwaitsValue()) {
      // The mark is that of whatever comes next.
      const Node& key = open_.back().node.children.back();
      node.place = key.place;
      if (HasCauseInComment(text_, last_key_)) {
        report_.Error(key.place, "%s has no value: %s", Quote(key.text), kCauseInComment);
        node.kind = Kind::kFaulty;
      }
    }
    Finish(std::move(node), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = Start(Kind::kScalar, mark, value.size());
    node.text = Trim(value);
    if (!AwaitsValue()) last_key_ = mark.pos;
    Finish(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) Stop(mark, "an alias may not be inside its own anchor");
    Finish(Copy(found->second, mark, open_.size()), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open_.push_back({Start(Kind::kList, mark), anchor});
  }
  void OnSequenceEnd() override { Close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open_.push_back({Start(Kind::kMap, mark), anchor});
  }
  void OnMapEnd() override {
    DropBadKeys(open_.back().node);
    Merge(open_.back().node);
    Close();
  }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    bool awaits_value = false;
  };

  bool AwaitsValue() const { return !open_.empty() && open_.back().awaits_value; }

  void Charge(const YAML::Mark& mark, size_t depth, size_t bytes) {
    if (depth > kMaxYamlDepth) {
      Stop(mark, absl::StrFormat("nested deeper than the limit of %d levels", kMaxYamlDepth));
    }
    if (++nodes_ > kMaxYamlNodes) {
      Stop(mark, absl::StrFormat("over the limit of %d keys and values, with aliases expanded",
                                 kMaxYamlNodes));
    }
    bytes_ += bytes;
    if (bytes_ > kMaxFileSize) {
      Stop(mark,
           absl::StrFormat("over the limit of %d MiB, with aliases expanded", kMaxFileSize >> 20));
    }
  }

  Node Start(Kind kind, const YAML::Mark& mark, size_t bytes = 0) {
    source_.NoteEvent();
    last_mark_ = mark;
    Charge(mark, open_.size(), bytes);
    return {.kind = kind, .place = PlaceOf(mark)};
  }

  Node Copy(const Node& node, const YAML::Mark& mark, size_t depth) {
    source_.NoteEvent();
    Charge(mark, depth, node.text.size());
    Node copy = {.kind = node.kind, .place = node.place, .text = node.text};
    copy.children.reserve(node.children.size());
    // A key is no level of its own.
    if (node.kind != Kind::kMap) ++depth;
    for (const Node& child : node.children) copy.children.push_back(Copy(child, mark, depth));
    return copy;
  }

  void Close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    Finish(std::move(closed.node), closed.anchor);
  }

  void Finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = Copy(node, last_mark_, 0);
    if (open_.empty()) return SetRoot(std::move(node));
    Open& parent = open_.back();
    (parent.awaits_value ? parent.node.children.back() : parent.node)
        .children.push_back(std::move(node));
    parent.awaits_value = parent.node.kind == Kind::kMap && !parent.awaits_value;
  }

  void SetRoot(Node node) {
    if (root_.kind == Kind::kNull) {
      root_ = std::move(node);
    } else if (node.kind != Kind::kNull) {
      report_.Error(node.place, "a second YAML document starts here; a file may hold only one");
    }
  }

  void DropBadKeys(Node& map) {
    absl::flat_hash_map<std::string, int> lines;
    std::erase_if(map.children, [&](const Node& key) {
      if (key.kind != Kind::kScalar) {
        report_.Error(key.place, "a key must be a word or a number");
        return true;
      }
      const auto [first, is_new] = lines.emplace(key.text, key.place.line);
      if (!is_new) {
        report_.Error(key.place, "duplicate key %s, first given on line %d", Quote(key.text),
                      first->second);
      }
      return !is_new;
    });
  }

  // "<<: *anchor" adds the keys that the map lacks. yaml-cpp does not know of it.
  void Merge(Node& map) {
    const auto merge = std::ranges::find(map.children, std::string_view("<<"), &Node::text);
    if (merge == map.children.end()) return;
    std::vector<Node> sources =
        std::move(merge->value().kind == Kind::kList ? merge->value().children : merge->children);
    map.children.erase(merge);
    absl::flat_hash_set<std::string> present;
    for (const Node& key : map.children) present.insert(key.text);
    for (Node& source : sources) {
      if (source.kind != Kind::kMap) {
        report_.Error(source.place, "\"<<\" can only merge keys and their values");
        continue;
      }
      for (Node& key : source.children) {
        if (present.insert(key.text).second) map.children.push_back(std::move(key));
      }
    }
  }

  std::string_view text_;
  Source& source_;
  Report& report_;
  Node root_;
  std::vector<Open> open_;
  absl::flat_hash_map<YAML::anchor_t, Node> anchors_;
  YAML::Mark last_mark_;
  size_t last_key_ = 0;
  size_t nodes_ = 0;
  size_t bytes_ = 0;
};

std::optional<uint32_t> ReadSurrogate(std::string_view text, uint32_t first) {
  uint32_t code = 0;
  if (text.size() < 6 || !text.starts_with("\\u") ||
      !absl::SimpleHexAtoi(std::string(text.substr(2, 4)), &code) || (code & 0xFC00) != first) {
    return std::nullopt;
  }
  return code - first;
}

// JSON escapes a character beyond U+FFFF as two halves, which yaml-cpp refuses.
void JoinSurrogatePairs(std::string& text) {
  if (text.find("\\u") == std::string::npos) return;
  std::string joined;
  for (std::string_view rest = text; !rest.empty();) {
    const std::optional<uint32_t> high = ReadSurrogate(rest, 0xD800);
    if (const auto low = high ? ReadSurrogate(rest.substr(6), 0xDC00) : std::nullopt) {
      absl::StrAppendFormat(&joined, "\\U%08X", 0x10000 + (*high << 10) + *low);
      rest.remove_prefix(12);
    } else {
      const std::string_view piece = rest.substr(0, rest.starts_with("\\\\") ? 2 : 1);
      joined += piece;
      rest.remove_prefix(piece.size());
    }
  }
  text = std::move(joined);
}

const Node* FindKey(const Node& map, std::string_view key) {
  const auto found = std::ranges::find(map.children, key, &Node::text);
  return found == map.children.end() ? nullptr : &*found;
}

}  // namespace

bool Node::Has(std::string_view key) const { return FindKey(*this, key) != nullptr; }

const Node* Node::Find(std::string_view key) const {
  const Node* found = FindKey(*this, key);
  return found == nullptr || found->value().kind == Kind::kFaulty ? nullptr : &found->value();
}

std::span<const Node> Node::Each(std::string_view key) const {
  const Node* found = Find(key);
  return found == nullptr ? std::span<const Node>() : found->children;
}

bool Node::Flag(std::string_view key, bool otherwise) const {
  const Node* found = Find(key);
  return found == nullptr ? otherwise : found->number != 0;
}

std::optional<Node> ParseYaml(std::string_view bytes, Report& report) {
  absl::StatusOr<std::string> text = DecodeText(bytes);
  if (!text.ok()) {
    report.Error({}, std::string(text.status().message()));
    return std::nullopt;
  }
  WarnOfCausesInComments(*text, report);
  JoinSurrogatePairs(*text);
  // yaml-cpp overlooks a quote that is never closed, unless the file ends within a line.
  text->resize(text->find_last_not_of(" \t\n") + 1);
  Source source(*text);
  std::istream stream(&source);
  TreeBuilder builder(*text, source, report);
  try {
    YAML::Parser parser(stream);
    // After a stray comma, yaml-cpp finds empty documents for ever.
    constexpr int kMostDocuments = 4;
    for (int count = 0; parser.HandleNextDocument(builder); ++count) {
      if (count == kMostDocuments) Stop(builder.last_mark(), "not valid YAML: unexpected text");
    }
  } catch (const YAML::ParserException& error) {
    if (error.msg == YAML::ErrorMsg::EOF_IN_SCALAR) {
      report.Error(PlaceOf(builder.last_mark()), "a quote here or below is never closed");
    } else {
      report.Error(PlaceOf(error.mark),
                   ExplainSyntaxError(error.msg, *text, error.mark.pos - error.mark.column));
    }
    return std::nullopt;
  } catch (const YAML::Exception& error) {
    report.Error(PlaceOf(error.mark), error.msg);
    return std::nullopt;
  }
  Node& root = builder.root();
  if (root.kind == Kind::kNull || (root.kind == Kind::kMap && root.children.empty())) {
    report.Error({}, "the file is empty");
    return std::nullopt;
  }
  return std::move(root);
}

}  // namespace esm::policy
