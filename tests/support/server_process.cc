#include "tests/support/server_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "grpcpp/create_channel.h"
#include "gtest/gtest.h"

namespace esm::test {
namespace {

constexpr absl::Duration kPatience = absl::Minutes(1);
constexpr size_t kBatchSize = 500;

std::vector<char*> Pointers(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& string : strings) pointers.push_back(string.data());
  pointers.push_back(nullptr);
  return pointers;
}

// posix_spawn cannot ask for the child to die with its parent.
pid_t Spawn(std::vector<std::string> arguments, std::vector<std::string> environment,
            const std::string& log_path) {
  for (char** variable = environ; *variable != nullptr; ++variable) {
    environment.emplace_back(*variable);
  }
  const std::vector<char*> argv = Pointers(arguments);
  const std::vector<char*> envp = Pointers(environment);
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid != 0) return pid;

  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int log = open(log_path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  if (getppid() == parent) execve(argv[0], argv.data(), envp.data());
  _exit(127);
}

// What follows `start` in the log, up to one of the characters of `ends`. Empty if there is none.
std::string Between(const std::string& log, const std::string& start, const char* ends) {
  const size_t found = log.find(start);
  if (found == std::string::npos) return "";
  const size_t begin = found + start.size();
  const size_t end = log.find_first_of(ends, begin);
  return end == std::string::npos ? "" : log.substr(begin, end - begin);
}

void SetDeadline(grpc::ClientContext& context) {
  context.set_deadline(absl::ToChronoTime(absl::Now() + kPatience));
}

}  // namespace

ServerProcess::ServerProcess(ServerOptions options)
    : options_(std::move(options)), log_path_(WriteTempFile("esmd.log", "")) {
  if (options_.policy_path.empty()) {
    options_.policy_path = WriteTempFile("policy.yaml", options_.policy);
  }
  if (options_.data_dir.empty()) options_.data_dir = MakeTempDir() + "/data";
  if (options_.metrics) metrics_address_ = "127.0.0.1:0";
  if (options_.tcp) {
    address_ = "127.0.0.1:0";
  } else {
    socket_dir_ = "/tmp/esmd-test-XXXXXX";
    EXPECT_NE(mkdtemp(socket_dir_.data()), nullptr);
    address_ = "unix:" + socket_dir_ + "/esmd.sock";
  }
  Start();
}

ServerProcess::~ServerProcess() {
  Kill();
  // A killed server has no exit code to say so.
  EXPECT_EQ(Log().find("Sanitizer"), std::string::npos) << Log();
  if (!socket_dir_.empty()) std::filesystem::remove_all(socket_dir_);
}

std::vector<std::string> ServerProcess::CommandLine() const {
  std::vector<std::string> line = {options_.program, "--policy=" + options_.policy_path,
                                   "--data-dir=" + options_.data_dir, "--listen=" + address_};
  if (options_.metrics) line.push_back("--metrics-listen=" + metrics_address_);
  line.insert(line.end(), options_.flags.begin(), options_.flags.end());
  return line;
}

void ServerProcess::Start() {
  ASSERT_FALSE(running());
  const size_t log_offset = Log().size();
  pid_ = Spawn(CommandLine(), options_.environment, log_path_);
  EXPECT_TRUE(WaitUntilServing(log_offset)) << options_.program << " did not start:\n" << Log();
  channel_ = NewChannel();
}

bool ServerProcess::WaitUntilServing(size_t log_offset) {
  std::string log;
  std::string address;
  Eventually([&] {
    if (waitpid(pid_, nullptr, WNOHANG) != 0) pid_ = -1;
    log = Log().substr(log_offset);
    address = Between(log, "serving on ", ",\n");
    return !running() || !address.empty();
  });
  if (address.empty()) return false;
  address_ = address;
  if (options_.metrics) metrics_address_ = Between(log, "metrics at http://", "/");
  return running();
}

