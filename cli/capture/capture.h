#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/capture/exchange.h"
#include "cli/capture/s1ap.h"

namespace esm::cli {

// Gives each ESM request among the messages that `read` passes on, joined with what its UE sent
// before and after it, and with the MME's answer. Returns what `read` does.
absl::Status JoinExchanges(const std::function<absl::Status(const MessageSink&)>& read,
                           const ExchangeSink& sink, InputReport& report);

struct CaptureFile {
  // As it is to be shown.
  std::string name;
  // Where another program can open it.
  std::string path;
};

// Reads any number of files as one capture. Gives the messages in the order of time, whatever that
// of the files, each with its file and its frame there. What comes before the damage in a file is
// used, with a warning.
absl::Status ReadCaptureFiles(const std::vector<CaptureFile>& files, const MessageSink& sink,
                              InputReport& report);

}  // namespace esm::cli
