#pragma once

#include <memory>
#include <optional>
#include <thread>

#include "client/fallback.h"
#include "client/host.h"
#include "client/ledger.h"
#include "client/settings.h"

namespace esm::client {

// The library's thread. It keeps a link to every server, sends the ledger's calls to the first that
// is well, and settles each with a reply or, at its deadline, with the fallback.
class Dispatcher {
 public:
  // The arguments must outlive this. Throws std::system_error for a lack of threads or descriptors.
  Dispatcher(const Settings& settings, Ledger& ledger, Fallback& fallback);
  ~Dispatcher();

  // Says that the ledger has a new call. For any thread.
  void Wake();

 private:
  class Loop;

  std::unique_ptr<Loop> loop_;
  std::optional<ExitHook> exit_hook_;
  std::thread thread_;
};

}  // namespace esm::client
