// What keeps gRPC and OpenSSL from harming the program that the library lives in.
#pragma once

#include <functional>
#include <list>

namespace esm::client {

// gRPC aborts the process if it cannot get its descriptors or threads. Call this just before
// starting it. Throws std::system_error if they are not to be had.
void CheckRoomForGrpc();

// Call it before using OpenSSL, which would otherwise free its state in exit() while gRPC's threads
// run on. If the host has started OpenSSL already that cannot be undone, but every ExitHook then
// runs first.
void PrepareForExit();

// Runs `hook` if the process calls exit() while this exists.
class ExitHook {
 public:
  explicit ExitHook(std::function<void()> hook);
  ~ExitHook();
  ExitHook(const ExitHook&) = delete;
  ExitHook& operator=(const ExitHook&) = delete;

 private:
  std::list<std::function<void()>>::iterator entry_;
};

}  // namespace esm::client
