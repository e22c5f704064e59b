#include "policy/file/lists.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "policy/lint/lint.h"
#include "policy/yaml/values.h"

namespace esm::policy {
namespace {

absl::StatusOr<ShrinkLimit> ParseShrinkLimit(std::string_view text) {
  if (text.ends_with('%')) {
    if (const auto part = ParseShare(text); part.ok()) return ShrinkLimit{.part = *part};
  } else if (const auto values = ParseNumber(text); values.ok()) {
    return ShrinkLimit{.values = *values};
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s is neither a number of values, as 100, nor a part of the list, as 10%%", Quote(text)));
}

}  // namespace

Lists::Lists(std::span<const Node> entries, const FileReader& read, Version& version,
             Report& report)
    : report_(report) {
  for (const Node& entry : entries) {
    List list = {&entry, Open(entry, read, version), {.name = entry.text}};
    const Node& source = entry.value();
    if (const Node* file = source.Find("file")) {
      list.summary.path = PathFrom(report.file(), file->text);
    }
    list.summary.max_shrink = Read(source.Find("max_shrink"), ParseShrinkLimit, report);
    if (list.file && IsMarkup(list.file->text)) Disown(list);
    lists_.emplace(entry.text, std::move(list));
  }
}

// Only a warning, since such a policy has always started a server. It is the reload that refuses.
void Lists::Disown(List& list) {
  list.summary.not_a_list = true;
  if (report_.failed()) return;
  report_.Add(
      {.severity = Diagnostic::Severity::kWarning,
       .file = list.file->path,
       .message = absl::StrFormat("this looks like a failed export, with neither a value nor "
                                  "the list's heading, so a reload refuses it: %s",
                                  Quote(Trim(list.file->text)))});
}

std::optional<ListFile> Lists::Open(const Node& entry, const FileReader& read, Version& version) {
  const Node& source = entry.value();
  if (source.kind != Node::Kind::kFaulty && !source.Has("values") && !source.Has("file")) {
    report_.Error(entry.place, "the list %s needs values or a \"file\"", Quote(entry.text));
  }
  const Node* name = source.Find("file");
  if (name == nullptr || bytes_ > kMaxListBytes || report_.full()) return std::nullopt;

  std::string path = PathFrom(report_.file(), name->text);
  absl::StatusOr<std::string> content = read(path);
  // A file that is too large has cost as much to read as one that just fits.
  bytes_ += content.ok()                           ? content->size()
            : absl::IsOutOfRange(content.status()) ? kMaxFileSize
                                                   : 0;
  if (content.ok() && bytes_ > kMaxListBytes) {
    content = absl::OutOfRangeError(absl::StrFormat(
        "the list files together are over the limit of %d MiB", kMaxListBytes >> 20));
  }
  if (content.ok()) {
    version.Add(*content);
    content = DecodeText(*content);
  }
  if (!content.ok()) {
    report_.Error(name->place, "%s: %s", Quote(name->text), content.status().message());
    return std::nullopt;
  }
  const Node* column = source.Find("column");
  return ListFile{std::move(path), *std::move(content), column == nullptr ? "" : column->text};
}

void Lists::ForEach(const Node& reference, std::string_view key,
                    absl::FunctionRef<absl::Status(std::string_view)> take) {
  const auto found = lists_.find(std::string_view(reference.text).substr(1));
  if (found == lists_.end()) return ReportUnknown(reference);
  List& list = found->second;
  size_t size = 0;

  const std::string& path = list.file ? list.file->path : report_.file();
  const auto offer = [&](std::string_view text, Place place) {
    ++size;
    if (++values_ > kMaxListValues) {
      report_.Error(reference.place, "the lists together are over the limit of %d values",
                    kMaxListValues);
      return false;
    }
    if (const absl::Status status = take(text); !status.ok()) {
      report_.Add({Diagnostic::Severity::kError, path, place.line, place.column,
                   std::string(status.message())});
    } else if (const std::optional<Slip> slip = FindSlip(key, text)) {
      report_.Add({Diagnostic::Severity::kWarning, path, place.line, place.column, slip->message,
                   slip->warning});
    }
    return !report_.full();
  };
  if (list.file) {
    ReadListFile(*list.file, key, report_, offer);
    if (HasOnlyOtherText(*list.file, key)) Disown(list);
  }
  for (const Node& value : list.entry->value().Each("values")) {
    if (!offer(value.text, value.place)) break;
  }
  list.summary.size = std::max(size, list.summary.size.value_or(0));
}

std::vector<ListSummary> Lists::Summarize() const {
  std::vector<ListSummary> summaries;
  summaries.reserve(lists_.size());
  for (const auto& [name, list] : lists_) summaries.push_back(list.summary);
  return summaries;
}

void Lists::ReportUnknown(const Node& reference) {
  if (report_.full()) return;
  std::vector<std::string> names;
  names.reserve(lists_.size());
  for (const auto& [name, list] : lists_) names.push_back("$" + name);
  report_.Error(reference.place, "%s is not under \"lists\"%s", Quote(reference.text),
                Suggest(reference.text, names));
}

void Lists::WarnOfUnused() const {
  for (const auto& [name, list] : lists_) {
    if (list.summary.size) continue;
    report_.Warn(warning::kUnusedList, list.entry->place,
                 "nothing uses this list; a \"when\" would name it as %s", Quote("$" + name));
  }
}

}  // namespace esm::policy
