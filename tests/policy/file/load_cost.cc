// Measures the loader on large and on hostile policies: the CPU time and peak memory of each, and
// how much more it costs than a tenth of the same. An argument picks the shapes with that name.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "policy/file/load.h"

namespace esm::policy {
namespace {

struct Input {
  std::string policy;
  std::string list;
};

struct Shape {
  std::string name;
  int count;
  std::function<Input(int)> make;
};

struct Cost {
  double seconds;
  int64_t mebibytes;
};

// Each '@' of `piece` becomes the item's number, in ten digits.
std::string Repeat(const std::string& piece, int count) {
  const size_t mark = piece.find('@');
  std::string text;
  text.reserve((piece.size() + (mark == std::string::npos ? 0 : 20)) * count);
  for (int i = 0; i < count; ++i) {
    if (mark == std::string::npos) {
      text += piece;
      continue;
    }
    const std::string number = absl::StrFormat("%010d", i);
    for (const char c : piece) c == '@' ? text += number : text += c;
  }
  return text;
}

Shape Repeated(std::string name, int count, const std::string& head, const std::string& piece,
               const std::string& tail = "") {
  return {std::move(name), count,
          [=](int items) { return Input{head + Repeat(piece, items) + tail}; }};
}

Shape Listed(std::string name, int count, const std::string& line) {
  const std::string policy =
      "apns: {a: }\nlists: {l: {file: l}}\nrules: {name: r, reject: 31, when: {imsi: $l}}";
  return {std::move(name), count, [=](int lines) { return Input{policy, Repeat(line, lines)}; }};
}

std::vector<Shape> Shapes() {
  const std::string rules = "apns: {a: }\nrules:\n";
  const std::string imsis = rules + "- name: r\n  reject: 31\n  when:\n    imsi:\n";
  return {
      Listed("IMSIs in a list file", 1'000'000, "00101@\n"),
      Repeated("IMSIs in YAML", 1'000'000, imsis, "    - 00101@\n"),
      Repeated("IMSIs in JSON", 1'000'000,
               R"({"apns": {"a": {}}, "rules": {"name": "r", "reject": 31, "when": {"imsi": [)",
               R"("00101@", )", R"("001019999999999"]}}})"),
      Repeated("rules", 100'000, rules,
               "- {name: r@, when: {apn: a, imsi: 00101@}, reject: 26, back_off: 5m}\n"),
      Repeated("rules with no index", 100'000, rules,
               "- {name: r@, when: {time: {start: 2030-01-01 00:00:00.@}}, reject: 31}\n"),
      Repeated("comments", 2'000'000, "apns: {a: }\n", "# nothing but 32 bytes of this.\n"),
      Repeated("hostile: brackets", 60'000'000, "", "["),
      Repeated("hostile: flow items", 30'000'000, "[", "a,"),
      Repeated("hostile: flow keys", 30'000'000, "{", "? "),
      Repeated("hostile: flow commas", 60'000'000, "[", ","),
      Repeated("hostile: flow tags", 15'000'000, "[", "!<a>"),
      Repeated("hostile: false comment", 60'000'000, "[\" #\",", "["),
      Repeated("hostile: block items", 15'000'000, "rules:\n", "- a\n"),
      Repeated("hostile: block depth", 30'000'000, "", "- "),
      Repeated("hostile: keys", 4'000'000, "", "k@: a\n"),
      Repeated("hostile: anchors", 3'000'000, "x-a:\n", "- &a@ b\n"),
      Repeated("hostile: aliases", 1'000'000, "x-a: &a [" + Repeat("a,", 1000) + "]\nx-b:\n",
               "- *a\n"),
      Repeated("hostile: directives", 3'000'000, "", "%TAG !a@! b\n"),
      Repeated("hostile: one scalar", 60'000'000, "release: ", "1"),
      Listed("hostile: list of faults", 30'000'000, "1\n"),
      Listed("hostile: list of commas", 60'000'000, ","),
      Listed("hostile: list of repeats", 9'000'000, "001011\n"),
  };
}

double CpuSeconds() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return absl::ToDoubleSeconds(absl::DurationFromTimeval(usage.ru_utime) +
                               absl::DurationFromTimeval(usage.ru_stime));
}

Cost Load(const Input& input, std::string& outcome) {
  const double start = CpuSeconds();
  const LoadedPolicy loaded =
      ParsePolicy(input.policy, "", [&](const std::string&) { return input.list; });
  const double seconds = CpuSeconds() - start;
  outcome = loaded.policy != nullptr ? "loads" : loaded.diagnostics.front().message.substr(0, 50);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {seconds, usage.ru_maxrss >> 10};
}

// In a process of its own, so that the peak is this shape's.
bool Measure(const Shape& shape) {
  std::fflush(stdout);
  if (fork() == 0) {
    std::string outcome;
    const Cost tenth = Load(shape.make(shape.count / 10), outcome);
    const Cost whole = Load(shape.make(shape.count), outcome);
    absl::PrintF("%-26s %9d %6.2f %7.1f %5d  %s\n", shape.name, shape.count, whole.seconds,
                 whole.seconds / tenth.seconds, whole.mebibytes, outcome);
    std::fflush(stdout);
    _exit(0);
  }
  int status = 1;
  wait(&status);
  if (status != 0) absl::PrintF("%-26s crashed\n", shape.name);
  return status == 0;
}

}  // namespace
}  // namespace esm::policy

int main(int argc, char** argv) {
  absl::PrintF("%-26s %9s %6s %7s %5s  %s\n", "shape", "items", "CPU s", "x tenth", "MiB",
               "outcome");
  bool ok = true;
  for (const esm::policy::Shape& shape : esm::policy::Shapes()) {
    if (argc < 2 || shape.name.find(argv[1]) != std::string::npos) ok &= Measure(shape);
  }
  return ok ? 0 : 1;
}
