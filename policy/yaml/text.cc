#include "policy/yaml/text.h"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace esm::policy {
namespace {

using namespace std::string_view_literals;

absl::Status CannotRead() {
  return absl::NotFoundError("cannot read the file: " + std::generic_category().message(errno));
}

absl::Status TooLarge() {
  return absl::OutOfRangeError(
      absl::StrFormat("the file is over the limit of %d MiB", kMaxFileSize >> 20));
}

// By the byte-order mark, or else by the zeros of a first character in ASCII (YAML 1.2, 5.2).
// Null for an encoding of single bytes.
const char* WideEncoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (!bytes.starts_with("\xFF\xFE") && bytes[1] != '\0') return nullptr;
  return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
}

absl::StatusOr<std::string> ToUtf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::UnimplementedError(absl::StrFormat("this system cannot read %s", encoding));
  }
  const absl::Cleanup close = [converter] { iconv_close(converter); };
  std::string text(bytes.size() / 2 * 3, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  if (in_left != 0) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the file starts as %s, but is not at byte %d", encoding, bytes.size() - in_left));
  }
  text.resize(text.size() - out_left);
  return text;
}

absl::Status CheckIsText(std::string_view text) {
  const auto* control = std::find_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; });
  if (control == text.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("this is not a text file: line %d has the byte 0x%02x",
                      std::count(text.begin(), control, '\n') + 1, *control));
}

// In place, since a file may hold millions of line ends.
void UnifyLineEnds(std::string& text) {
  size_t size = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[size++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(size);
}

// Unicode's controls, its spaces and separators other than U+0020, and its "default ignorable" code
// points other than the variation selectors.
constexpr auto kUnseen = std::to_array<std::pair<uint32_t, uint32_t>>({
    {0x0000, 0x001F}, {0x007F, 0x00A0}, {0x00AD, 0x00AD},   {0x034F, 0x034F},   {0x061C, 0x061C},
    {0x115F, 0x1160}, {0x1680, 0x1680}, {0x17B4, 0x17B5},   {0x180E, 0x180E},   {0x2000, 0x200F},
    {0x2028, 0x202F}, {0x205F, 0x206F}, {0x3000, 0x3000},   {0x3164, 0x3164},   {0xFEFF, 0xFEFF},
    {0xFFA0, 0xFFA0}, {0xFFF0, 0xFFFB}, {0x1BCA0, 0x1BCA3}, {0x1D173, 0x1D17A}, {0xE0000, 0xE007F},
});

bool IsUnseen(uint32_t point) {
  return std::ranges::any_of(kUnseen, [point](const auto& range) {
    return point >= range.first && point <= range.second;
  });
}

}  // namespace

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  // Opening a pipe that nobody writes to would otherwise wait for ever.
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) return CannotRead();
  const absl::Cleanup close_file = [file] { close(file); };
  if (fcntl(file, F_SETFL, 0) < 0) return CannotRead();

  std::string bytes;
  std::array<char, 1 << 16> block;
  while (true) {
    const ssize_t size = read(file, block.data(), block.size());
    if (size == 0) return bytes;
    if (size < 0 && errno == EINTR) continue;
    if (size < 0) return CannotRead();
    if (bytes.size() + size > kMaxFileSize) return TooLarge();
    bytes.append(block.data(), size);
  }
}

std::string PathFrom(const std::string& origin, const std::string& path) {
  return path.starts_with('/') ? path : origin.substr(0, origin.rfind('/') + 1) + path;
}

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  if (bytes.size() > kMaxFileSize) return TooLarge();
  const char* const encoding = WideEncoding(bytes);
  absl::StatusOr<std::string> text =
      encoding == nullptr ? std::string(bytes) : ToUtf8(bytes, encoding);
  if (!text.ok()) return text;
  // What pasting leaves behind, and nobody can see.
  absl::StrReplaceAll({{"\uFEFF", ""}, {"\u200B", ""}, {"\u00A0", " "}, {"\u202F", " "}}, &*text);
  UnifyLineEnds(*text);
  // The end-of-file mark of DOS.
  if (text->ends_with('\x1A')) text->pop_back();
  if (absl::Status status = CheckIsText(*text); !status.ok()) return status;
  return text;
}

std::optional<Character> FirstCharacter(std::string_view text) {
  constexpr auto kLeastOfSize = std::to_array<uint32_t>({0, 0, 0x80, 0x800, 0x10000});
  const auto first = static_cast<uint8_t>(text.front());
  const size_t size = std::countl_one(first);
  if (size == 0) return Character{first, 1};
  if (size == 1 || size > 4 || text.size() < size) return std::nullopt;
  uint32_t point = first & (0x7F >> size);
  for (const uint8_t next : text.substr(1, size - 1)) {
    if (std::countl_one(next) != 1) return std::nullopt;
    point = point << 6 | (next & 0x3F);
  }
  const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
  if (point < kLeastOfSize[size] || point > 0x10FFFF || surrogate) return std::nullopt;
  return Character{point, size};
}

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    const std::optional<Character> next = FirstCharacter(text);
    if (!next) return false;
    text.remove_prefix(next->size);
  }
  return true;
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
  while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
  return text;
}

std::string Fold(std::string_view text) {
  std::string folded;
  for (const char c : text) {
    if (absl::ascii_isalnum(c)) folded += absl::ascii_tolower(c);
  }
  return folded;
}

std::string Printable(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
    return std::string(text);
  }
  std::string printable;
  while (!text.empty()) {
    const std::optional<Character> next = FirstCharacter(text);
    const size_t size = next ? next->size : 1;
    // Persian, the scripts of India and emoji need the two joiners within a word.
    const bool joins = next && (next->point == 0x200C || next->point == 0x200D) &&
                       !printable.empty() && static_cast<uint8_t>(printable.back()) >= 0x80;
    if (joins || (next && !IsUnseen(next->point))) {
      printable += text.substr(0, size);
    } else if (size == 1) {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<uint8_t>(text.front()));
    } else if (size < 4) {
      absl::StrAppendFormat(&printable, "\\u%04x", next->point);
    } else {
      absl::StrAppendFormat(&printable, "\\U%08x", next->point);
    }
    text.remove_prefix(size);
  }
  return printable;
}

std::string ShowName(std::string_view name) {
  constexpr std::string_view kSpace = "\\x20";
  std::string shown = Printable(name);
  if (shown.ends_with(' ')) shown.replace(shown.size() - 1, 1, kSpace);
  if (shown.starts_with(' ')) shown.replace(0, 1, kSpace);
  return shown;
}

}  // namespace esm::policy
