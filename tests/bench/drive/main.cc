// Loads a server on loopback from one thread, and prints what it measured as JSON.
#include <algorithm>
#include <iostream>

#include "CLI/CLI.hpp"
#include "absl/strings/str_format.h"
#include "tests/bench/drive/run.h"

namespace esm::bench {
namespace {

struct Options {
  std::string protocol;
  int port = 0;
  std::string script_hash;
  int connections = 1;
  Conversation conversation;
  Schedule schedule;
};

void AddFlags(CLI::App& app, Options& options) {
  const auto add_positive = [&app](const char* name, auto& value, const char* help) {
    return app.add_option(name, value, help)->check(CLI::PositiveNumber.description(""));
  };
  app.add_option("PROTOCOL", options.protocol)
      ->check(CLI::IsMember({"decide", "stream", "redis", "opa"}))
      ->required();
  app.add_option("PORT", options.port, "On 127.0.0.1")->check(CLI::Range(1, 65535))->required();
  app.add_option("--script-hash", options.script_hash, "For Redis: the SHA-1 of back_off.lua");
  add_positive("--connections", options.connections, "1 by default");
  add_positive("--batch", options.conversation.batch, "Requests in a message, except for decide");

  Traffic& traffic = options.conversation.traffic;
  add_positive("--meter-every", traffic.meter_every, "One request in this many is refused");
  app.add_option("--first-device", traffic.first_device, "The number of the first device");
  add_positive("--wrong-apns", traffic.wrong_apns, "The meters ask for this many unknown APNs");
  app.add_option("--attaching", traffic.attaching, "Whether the meters ask while they attach");
  add_positive("--devices", traffic.devices, "How many take turns. By default each is new");

  Schedule& schedule = options.schedule;
  add_positive("--depth", schedule.depth, "Messages that each connection keeps unanswered")
      ->excludes(add_positive("--rate", schedule.rate, "Messages a second, answered or not"));
  add_positive("--messages", schedule.messages, "Stop after this many");
  add_positive("--seconds", schedule.seconds, "Stop after this time, 10 by default");
}

std::unique_ptr<Protocol> Speak(const Options& options, Tally& tally) {
  const Conversation& conversation = options.conversation;
  if (options.protocol == "stream") return SpeakDecideStream(conversation, tally);
  if (options.protocol == "redis") return SpeakRedis(conversation, options.script_hash, tally);
  if (options.protocol == "opa") return SpeakOpa(conversation, tally);
  if (conversation.batch != 1) throw Failure("a Decide call holds one request");
  return SpeakDecide(conversation, tally);
}

void Measure(const Options& options) {
  Tally tally;
  std::deque<Connection> connections;
  for (int i = 0; i < options.connections; ++i) {
    connections.emplace_back(options.port, Speak(options, tally));
  }
  const Clock::time_point start = Clock::now();
  Run(options.schedule, options.conversation.batch, connections);
  const Seconds elapsed = Clock::now() - start;

  std::ranges::sort(tally.latencies);
  const auto quantile = [&latencies = tally.latencies](double share) {
    return Seconds(latencies.at((latencies.size() - 1) * share)).count();
  };
  std::cout << absl::StrFormat(
                   R"({"accepts": %d, "rejects": %d, "blanks": %d, "seconds": %.6f, "p50": %.6f, )"
                   R"("p99": %.6f, "longest": %.6f})",
                   tally.accepts, tally.rejects, tally.blanks, elapsed.count(), quantile(0.5),
                   quantile(0.99), quantile(1))
            << '\n';
}

}  // namespace
}  // namespace esm::bench

int main(int argc, char** argv) {
  CLI::App app(
      "Loads a server on loopback. Latencies are in seconds, from when a message was due.");
  esm::bench::Options options;
  esm::bench::AddFlags(app, options);
  CLI11_PARSE(app, argc, argv);
  try {
    esm::bench::Measure(options);
  } catch (const esm::bench::Failure& failure) {
    std::cerr << "drive: " << failure.what() << '\n';
    return 1;
  }
}
