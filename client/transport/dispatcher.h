#pragma once

#include <memory>
#include <optional>
#include <thread>

#include "client/fallback/fallback.h"
#include "client/transport/host.h"
#include "client/transport/open_calls.h"
#include "client/transport/settings.h"

namespace esm::client {

// The library's thread. It keeps a link to every server, sends the open calls to the first that
// is well, and settles each with a reply or, at its deadline, with the fallback.
class Dispatcher {
 public:
  // The arguments must outlive this. Throws std::system_error for a lack of threads or descriptors.
  Dispatcher(const Settings& settings, OpenCalls& open_calls, Fallback& fallback);
  ~Dispatcher();

  // Says that a call has been opened. For any thread.
  void Wake();

 private:
  class Loop;

  std::unique_ptr<Loop> loop_;
  std::optional<ExitHook> exit_hook_;
  std::thread thread_;
};

}  // namespace esm::client
