#include <algorithm>
#include <array>
#include <functional>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "cli/admin/describe.h"
#include "cli/command/output.h"
#include "policy/api/proto_time.h"

namespace esm::cli {
namespace {

using Lines = std::vector<std::string>;
using Leaders = google::protobuf::RepeatedPtrField<v1::Leader>;

constexpr int kNumberWidth = 8;
constexpr std::string_view kGutter = "  ";

bool StartsCharacter(char c) { return (c & 0xC0) != 0x80; }

int Width(std::string_view text) {
  return static_cast<int>(std::ranges::count_if(text, StartsCharacter));
}

// Pads the text, or cuts it between two characters and marks the cut.
std::string Fit(std::string text, int width) {
  if (Width(text) <= width) return text + std::string(width - Width(text), ' ');
  while (Width(text) >= std::max(width, 1)) {
    while (!StartsCharacter(text.back())) text.pop_back();
    text.pop_back();
  }
  return text + '~';
}

std::string Number(double value) {
  if (value >= 1e7) return absl::StrFormat("%.0fM", value / 1e6);
  return absl::StrFormat("%.*f", value < 100 && value != static_cast<int>(value) ? 1 : 0, value);
}

// A heading and rows: a name on the left, and numbers on the right.
class Table {
 public:
  void Add(std::string name, const Lines& numbers) {
    std::string right;
    for (const std::string& number : numbers) {
      absl::StrAppendFormat(&right, " %*s", kNumberWidth - 1, number);
    }
    rows_.push_back({std::move(name), std::move(right)});
  }

  int width() const {
    int widest = 0;
    for (const auto& [name, numbers] : rows_) widest = std::max(widest, Width(name + numbers));
    return widest;
  }
  size_t size() const { return rows_.size(); }

  std::string Line(size_t row, int width) const {
    if (row >= rows_.size()) return Fit("", width);
    const auto& [name, numbers] = rows_[row];
    return Fit(name, width - Width(numbers)) + numbers;
  }

 private:
  std::vector<std::array<std::string, 2>> rows_;
};

Table Ranking(const char* title, const Leaders& leaders, bool with_accepts) {
  Table table;
  table.Add(title, with_accepts ? Lines{"REJECTS", "ACCEPTS"} : Lines{"REJECTS"});
  for (const v1::Leader& leader : leaders) {
    Lines numbers = {Number(static_cast<double>(leader.rejects()))};
    if (with_accepts) numbers.push_back(Number(static_cast<double>(leader.accepts())));
    table.Add(ShowName(leader.name()), numbers);
  }
  return table;
}

// Zero if there is none yet.
double Limit(const v1::CapacityUsage& usage) {
  const double learned = usage.learned_per_second();
  const bool throttled = learned > 0 && (usage.per_second() == 0 || learned < usage.per_second());
  return throttled ? learned : usage.per_second();
}

// The fullest first.
Table Capacities(const v1::GetTopResponse& top) {
  const auto load = [](const v1::CapacityUsage& usage) {
    return Limit(usage) > 0 ? usage.offered_per_second() / Limit(usage) : 0;
  };
  std::vector<v1::CapacityUsage> all(top.congestion().capacities().begin(),
                                     top.congestion().capacities().end());
  std::ranges::stable_sort(all, std::greater(), [&](const v1::CapacityUsage& usage) {
    return std::pair(usage.waiting(), load(usage));
  });
  Table table;
  table.Add("CAPACITY", {"LIMIT/S", "ASKED/S", "LOAD", "QUEUE", " EMPTY IN"});
  for (const v1::CapacityUsage& usage : all) {
    const absl::Duration left = FromProto(usage.drain_time()) - FromProto(top.time());
    const bool queued = usage.waiting() > 0 && left > absl::ZeroDuration();
    table.Add(ShowName(usage.name()),
              {Limit(usage) > 0 ? Number(Limit(usage)) : "-", Number(usage.offered_per_second()),
               Limit(usage) > 0 ? absl::StrFormat("%.0f%%", load(usage) * 100) : "-",
               Number(static_cast<double>(usage.waiting())),
               absl::StrFormat("%9s", queued ? Describe(ToProto(left)) : "-")});
  }
  return table;
}

Lines Heading(const v1::GetTopResponse& top) {
  const std::string window = Describe(top.window());
  Lines lines = {
      absl::StrFormat("%s   counts of the last %s%s", Describe(top.time()), window,
                      top.sampled() ? ", from a sample" : ""),
      absl::StrFormat("accepts %s/s (now %s/s)   rejects %s/s (now %s/s)",
                      Number(top.accepts_per_second()), Number(top.recent_accepts_per_second()),
                      Number(top.rejects_per_second()), Number(top.recent_rejects_per_second()))};
  if (top.has_coverage()) lines.push_back(Describe(top.coverage()));
  constexpr int kMostOrders = 3;
  const auto& orders = top.congestion().manual();
  for (int i = 0; i < std::min(orders.size(), kMostOrders); ++i) {
    lines.push_back(Describe(orders[i]));
  }
  if (orders.size() > kMostOrders) {
    absl::StrAppendFormat(&lines.back(), ", and %d more", orders.size() - kMostOrders);
  }
  return lines;
}

// The rows of each band, with its heading and the empty line above it, in turns while any is
// left.
std::vector<size_t> ShareRows(const std::vector<size_t>& wanted, int rows) {
  std::vector<size_t> given(wanted.size(), 1);
  rows -= static_cast<int>(2 * wanted.size());
  while (rows > 0 && given != wanted) {
    for (size_t i = 0; i < wanted.size() && rows > 0; ++i) {
      if (given[i] == wanted[i]) continue;
      ++given[i];
      --rows;
    }
  }
  return given;
}

}  // namespace

Lines DrawTop(const v1::GetTopResponse& top, Screen screen) {
  std::vector<std::vector<Table>> bands = {
      {Ranking("CAUSE", top.causes(), false), Ranking("RULE OR CHECK", top.rules(), false)},
      {Ranking("APN AS ASKED", top.apns(), true),
       Ranking("DEVICE MODEL (TAC)", top.imei_tacs(), true)},
      {Ranking("HOME NETWORK", top.home_networks(), true), Ranking("IMSI", top.imsis(), true)}};
  if (!top.congestion().capacities().empty()) bands.push_back({Capacities(top)});

  Lines lines = Heading(top);
  std::vector<size_t> heights;
  int half = (screen.columns - Width(kGutter)) / 2;
  for (const std::vector<Table>& band : bands) {
    heights.push_back(std::max(band.front().size(), band.back().size()));
    if (screen.rows > 0 || band.size() == 1) continue;
    half = std::max({half, band.front().width(), band.back().width()});
  }
  if (screen.rows > 0) heights = ShareRows(heights, screen.rows - static_cast<int>(lines.size()));
  for (size_t i = 0; i < bands.size(); ++i) {
    const Table& left = bands[i].front();
    const int whole = std::max(2 * half + Width(kGutter), screen.rows > 0 ? 0 : left.width());
    lines.emplace_back();
    for (size_t row = 0; row < heights[i]; ++row) {
      lines.push_back(bands[i].size() == 1 ? left.Line(row, whole)
                                           : left.Line(row, half) + std::string(kGutter) +
                                                 bands[i].back().Line(row, half));
    }
  }
  if (screen.rows > 0) lines.resize(std::min<size_t>(lines.size(), screen.rows));
  for (std::string& line : lines) {
    absl::StripTrailingAsciiWhitespace(&line);
    if (screen.rows > 0 && Width(line) > screen.columns) line = Fit(line, screen.columns);
  }
  return lines;
}

}  // namespace esm::cli
