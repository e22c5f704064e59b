// Loads esmd from one thread through the C library, as an MME's event loop would, and prints what
// it counted as JSON. Usage: drive_library PORT SECONDS
#include <poll.h>

#include <array>
#include <iostream>
#include <memory>
#include <stdexcept>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/esmclient.h"
#include "tests/bench/traffic.h"

namespace esm::bench {
namespace {

constexpr uint64_t kOutstanding = 2048;
constexpr uint32_t kTimeoutMs = 30'000;

void Check(esmc_status status) {
  if (status != ESMC_OK) throw std::runtime_error(esmc_last_error());
}

void Submit(esmc_client* client, const v1::DecideRequest& source, uint64_t device) {
  std::array<char, kImsiSize + 1> imsi = {};
  WriteImsi(device, imsi.data());
  const esmc_access access = {
      .struct_size = sizeof access,
      .establishment_cause = static_cast<uint32_t>(source.access().establishment_cause()),
      .rat = static_cast<uint32_t>(source.access().rat()),
      .tracking_area_code = source.access().tracking_area_code(),
      .has_tracking_area_code = true,
      .serving_plmn = source.access().serving_plmn().c_str()};
  const esmc_decide_request request = {
      .struct_size = sizeof request,
      .imsi = imsi.data(),
      .imei = source.imei().c_str(),
      .nas_pdu = {reinterpret_cast<const uint8_t*>(source.nas_pdu().data()),
                  source.nas_pdu().size()},
      .access = &access};
  Check(esmc_submit_decide(client, &request, device, 0));
}

struct Verdicts {
  uint64_t total() const { return accepts + rejects; }

  uint64_t accepts = 0;
  uint64_t rejects = 0;
};

void TakeAnswers(esmc_client* client, Verdicts& verdicts) {
  pollfd watched = {.fd = esmc_fd(client), .events = POLLIN};
  poll(&watched, 1, -1);
  using Answer = std::unique_ptr<esmc_answer, decltype(&esmc_answer_free)>;
  while (const Answer answer{esmc_next_answer(client), esmc_answer_free}) {
    if (answer->status != ESMC_OK) throw std::runtime_error(answer->error);
    // The library's own answers say nothing of the server.
    if (answer->fallback) throw std::runtime_error(answer->fallback_reason);
    ++(answer->verdict == ESMC_VERDICT_ACCEPT ? verdicts.accepts : verdicts.rejects);
  }
}

void Measure(const std::string& address, absl::Duration time) {
  const char* const server = address.c_str();
  const esmc_options options = {.struct_size = sizeof options,
                                .servers = &server,
                                .server_count = 1,
                                .timeout_ms = kTimeoutMs};
  esmc_client* client = nullptr;
  Check(esmc_open(&options, &client));
  const std::unique_ptr<esmc_client, decltype(&esmc_close)> closer(client, esmc_close);

  const Traffic traffic;
  const v1::DecideRequest phone = RequestOf(Kind::kPhone);
  const v1::DecideRequest meter = RequestOf(Kind::kMeter);
  Verdicts verdicts;
  uint64_t asked = 0;
  const absl::Time start = absl::Now();
  while (absl::Now() - start < time) {
    for (; asked < verdicts.total() + kOutstanding; ++asked) {
      Submit(client, traffic.KindAt(asked) == Kind::kMeter ? meter : phone,
             traffic.DeviceAt(asked));
    }
    TakeAnswers(client, verdicts);
  }
  while (verdicts.total() < asked) TakeAnswers(client, verdicts);
  absl::PrintF("{\"accepts\": %d, \"rejects\": %d, \"seconds\": %.6f}\n", verdicts.accepts,
               verdicts.rejects, absl::ToDoubleSeconds(absl::Now() - start));
}

}  // namespace
}  // namespace esm::bench

int main(int argc, char** argv) {
  double seconds = 0;
  if (argc != 3 || !absl::SimpleAtod(argv[2], &seconds)) {
    std::cerr << "Usage: drive_library PORT SECONDS\n";
    return 2;
  }
  try {
    esm::bench::Measure(absl::StrFormat("127.0.0.1:%s", argv[1]), absl::Seconds(seconds));
  } catch (const std::runtime_error& error) {
    std::cerr << "drive_library: " << error.what() << '\n';
    return 1;
  }
}
