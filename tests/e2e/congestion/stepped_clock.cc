// Preloaded into a server, this makes absl::Now() the Unix microseconds at the start of the file
// that ESMD_TEST_CLOCK names. The test sets them.
#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "absl/time/clock.h"
#include "absl/time/time.h"

absl::Time absl::Now() {
  static const int file = [] {
    const char* path = std::getenv("ESMD_TEST_CLOCK");  // NOLINT(concurrency-mt-unsafe)
    return path == nullptr ? -1 : open(path, O_RDONLY | O_CLOEXEC);
  }();
  int64_t micros = 0;
  if (pread(file, &micros, sizeof micros, 0) != sizeof micros) std::abort();
  return FromUnixMicros(micros);
}
