#include "tests/fuzz/input_targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <string>

#include "absl/strings/escaping.h"
#include "cli/capture/capture.h"
#include "cli/inspect/pasted_hex.h"
#include "cli/inspect/written_request.h"
#include "cli/replay/decision_log.h"
#include "cli/replay/plain_json.h"
#include "esm/v1/decision_log.pb.h"
#include "google/protobuf/util/json_util.h"
#include "nas/wire.h"
#include "policy/request/request.h"
#include "policy/yaml/text.h"
#include "tests/fuzz/targets.h"

namespace esm::test {
namespace {

std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

void FuzzHex(std::string_view input) {
  const std::string shown = policy::ShowName(input);
  Require(policy::IsUtf8(shown) && policy::ShowName(shown) == shown, "what is shown needs no more");
  const absl::StatusOr<std::string> pdu = cli::ParsePastedHex(input);
  if (!pdu.ok()) return;
  Require(cli::ParsePastedHex(absl::BytesToHexString(*pdu)) == pdu, "octets can be pasted again");
  const size_t padding = nas::CountPadding(*pdu);
  Require(pdu->ends_with(std::string(padding, '\0')), "padding is zeros");
  Require(nas::CountPadding(pdu->substr(0, pdu->size() - padding)) == 0, "all of it is counted");
}

void FuzzRequestLine(std::string_view input) {
  const absl::StatusOr<v1::DecideRequest> request = cli::ParseRequestLine(std::string(input));
  const absl::Status status =
      request.ok() ? policy::ReadRequest(*request).status() : request.status();
  Require(status.ok() || absl::IsInvalidArgument(status), "a bad line fails alone");
}

void FuzzDecisionLog(std::string_view input) {
  const int descriptor = memfd_create("log", 0);
  Require(pwrite(descriptor, input.data(), input.size(), 0) == std::ssize(input), "it is written");
  cli::InputReport report;
  cli::DecisionLogs logs(nullptr, report);
  int64_t last_line = 0;
  const auto check = [&last_line](const cli::Exchange& exchange) {
    Require(exchange.request && exchange.place.number > last_line, "a line is one request");
    last_line = exchange.place.number;
  };
  if (logs.Add(std::make_unique<cli::InputFile>(descriptor, "log")).ok()) {
    Require(logs.ReadUpTo(absl::InfiniteFuture(), check).ok(), "damage after an entry is passed");
  }

  while (!input.empty()) {
    const std::string line(TakeLine(input));
    v1::DecisionLogEntry ours;
    v1::DecisionLogEntry theirs;
    if (!cli::MergePlainJson(line, ours)) continue;
    Require(google::protobuf::util::JsonStringToMessage(line, &theirs).ok() &&
                ours.SerializeAsString() == theirs.SerializeAsString(),
            "Protobuf's parser reads the same");
  }
}

void FuzzPdml(std::string_view input) {
  const std::string file = "capture";
  const auto read = [&](const cli::MessageSink& sink) {
    cli::PdmlReader reader([&](cli::S1apMessage message) {
      message.file = &file;
      sink(std::move(message));
    });
    while (!input.empty()) reader.Read(TakeLine(input));
    return absl::OkStatus();
  };
  const auto check = [](const cli::Exchange& exchange) {
    Require(exchange.request || exchange.answer, "an exchange has a request or an answer");
    Require(!exchange.request || !exchange.request->imsi().empty(), "a request has an IMSI");
  };
  cli::InputReport report;
  cli::JoinExchanges(read, check, report).IgnoreError();
}

}  // namespace esm::test
