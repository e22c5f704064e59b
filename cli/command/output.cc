#include "cli/command/output.h"

#include <unistd.h>

#include <iostream>
#include <tuple>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "google/protobuf/util/json_util.h"

namespace esm::cli {
namespace {

constexpr absl::Duration kProgressPeriod = absl::Milliseconds(250);
constexpr std::string_view kEraseLine = "\r\033[K";

}  // namespace

void PrintWarning(std::string_view warning) {
  if (!warning.empty()) std::cerr << "esmctl: warning: " << Printable(warning) << '\n';
}

std::string Count(uint64_t count, std::string_view noun) {
  return absl::StrFormat("%d %s%s", count, noun, count == 1 ? "" : "s");
}

std::string Hex(std::string_view bytes) {
  return absl::BytesToHexString(absl::string_view(bytes.data(), bytes.size()));
}

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  // It fails only for an Any of an unknown type, and no message of ours has an Any.
  std::ignore = google::protobuf::util::MessageToJsonString(message, &json, options);
  return json;
}

Progress::Progress(std::string what, int64_t total)
    : what_(std::move(what)),
      total_(total),
      next_update_(isatty(STDERR_FILENO) != 0 ? absl::Now() + kProgressPeriod
                                              : absl::InfiniteFuture()) {}

Progress::~Progress() { Erase(); }

void Progress::Erase() {
  if (std::exchange(shown_, false)) std::cerr << kEraseLine;
}

void Progress::Update(int64_t done) {
  if (next_update_ == absl::InfiniteFuture() || absl::Now() < next_update_) return;
  next_update_ = absl::Now() + kProgressPeriod;
  shown_ = true;
  std::cerr << kEraseLine << what_ << ": " << done;
  if (total_ > 0) std::cerr << " of " << total_;
}

}  // namespace esm::cli
