#include <algorithm>
#include <cstring>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "cli/capture/capture.h"
#include "cli/capture/tshark.h"

namespace esm::cli {
namespace {

// mergecap opens all its files at once, and a process may be allowed only 1,024.
constexpr size_t kMostFilesInARun = 1000;
// It names them in a comment, at up to 16 more bytes each. In 4.4 one of 64 KiB spoils the output.
constexpr size_t kMostNameBytesInARun = (64 << 10) - 16 * kMostFilesInARun;

struct Part {
  const CaptureFile* file;
  int64_t frames = 0;
  absl::Time earliest = absl::InfinitePast();
  absl::Time latest = absl::InfinitePast();
  // mergecap will stop in it.
  bool damaged = false;
};

// "-r", which is the start of a name and not an option, is "./-r".
std::string Operand(const CaptureFile& file) {
  return file.path.starts_with('-') ? "./" + file.path : file.path;
}

void NoteDamage(const absl::Status& status, InputReport& report) {
  report.warnings.emplace_back(status.message());
  ++report.damaged_parts;
}

// Adds a part for each file that has frames.
absl::Status Survey(std::span<const CaptureFile> files, std::vector<Part>& parts,
                    InputReport& report) {
  // A row for each file: its name, the number of frames, and the earliest and the latest time.
  CommandLine command = {"capinfos", "-T", "-r", "-M", "-c", "-a", "-e", "-S"};
  for (const CaptureFile& file : files) command.push_back(Operand(file));
  std::vector<Part> rows;
  const auto read_row = [&rows](std::string_view line) {
    std::string row(line.substr(0, line.find('\n')));
    // The decimal sign is that of the user's language.
    std::ranges::replace(row, ',', '.');
    const std::vector<std::string> cells = absl::StrSplit(row, '\t');
    int64_t frames = 0;
    if (cells.size() < 4 || !absl::SimpleAtoi(cells.end()[-3], &frames)) return;
    rows.push_back(
        {nullptr, frames, ReadEpochSeconds(cells.end()[-2]), ReadEpochSeconds(cells.back())});
  };
  absl::Status status = files.size() > kMostFilesInARun
                            ? absl::DataLossError("too many for one command")
                            : RunPipeline({std::move(command)}, read_row);
  if (!status.ok() && !absl::IsDataLoss(status)) return status;
  if (files.size() > 1 && (!status.ok() || rows.size() != files.size())) {
    // Halving finds the file that is at fault.
    status = Survey(files.first(files.size() / 2), parts, report);
    return status.ok() ? Survey(files.subspan(files.size() / 2), parts, report) : status;
  }
  if (rows.size() != files.size()) {
    return status.ok() ? absl::InternalError("capinfos says nothing of " + files[0].name) : status;
  }
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i].file = &files[i];
    rows[i].damaged = !status.ok();
    if (rows[i].frames > 0) {
      parts.push_back(rows[i]);
    } else if (rows[i].damaged) {
      NoteDamage(status, report);
    }
  }
  return absl::OkStatus();
}

bool ComesBefore(const Part& a, const Part& b) {
  if (std::tie(a.earliest, a.latest) != std::tie(b.earliest, b.latest)) {
    return std::tie(a.earliest, a.latest) < std::tie(b.earliest, b.latest);
  }
  // As tcpdump numbers them: s1.pcap2 before s1.pcap10.
  return strverscmp(a.file->name.c_str(), b.file->name.c_str()) < 0;
}

// Takes the messages of one file after another. Where the files overlap in time, as those of two
// interfaces do, it holds messages back until no later file can have an earlier one.
class Interleaver {
 public:
  explicit Interleaver(const MessageSink& sink) : sink_(sink) {}

  // `horizon` is the earliest time of the files after that of the message.
  void Add(S1apMessage message, absl::Time horizon) {
    const absl::Time time = message.time;
    ReleaseUpTo(std::min(time, horizon));
    if (time <= horizon) {
      sink_(std::move(message));
    } else {
      held_.emplace(time, std::move(message));
    }
  }