int ServerProcess::Wait() {
  int status = 0;
  waitpid(std::exchange(pid_, -1), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void ServerProcess::Signal(int signal) const {
  ASSERT_TRUE(running());
  kill(pid_, signal);
}

int ServerProcess::Stop() {
  Signal(SIGTERM);
  return running() ? Wait() : -1;
}

void ServerProcess::Kill() {
  if (!running()) return;
  Signal(SIGKILL);
  Wait();
}

void ServerProcess::Restart() {
  EXPECT_EQ(Stop(), 0) << Log();
  Start();
}

std::shared_ptr<grpc::Channel> ServerProcess::NewChannel() const {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address_, grpc::InsecureChannelCredentials(), arguments);
}

std::unique_ptr<v1::RejectPolicyService::Stub> ServerProcess::NewStub() const {
  return v1::RejectPolicyService::NewStub(NewChannel());
}

std::unique_ptr<v1::AdminService::Stub> ServerProcess::NewAdminStub() const {
  return v1::AdminService::NewStub(NewChannel());
}

v1::DecideResponse ServerProcess::Decide(const v1::DecideRequest& request) const {
  grpc::ClientContext context;
  SetDeadline(context);
  v1::DecideResponse response;
  const grpc::Status status =
      v1::RejectPolicyService::Stub(channel_).Decide(&context, request, &response);
  EXPECT_TRUE(status.ok()) << status.error_message();
  return response;
}

std::vector<v1::DecideResponse> ServerProcess::DecideAll(
    const std::vector<v1::DecideRequest>& requests) const {
  grpc::ClientContext context;
  SetDeadline(context);
  v1::RejectPolicyService::Stub stub(channel_);
  const auto stream = stub.DecideStream(&context);
  std::vector<v1::DecideResponse> responses;
  for (size_t begin = 0; begin < requests.size(); begin += kBatchSize) {
    v1::DecideStreamRequest batch;
    batch.mutable_requests()->Add(requests.begin() + begin,
                                  requests.begin() + std::min(begin + kBatchSize, requests.size()));
    v1::DecideStreamResponse answers;
    if (!stream->Write(batch) || !stream->Read(&answers)) break;
    responses.insert(responses.end(), answers.responses().begin(), answers.responses().end());
  }
  stream->WritesDone();
  const grpc::Status status = stream->Finish();
  EXPECT_TRUE(status.ok()) << status.error_message();
  EXPECT_EQ(responses.size(), requests.size());
  return responses;
}

v1::GetStatusResponse ServerProcess::Status() const {
  grpc::ClientContext context;
  SetDeadline(context);
  v1::GetStatusResponse response;
  const grpc::Status status = v1::AdminService::Stub(channel_).GetStatus(&context, {}, &response);
  EXPECT_TRUE(status.ok()) << status.error_message();
  return response;
}

ProgramResult ServerProcess::Esmctl(std::vector<std::string> arguments,
                                    const std::string& input) const {
  arguments.push_back("--server=" + address_);
  return RunEsmctl(std::move(arguments), input);
}

std::string ServerProcess::Metrics() const {
  const ProgramResult curl = RunProgram({"curl", "--silent", "--show-error", "--fail", "--noproxy",
                                         "*", "http://" + metrics_address_ + "/metrics"});
  EXPECT_EQ(curl.exit_code, 0) << curl.err;
  return curl.out;
}

std::string ServerProcess::Log() const { return ReadFile(log_path_); }

void ServerProcess::WritePolicy(const std::string& text) const {
  const std::string draft = policy_path() + ".new";
  std::ofstream(draft, std::ios::binary) << text;
  std::filesystem::rename(draft, policy_path());
}

v1::DecideRequest PdnRequest(const std::string& imsi, const std::string& apn) {
  v1::DecideRequest request;
  request.set_imsi(imsi);
  v1::EsmRequest& message = *request.mutable_request();
  message.set_procedure(v1::PROCEDURE_PDN_CONNECTIVITY);
  message.set_pti(1);
  message.set_apn(apn);
  message.set_pdn_type(v1::PDN_TYPE_IPV4);
  return request;
}

std::string TestImsi(int64_t number) { return absl::StrFormat("00101%010d", number); }

}  // namespace esm::test
