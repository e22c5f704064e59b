#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_join.h"
#include "cli/admin/admin_command.h"
#include "cli/admin/describe.h"

namespace esm::cli {
namespace {

constexpr int kRefreshMillis = 1000;
// A view that waited for the default minute would look alive.
constexpr char kLiveTimeout[] = "2s";

volatile std::sig_atomic_t interrupted = 0;

// Takes the terminal over, and leaves it as it was.
class Terminal {
 public:
  Terminal() : reads_keys_(tcgetattr(STDIN_FILENO, &settings_) == 0) {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
      std::signal(signal, [](int) { interrupted = 1; });
    }
    // For the interruption of the wait.
    std::signal(SIGWINCH, [](int) {});
    if (reads_keys_) {
      termios keys = settings_;
      keys.c_lflag &= ~(ICANON | ECHO);
      keys.c_cc[VSUSP] = _POSIX_VDISABLE;
      tcsetattr(STDIN_FILENO, TCSANOW, &keys);
    }
    // The alternate screen, no cursor, and no wrapping of a line with wide characters.
    std::cout << "\033[?1049h\033[?25l\033[?7l";
  }
  ~Terminal() {
    std::cout << "\033[?7h\033[?25h\033[?1049l" << std::flush;
    if (reads_keys_) tcsetattr(STDIN_FILENO, TCSANOW, &settings_);
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  static Screen Size() {
    winsize size = {};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row == 0) return {80, 24};
    return {size.ws_col, size.ws_row};
  }

  static void Show(const std::vector<std::string>& lines) {
    std::cout << "\033[H\033[K" << absl::StrJoin(lines, "\n\033[K") << "\033[J" << std::flush;
  }

  // Zero if none came before the next refresh.
  char WaitForKey() {
    pollfd input = {.fd = reads_keys_ ? STDIN_FILENO : -1, .events = POLLIN};
    char key = 0;
    if (poll(&input, 1, kRefreshMillis) > 0 && read(STDIN_FILENO, &key, 1) <= 0) return 'q';
    return interrupted != 0 ? 'q' : key;
  }

 private:
  termios settings_ = {};
  bool reads_keys_;
};

bool CanDraw() {
  const char* type = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && (type == nullptr || std::string_view(type) != "dumb");
}

class Top final : public AdminCommand {
 public:
  Help help() const override {
    return {"top",
            "Watch the leading causes, rules, APNs, device models and IMSIs of the last minute.",
            {"esmctl top", "esmctl top --by=requests --once", "esmctl top --json --limit=50"}};
  }

  std::vector<Flag> own_flags() override {
    return {{"--by", "WHAT", &by_, "Rank by rejects, or by all requests"},
            {"--limit", "N", &limit_, "The most rows of each ranking, up to 200"},
            {"--once", "", &once_, "Print one snapshot, as with --json or into a pipe"}};
  }

  absl::StatusOr<ExitCode> Run(bool json) override {
    if (by_ != "rejects" && by_ != "requests") {
      return UsageError("--by: must be rejects or requests");
    }
    if (limit_ < 1 || limit_ > 200) return UsageError("--limit: must be 1 to 200");
    request_.set_by_requests(by_ == "requests");
    request_.set_limit(limit_);
    if (json || once_ || !CanDraw()) return Exit(Call("GetTop", request_, json, Snapshot));
    return Watch();
  }

 private:
  static std::string Snapshot(const v1::GetTopResponse& top) {
    return absl::StrJoin(DrawTop(top, {}), "\n") + "\n";
  }

  absl::StatusOr<ExitCode> Watch() {
    const absl::StatusOr<Connection> connection = Connect(kLiveTimeout);
    if (!connection.ok()) return connection.status();
    const auto fetch = [&] { return connection->Admin<v1::GetTopResponse>("GetTop", request_); };
    absl::StatusOr<v1::GetTopResponse> top = fetch();
    if (!top.ok()) return top.status();

    // From here on an error is shown and outlived, since the server may only be restarting.
    for (Terminal terminal;; top = fetch()) {
      Screen screen = Terminal::Size();
      screen.rows = std::max(screen.rows - 1, 1);
      std::vector<std::string> lines =
          top.ok() ? DrawTop(*top, screen)
                   : std::vector{Printable(std::string(top.status().message()))};
      lines.emplace_back(request_.by_requests() ? "q: quit   r: rank by rejects"
                                                : "q: quit   r: rank by all requests");
      Terminal::Show(lines);
      const char key = terminal.WaitForKey();
      if (key == 'q') return ExitCode::kSuccess;
      if (key == 'r') request_.set_by_requests(!request_.by_requests());
    }
  }

  std::string by_ = "rejects";
  int64_t limit_ = 10;
  bool once_ = false;
  v1::GetTopRequest request_;
};

const Registration<Top> kTop;

}  // namespace
}  // namespace esm::cli
