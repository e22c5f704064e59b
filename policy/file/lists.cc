#include "policy/file/lists.h"

#include <utility>
#include <vector>

#include "absl/strings/str_format.h"

namespace esm::policy {

Lists::Lists(std::span<const Node> entries, const FileReader& read, Version& version,
             Report& report)
    : report_(report) {
  for (const Node& entry : entries) {
    lists_.emplace(entry.text, List{&entry, Open(entry, read, version)});
  }
}

std::optional<ListFile> Lists::Open(const Node& entry, const FileReader& read, Version& version) {
  const Node& source = entry.value();
  if (source.kind != Node::Kind::kFaulty && !source.Has("values") && !source.Has("file")) {
    report_.Error(entry.place,
                  absl::StrFormat("the list %s needs values or a \"file\"", Quote(entry.text)));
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
    report_.Error(name->place,
                  absl::StrFormat("%s: %s", Quote(name->text), content.status().message()));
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
  list.used = true;

  const std::string& path = list.file ? list.file->path : report_.file();
  const auto offer = [&](std::string_view text, Place place) {
    if (++values_ > kMaxListValues) {
      report_.Error(
          reference.place,
          absl::StrFormat("the lists together are over the limit of %d values", kMaxListValues));
      return false;
    }
    if (const absl::Status status = take(text); !status.ok()) {
      report_.Add({Diagnostic::Severity::kError, path, place.line, place.column,
                   std::string(status.message())});
    }
    return !report_.full();
  };
  if (list.file) ReadListFile(*list.file, key, report_, offer);
  for (const Node& value : list.entry->value().Each("values")) {
    if (!offer(value.text, value.place)) break;
  }
}

void Lists::ReportUnknown(const Node& reference) {
  if (report_.full()) return;
  std::vector<std::string> names;
  names.reserve(lists_.size());
  for (const auto& [name, list] : lists_) names.push_back("$" + name);
  report_.Error(reference.place,
                absl::StrFormat("%s is not under \"lists\"%s", Quote(reference.text),
                                Suggest(reference.text, names)));
}

void Lists::WarnOfUnused() const {
  for (const auto& [name, list] : lists_) {
    if (list.used) continue;
    report_.Warn(list.entry->place,
                 absl::StrFormat("nothing uses this list; a \"when\" would name it as %s",
                                 Quote("$" + name)));
  }
}

}  // namespace esm::policy
