// esmctl decide
#include <cerrno>
#include <fstream>
#include <iostream>
#include <random>
#include <system_error>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "cli/command/command.h"
#include "cli/command/flag_reader.h"
#include "cli/command/output.h"
#include "cli/command/policy_file.h"
#include "cli/connection/connection.h"
#include "cli/inspect/answer_text.h"
#include "cli/inspect/pasted_hex.h"
#include "cli/inspect/request_input.h"
#include "cli/inspect/written_request.h"
#include "policy/decision/offline.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

class Decide final : public Command {
 public:
  Help help() const override {
    return {"decide",
            "Decide a request, by a policy file or by a running server.",
            {"esmctl decide --policy=policy.yaml --apn=ims --pdn-type=ipv4 --explain",
             ("esmctl decide --policy=policy.yaml --apn=ims --subscribed=internet,ims:ipv6 "
              "--connection=internet"),
             "esmctl decide --policy=policy.yaml 02 05 D0 34",
             "esmctl decide --server=127.0.0.1:24301 --imsi=001010000000001 --apn=ims --dry-run",
             "esmctl decide --policy=policy.yaml --requests=requests.jsonl --json"}};
  }

  std::vector<Flag> flags() override {
    std::vector<Flag> own = {
        {"HEX", "", &hex_,
         "The UE's message, as hex or a hex dump; - reads it from standard input"},
        {"--requests", "FILE", &requests_path_,
         "Read one request a line, written as a test file's `send` or as the API's JSON. Other "
         "flags fill in what a line leaves out. - is standard input"},
        {"--policy", "FILE", &policy_path_, "Decide by this file, with no server"},
        {"--at", "TIME", &at_,
         "With --policy: the time to decide at, in UTC, as 2030-01-31 02:00"}};
    for (const Flag& flag : request_.flags()) own.push_back(flag);
    return connection_options_.Flags(std::move(own));
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    json_ = json;
    if (absl::Status status = CheckFlags(); !status.ok()) return status;
    absl::StatusOr<v1::DecideRequest> request = request_.Context();
    if (!request.ok()) return request.status();
    if (requests_path_.empty() || request_.DescribeMessage()) {
      if (absl::Status status = SetMessage(*request); !status.ok()) return status;
    }
    if (absl::Status status = Open(); !status.ok()) return status;
    if (!requests_path_.empty()) return DecideLines(*request);

    absl::Status status = DecideAndPrint(*request);
    if (absl::IsInvalidArgument(status)) return UsageError(std::string(status.message()));
    if (!status.ok()) return status;
    return ExitCode::kSuccess;
  }

 private:
  absl::Status CheckFlags() {
    if (!hex_.empty() && (!requests_path_.empty() || request_.DescribeMessage())) {
      return UsageError(
          "give the UE's message once: as hex, by --requests, or by flags such as --apn");
    }
    if (!policy_path_.empty() && !connection_options_.server.empty()) {
      return UsageError("give --policy or --server, not both");
    }
    if (!policy_path_.empty() &&
        (connection_options_.tls.enabled() || !connection_options_.timeout.empty())) {
      PrintWarning("with --policy no server is asked, so --timeout and the TLS flags do nothing");
    }
    if (at_.empty()) return absl::OkStatus();
    if (policy_path_.empty()) return UsageError("--at needs --policy: a server has its own clock");
    FlagReader reader;
    reader.Read("--at", at_, policy::ParseUtcTime, now_);
    return reader.status();
  }

  absl::Status SetMessage(v1::DecideRequest& request) const {
    if (hex_.empty()) {
      const absl::StatusOr<v1::EsmRequest> message = request_.Message();
      if (message.ok()) *request.mutable_request() = *message;
      return message.status();
    }
    const absl::StatusOr<std::string> pdu = ReadHexArguments(hex_);
    if (!pdu.ok()) return UsageError(std::string(pdu.status().message()));
    request.set_nas_pdu(*pdu);
    return absl::OkStatus();
  }

