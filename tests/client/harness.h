#pragma once

#include <poll.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "client/esmclient.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {

// Only a broken library makes a test wait this long.
inline constexpr uint32_t kLongMs = 60000;
inline constexpr char kImsi[] = "001010000000001";

// It offers no emergency bearers, and its timer for #31 is one that an emergency must not get.
inline constexpr char kPolicy[] = R"(
default_apn: internet
apns: {internet: {}, busy: {}, shut: {}}
rules:
  - {name: busy-apn, when: {apn: busy}, reject: 26}
  - {name: shut-apn, when: {apn: shut}, reject: 31}
causes:
  26: {back_off: 5m}
  27: {back_off: 12m, re_attempt: {other_rats: false}}
  31: {back_off: 5m}
)";

using AnswerHandle = std::unique_ptr<esmc_answer, void (*)(esmc_answer*)>;

inline std::string Hex(esmc_bytes bytes) { return ToHex({bytes.data, bytes.data + bytes.size}); }

inline esmc_bytes BytesOf(const std::string& bytes) {
  return {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
}

// A PDN CONNECTIVITY REQUEST for IPv4 with PTI 1 (8.3.20). The APN has one label.
inline std::string RequestFor(const std::string& apn) {
  return FromHex("0201d011 28") + char(apn.size() + 1) + char(apn.size()) + apn;
}

inline const std::string kEmergencyRequest = FromHex("0201d014");

// `pdu` must outlive the result.
inline esmc_decide_request Asking(const std::string& pdu, const char* imsi = kImsi) {
  return {.struct_size = sizeof(esmc_decide_request), .imsi = imsi, .nas_pdu = BytesOf(pdu)};
}

// An address where nothing listens.
inline std::string Nowhere() { return "unix:/proc/self/no-esmd.sock"; }

// Requests wait for kLongMs unless the options or the call say otherwise.
class Client {
 public:
  explicit Client(const std::vector<std::string>& servers, esmc_options options = {}) {
    std::vector<const char*> addresses;
    addresses.reserve(servers.size());
    for (const std::string& server : servers) addresses.push_back(server.c_str());
    options.struct_size = sizeof options;
    options.servers = addresses.data();
    options.server_count = addresses.size();
    if (options.timeout_ms == 0) options.timeout_ms = kLongMs;
    EXPECT_EQ(esmc_open(&options, &client_), ESMC_OK) << esmc_last_error();
  }
  ~Client() { esmc_close(client_); }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  esmc_client* get() const { return client_; }

  bool Readable(int wait_ms = 0) const {
    pollfd watched = {.fd = esmc_fd(client_), .events = POLLIN};
    return poll(&watched, 1, wait_ms) == 1;
  }

  AnswerHandle Next() const {
    if (!Readable(kLongMs)) throw std::runtime_error("no answer came");
    return {esmc_next_answer(client_), esmc_answer_free};
  }

  esmc_status Submit(const std::string& pdu, uint64_t tag, uint32_t timeout_ms = 0) const {
    const esmc_decide_request request = Asking(pdu);
    return esmc_submit_decide(client_, &request, tag, timeout_ms);
  }

  // Submits with one of the esmc_submit_ functions, and waits for the answer.
  template <typename Function, typename Request>
  AnswerHandle Ask(Function submit, Request request, uint32_t timeout_ms = 0) const {
    request.struct_size = sizeof request;
    if (submit(client_, &request, 0, timeout_ms) != ESMC_OK) {
      throw std::runtime_error(esmc_last_error());
    }
    return Next();
  }

  AnswerHandle Decide(const std::string& pdu, uint32_t timeout_ms = 0) const {
    return Ask(esmc_submit_decide, Asking(pdu), timeout_ms);
  }

 private:
  esmc_client* client_ = nullptr;
};

}  // namespace esm::test
