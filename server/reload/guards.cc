#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "policy/yaml/text.h"
#include "server/reload/edition.h"

namespace esm::server {
namespace {

using policy::Diagnostic;
using policy::ListSummary;
using policy::Quote;

constexpr char kNotAList[] = "has text, but neither a value nor its heading";

// Empty if it has not shrunk too far.
std::string Shrinkage(const ListSummary* old, const ListSummary& list) {
  if (old == nullptr || !old->size || !list.size || !list.max_shrink) return "";
  const size_t allowed = list.max_shrink->Of(*old->size);
  if (*list.size + allowed >= *old->size) return "";
  return absl::StrFormat("would shrink from %d to %d values, and its max_shrink allows %d fewer",
                         *old->size, *list.size, allowed);
}

bool HasFaults(const Edition& edition, const ListSummary& list) {
  const std::string* content = edition.FindFile(list.path);
  return content == nullptr || !policy::DecodeText(*content).ok() ||
         std::ranges::any_of(edition.loaded.diagnostics, [&](const Diagnostic& each) {
           return each.severity == Diagnostic::Severity::kError && each.file == list.path;
         });
}

}  // namespace

std::vector<Diagnostic> ListFaults(const Edition& live, const Edition& next, bool force) {
  std::vector<Diagnostic> faults;
  for (const ListSummary& list : next.loaded.lists) {
    std::string fault;
    if (list.not_a_list) {
      fault = absl::StrFormat("%s, like a failed export", kNotAList);
    } else if (!force && next.loaded.policy != nullptr) {
      fault = Shrinkage(live.FindList(list.name), list);
      if (!fault.empty()) fault += "; if that is right, use `esmctl reload --force`";
    }
    if (fault.empty()) continue;
    faults.push_back({.file = list.path.empty() ? next.files.policy().path() : list.path,
                      .message = absl::StrFormat("the list %s %s", Quote(list.name), fault)});
  }
  return faults;
}

std::vector<std::string> MendLists(const Edition* last, Edition& next) {
  std::vector<std::string> notes;
  Edition::StandIns stand_ins;
  for (const ListSummary& list : next.loaded.lists) {
    if (list.path.empty()) continue;
    const ListSummary* old = last == nullptr ? nullptr : last->FindList(list.name);
    const bool faulty = HasFaults(next, list);
    const std::string fault = list.not_a_list ? kNotAList
                              : faulty        ? "has faults"
                                              : Shrinkage(old, list);
    if (fault.empty()) continue;
    const std::string* copy =
        old == nullptr || old->not_a_list ? nullptr : last->FindFile(old->path);
    const bool has_copy = copy != nullptr && !copy->empty();
    if (has_copy) {
      stand_ins[list.path] = *copy;
    } else if (list.not_a_list && faulty) {
      stand_ins[list.path] = "";
    }
    notes.push_back(absl::StrFormat(
        "the file %s of the list %s %s, %s", list.path, Quote(list.name), fault,
        has_copy ? "so its last good copy is in force" : "and there is no good copy to use"));
  }
  if (stand_ins.empty()) return notes;
  // Otherwise the faults of the files themselves are the ones to show.
  if (Edition mended = Edition::FromFiles(next.files, stand_ins); mended.loaded.policy != nullptr) {
    next = std::move(mended);
  }
  return notes;
}

}  // namespace esm::server