  absl::Status Open() {
    if (policy_path_.empty()) {
      absl::StatusOr<Connection> connection = Connection::Open(connection_options_);
      if (connection.ok()) connection_ = *connection;
      return connection.status();
    }
    const auto policy = OpenPolicy(policy_path_);
    if (!policy.ok()) return policy.status();
    policy_ = *policy;
    offline_.emplace(*policy_, std::random_device()());
    return absl::OkStatus();
  }

  absl::StatusOr<v1::DecideResponse> Ask(v1::DecideRequest request) {
    if (connection_) return connection_->Decide(request);
    if (request.imsi().empty()) request.set_imsi(HomeSubscriber(*policy_));
    v1::DecideResponse response;
    const auto outcome = offline_->Decide(request, now_, response);
    if (!outcome.ok()) return outcome.status();
    return response;
  }

  absl::Status DecideAndPrint(const v1::DecideRequest& request) {
    absl::StatusOr<v1::DecideResponse> response = Ask(request);
    if (!response.ok()) return response.status();
    if (const std::string padding = DescribePadding(request.nas_pdu()); !padding.empty()) {
      response->add_warnings(padding);
    }
    if (json_) {
      std::cout << ToJson(*response) << '\n';
    } else {
      PrintAnswer(std::cout, *response);
    }
    return absl::OkStatus();
  }

  absl::Status DecideLine(v1::DecideRequest context, const std::string& line) {
    const absl::StatusOr<v1::DecideRequest> request = ParseRequestLine(line);
    if (!request.ok()) return request.status();
    if (context.has_request() && request->message_case() != v1::DecideRequest::MESSAGE_NOT_SET) {
      return absl::InvalidArgumentError(
          "it has a message, so leave out the flags that describe one, such as --apn");
    }
    context.MergeFrom(*request);
    if (context.message_case() == v1::DecideRequest::MESSAGE_NOT_SET) {
      *context.mutable_request() = DefaultMessage();
    }
    return DecideAndPrint(context);
  }

  // As on a stream, a bad request fails alone, and has its line in the JSON output.
  void ReportLine(int64_t number, const absl::Status& status) const {
    const std::string error =
        absl::StrFormat("%s:%d: %s", requests_path_, number, status.message());
    std::cerr << Printable(error) << '\n';
    if (!json_) return;
    v1::DecideResponse response;
    response.set_error(error);
    response.set_error_code(status.raw_code());
    std::cout << ToJson(response) << '\n';
  }

  absl::StatusOr<ExitCode> DecideLines(const v1::DecideRequest& context) {
    std::ifstream file;
    if (requests_path_ != "-") file.open(requests_path_);
    std::istream& input = requests_path_ == "-" ? std::cin : file;
    ExitCode exit_code = ExitCode::kSuccess;
    std::string line;
    for (int64_t number = 1; std::getline(input, line); ++number) {
      const std::string json(policy::Trim(policy::SkipByteOrderMark(line)));
      if (json.empty() || json.starts_with('#')) continue;
      absl::Status status = DecideLine(context, json);
      if (status.ok()) continue;
      if (!absl::IsInvalidArgument(status)) return status;
      ReportLine(number, status);
      exit_code = ExitCode::kFailure;
    }
    if (input.eof()) return exit_code;
    return absl::NotFoundError(requests_path_ + ": " + std::generic_category().message(errno));
  }

  std::vector<std::string> hex_;
  std::string requests_path_;
  std::string policy_path_;
  std::string at_;
  RequestFlags request_;
  ConnectionOptions connection_options_;

  bool json_ = false;
  absl::Time now_ = absl::Now();
  std::optional<Connection> connection_;
  std::shared_ptr<const policy::Policy> policy_;
  std::optional<policy::OfflineDecider> offline_;
};

const Registration<Decide> kDecide;

}  // namespace
}  // namespace esm::cli
