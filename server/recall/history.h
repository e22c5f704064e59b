// Each subscriber's last rejects, in fixed memory and in a file that follows it. Thread-safe.
//
// When it is full, a subscriber's earlier rejects go first, and then the subscribers who have not
// been refused for longest. If Texts is full, a reject keeps its cause, rule and timer, and loses
// its APN or its request. The file is not synced, so a power loss can lose recent rejects.
//
// An IMSI belongs to one page of entries. A repeat raises a count in place, and what entries have
// in common, such as an APN or an answer, is kept once in Texts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "esm/v1/admin.pb.h"
#include "nas/digits.h"
#include "server/recall/event.h"
#include "server/recall/page_file.h"
#include "server/recall/recall_options.h"
#include "server/recall/texts.h"

namespace esm::recall {

class History {
 public:
  // Rejects that differ in their cause, their decider, their procedure or their APN.
  static constexpr int kMostPerSubscriber = 8;

  struct Recalled {
    // All but what depends on the policy in force, and the forecast.
    v1::PastReject reject;
    // As far as it is known, in the typed form.
    v1::DecideRequest request;
    // It would get the same decision as the request itself.
    bool whole = false;
    // Of UeCircumstances, what the typed form does not tell.
    bool secured = false;
  };

  static absl::StatusOr<std::unique_ptr<History>> Open(const std::string& path,
                                                       const Options& options);

  void Add(std::span<const Event> events);
  // The latest first.
  std::vector<Recalled> Find(nas::Digits imsi, absl::Time now) const;

  // For one thread: erases some of what is too old, and writes all changes.
  absl::Status Flush(absl::Time now);

 private:
  struct Entry;
  struct Page;

  History(std::unique_ptr<PageFile> file, size_t pages, size_t text_pages, absl::Duration max_age);

  size_t PageOf(uint64_t imsi) const;
  void AddAccept(const Event& event);
  void AddReject(const Event& event);
  int MakeRoom(Page& page, uint64_t own);
  void Erase(Page& page, int slot);
  void SetTexts(const Event& event, Entry& entry);
  Recalled Recall(const Entry& entry, nas::Digits imsi) const;

  const size_t pages_;
  const absl::Duration max_age_;
  mutable std::mutex mutex_;
  std::unique_ptr<PageFile> file_;
  Texts texts_;
  size_t next_to_sweep_ = 0;
  std::string scratch_;
};

}  // namespace esm::recall