  void ReleaseUpTo(absl::Time time) {
    while (!held_.empty() && held_.begin()->first <= time) {
      sink_(std::move(held_.extract(held_.begin()).mapped()));
    }
  }

 private:
  const MessageSink& sink_;
  std::multimap<absl::Time, S1apMessage> held_;
};

// One tshark reads them end to end, so that it can join the pieces of a message, and know a
// retransmission, across two files.
absl::Status Dissect(std::span<const Part> parts, bool all_plain, const MessageSink& sink) {
  std::vector<CommandLine> pipeline;
  if (parts.size() > 1) {
    CommandLine& mergecap = pipeline.emplace_back(CommandLine{"mergecap", "-a", "-w", "-"});
    for (const Part& part : parts) mergecap.push_back(Operand(*part.file));
  }
  pipeline.push_back(TsharkCommand(parts.size() > 1 ? "-" : Operand(*parts[0].file), all_plain));
  PdmlReader reader(sink);
  return RunPipeline(std::move(pipeline), [&reader](std::string_view line) { reader.Read(line); });
}

// A device's trace mixes plain ESM messages with protected ones, and no setting of tshark reads
// both. This gives the former, by frame.
std::map<int64_t, NasPdu> ReadPlainEsm(std::span<const Part> parts) {
  std::map<int64_t, NasPdu> by_frame;
  const auto keep = [&by_frame](S1apMessage message) {
    if (message.from_device_trace) by_frame[message.frame] = std::move(message.nas.front());
  };
  // The first reading reports damage, and any message that this one misses.
  Dissect(parts, /*all_plain=*/true, keep).IgnoreError();
  return by_frame;
}

// Reads the first `count` parts.
absl::Status ReadRun(std::span<const Part> parts, size_t count, Interleaver& interleaver) {
  std::optional<std::map<int64_t, NasPdu>> plain;
  size_t current = 0;
  int64_t frames_before = 0;
  return Dissect(parts.first(count), /*all_plain=*/false, [&](S1apMessage message) {
    if (message.from_device_trace && message.nas.front().refused_as_plain) {
      if (!plain) plain = ReadPlainEsm(parts.first(count));
      if (auto found = plain->extract(message.frame)) message.nas = {std::move(found.mapped())};
    }
    while (current + 1 < count && message.frame > frames_before + parts[current].frames) {
      frames_before += parts[current++].frames;
    }
    message.file = &parts[current].file->name;
    message.frame -= frames_before;
    interleaver.Add(std::move(message), current + 1 < parts.size() ? parts[current + 1].earliest
                                                                   : absl::InfiniteFuture());
  });
}

}  // namespace

absl::Status ReadCaptureFiles(const std::vector<CaptureFile>& files, const MessageSink& sink,
                              InputReport& report) {
  std::vector<Part> parts;
  if (files.size() == 1) {
    parts.push_back({&files.front()});
  } else if (absl::Status status = Survey(files, parts, report); !status.ok()) {
    return status;
  }
  std::ranges::sort(parts, ComesBefore);

  Interleaver interleaver(sink);
  for (std::span<const Part> rest = parts; !rest.empty();) {
    size_t count = 1;
    size_t name_bytes = rest.front().file->path.size();
    for (; count < std::min(rest.size(), kMostFilesInARun) && !rest[count - 1].damaged; ++count) {
      name_bytes += rest[count].file->path.size();
      if (name_bytes > kMostNameBytesInARun) break;
    }
    absl::Status status = ReadRun(rest, count, interleaver);
    if (absl::IsDataLoss(status)) {
      // A capture that is still being written, or was cut off, is good up to there.
      NoteDamage(status, report);
    } else if (!status.ok()) {
      return status;
    }
    rest = rest.subspan(count);
  }
  interleaver.ReleaseUpTo(absl::InfiniteFuture());
  return absl::OkStatus();
}

}  // namespace esm::cli
