// What is wrong with a file, and where.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/strings/str_format.h"

namespace esm::policy {

// The kinds of warning, by the names under which a policy can acknowledge them.
struct Warning {
  // Policies hold it, so it never changes. Empty: the warning cannot be acknowledged.
  std::string_view name;
};

namespace warning {

// Each is in kAll, and is named in docs/policy.md.
inline constexpr Warning kCheckName = {"check_name"};
inline constexpr Warning kCommentedCause = {"commented_cause"};
inline constexpr Warning kCommentedRow = {"commented_row"};
inline constexpr Warning kDeadRule = {"dead_rule"};
inline constexpr Warning kEmptyList = {"empty_list"};
inline constexpr Warning kErrorCell = {"error_cell"};
inline constexpr Warning kIdleCapacity = {"idle_capacity"};
inline constexpr Warning kImpossibleApn = {"impossible_apn"};
inline constexpr Warning kLeadingZeros = {"leading_zeros"};
inline constexpr Warning kLongHold = {"long_hold"};
inline constexpr Warning kNeverSent = {"never_sent"};
inline constexpr Warning kNoApns = {"no_apns"};
inline constexpr Warning kNoEmergencyApn = {"no_emergency_apn"};
inline constexpr Warning kPermanentOnAndroid = {"permanent_on_android"};
inline constexpr Warning kRoundedTimer = {"rounded_timer"};
inline constexpr Warning kShortImsi = {"short_imsi"};
inline constexpr Warning kSingleAddress = {"single_address"};
inline constexpr Warning kThousands = {"thousands"};
inline constexpr Warning kUnseenCharacter = {"unseen_character"};
inline constexpr Warning kUnusedList = {"unused_list"};

inline constexpr Warning kAll[] = {
    kCheckName, kCommentedCause, kCommentedRow,   kDeadRule,           kEmptyList,
    kErrorCell, kIdleCapacity,   kImpossibleApn,  kLeadingZeros,       kLongHold,
    kNeverSent, kNoApns,         kNoEmergencyApn, kPermanentOnAndroid, kRoundedTimer,
    kShortImsi, kSingleAddress,  kThousands,      kUnseenCharacter,    kUnusedList,
};

}  // namespace warning

struct Diagnostic {
  enum class Severity : uint8_t { kError, kWarning };

  Severity severity = Severity::kError;
  std::string file;
  // Both count from 1.
  int line = 1;
  int column = 1;
  std::string message;
  // The kind of a warning.
  Warning warning = {};

  // "FILE:LINE:COLUMN: what is wrong", with "warning: " before the message of a warning.
  std::string ToString() const;
};

struct Place {
  int line = 1;
  int column = 1;
};

// Collects the diagnostics of one file, and of the files that it names.
class Report {
 public:
  // Of each severity. One more diagnostic says that the rest were left out.
  static constexpr int kMaxDiagnostics = 200;

  explicit Report(std::string file) : file_(std::move(file)) {}

  void Error(Place place, std::string message);
  void Warn(Warning warning, Place place, std::string message);
  template <typename First, typename... Rest>
  void Error(Place place, const absl::FormatSpec<First, Rest...>& format, const First& first,
             const Rest&... rest) {
    Error(place, absl::StrFormat(format, first, rest...));
  }
  template <typename First, typename... Rest>
  void Warn(Warning warning, Place place, const absl::FormatSpec<First, Rest...>& format,
            const First& first, const Rest&... rest) {
    Warn(warning, place, absl::StrFormat(format, first, rest...));
  }
  // Drops a repeat, which every use of a faulty anchor or list would give.
  void Add(Diagnostic diagnostic);
  // Drops a kind of warning, earlier ones too: everywhere, in one file, or at one place of it.
  void Acknowledge(Warning warning, std::string file = "", Place place = kAnywhere);

  const std::string& file() const { return file_; }
  bool failed() const { return errors_ > 0; }
  // No further error will be kept, so costly work may stop.
  bool full() const { return errors_ > kMaxDiagnostics; }

  // Those of the file itself first, each file's in its own order.
  std::vector<Diagnostic> Sorted() const;

 private:
  static constexpr Place kAnywhere = {0, 0};

  bool IsAcknowledged(const Diagnostic& diagnostic) const;

  std::string file_;
  std::vector<Diagnostic> diagnostics_;
  std::set<std::tuple<std::string, int, int, std::string>> seen_;
  std::set<std::tuple<std::string_view, std::string, int, int>> acknowledged_;
  int errors_ = 0;
  int warnings_ = 0;
};

// Text from a file, made fit for a message: in quotes, short, and valid UTF-8 on one line.
std::string Quote(std::string_view text);

// The candidate that `word` is most likely a slip for. Empty if none is near.
std::string Nearest(std::string_view word, std::span<const std::string> candidates);

// To end a message: "; did you mean ...?", or else the candidates if they are few, or else nothing.
std::string Suggest(std::string_view word, std::span<const std::string> candidates);

}  // namespace esm::policy
