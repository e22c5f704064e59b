#include "cli/simulate/plot.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace esm::cli {
namespace {

constexpr int kWidth = 880;
constexpr int kLeft = 56;
constexpr int kRight = kWidth - 24;
constexpr int kTitleHeight = 34;
constexpr int kGap = 16;
constexpr size_t kMaxPoints = 400;

// 1, 2 or 5 times a power of ten.
double RoundStep(double at_least) {
  const double power = std::pow(10, std::floor(std::log10(at_least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= at_least) return factor * power;
  }
  return 10 * power;
}

std::string ShortNumber(double value) {
  if (value >= 1e6) return absl::StrFormat("%gM", value / 1e6);
  if (value >= 1e3) return absl::StrFormat("%gk", value / 1e3);
  return absl::StrFormat("%g", value);
}

class Scale {
 public:
  Scale(const Panel& panel, int top_edge)
      : logarithmic_(panel.logarithmic),
        bottom_edge_(top_edge + panel.height),
        height_(panel.height) {
    if (logarithmic_) {
      bottom_ = std::pow(10, std::ceil(std::log10(panel.capacity)) - 2);
      top_ = std::pow(10, std::ceil(std::log10(panel.top)));
      for (int power = 0; bottom_ * std::pow(10, power) < 2 * top_; ++power) {
        marks_.push_back(bottom_ * std::pow(10, power));
      }
    } else {
      top_ = panel.top;
      const double step = RoundStep(top_ * 26 / height_);
      for (int i = 0; i * step <= top_; ++i) marks_.push_back(i * step);
    }
  }

  const std::vector<double>& marks() const { return marks_; }

  double Y(double value) const {
    value = std::clamp(value, bottom_, top_);
    const double part =
        logarithmic_ ? std::log(value / bottom_) / std::log(top_ / bottom_) : value / top_;
    return bottom_edge_ - part * height_;
  }

 private:
  bool logarithmic_;
  double bottom_edge_;
  double height_;
  double bottom_ = 0;
  double top_ = 0;
  std::vector<double> marks_;
};

class Figure {
 public:
  explicit Figure(size_t seconds)
      : seconds_(seconds), bin_((seconds + kMaxPoints - 1) / kMaxPoints) {}

  const std::string& body() const { return body_; }
  int height() const { return y_; }

  void Add(const Panel& panel) {
    if (!panel.title.empty()) {
      y_ += kTitleHeight;
      Text(kLeft, y_ - 12, R"(font-size="14" font-weight="600" fill="#1f2328")", panel.title);
    }
    const Scale scale(panel, y_);
    for (const double mark : scale.marks()) {
      Rule(scale.Y(mark), R"(stroke="#e3e6ea")");
      Text(kLeft - 8, scale.Y(mark) + 4, R"(text-anchor="end")", ShortNumber(mark));
    }
    // The first series is drawn last, on top.
    std::for_each(panel.series.rbegin(), panel.series.rend(),
                  [&](const Series& series) { Draw(series, scale, panel.series.size() == 1); });
    if (panel.capacity > 0) {
      Rule(scale.Y(panel.capacity), R"(stroke="#1f2328" stroke-width=".8" stroke-dasharray="4 4")");
    }
    if (panel.legend) DrawLegend(panel);
    y_ += panel.height + kGap;
  }

  void AddTimeAxis() {
    const auto length = static_cast<double>(seconds_);
    const auto [unit, name] = length > 5 * 3600 ? std::pair(3600, "h")
                              : length > 300    ? std::pair(60, "min")
                                                : std::pair(1, "s");
    const double step = RoundStep(length / unit / 10);
    for (int i = 0; i * step * unit <= length; ++i) {
      Text(X(i * step * unit), y_ + 2, R"(text-anchor="middle")",
           absl::StrFormat("%g %s", i * step, name));
    }
    y_ += kGap;
  }

 private:
  double X(double second) const {
    return kLeft + (kRight - kLeft) * second / static_cast<double>(seconds_);
  }

  void Text(double x, double y, std::string_view attributes, std::string_view text) {
    absl::StrAppendFormat(&body_, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, attributes,
                          EscapeMarkup(text));
  }

  void Rule(double y, std::string_view attributes) {
    absl::StrAppendFormat(&body_, "<path d=\"M%d %.1fH%d\" %s/>\n", kLeft, y, kRight, attributes);
  }

  void DrawLegend(const Panel& panel) {
    int line = y_ + 10;
    for (const Series& series : panel.series) {
      Text(kRight - 4, line,
           absl::StrFormat(R"(text-anchor="end" font-weight="600" fill="%s" stroke="#fff" )"
                           R"(stroke-width="3" paint-order="stroke")",
                           series.color),
           series.name);
      line += 18;
    }
  }

  // Each point is the mean of a bin of seconds.
  void Draw(const Series& series, const Scale& scale, bool filled) {
    std::string path = absl::StrFormat("M%d %.1f", kLeft, scale.Y(0));
    const auto values = series.values.begin();
    for (size_t start = 0; start < series.values.size(); start += bin_) {
      const size_t end = std::min(start + bin_, series.values.size());
      const double mean =
          std::accumulate(values + start, values + end, 0.0) / static_cast<double>(end - start);
      const double x = X(static_cast<double>(end));
      path += filled ? absl::StrFormat("V%.1fH%.1f", scale.Y(mean), x)
                     : absl::StrFormat("L%.1f %.1f", x, scale.Y(mean));
    }
    if (filled) absl::StrAppendFormat(&path, "V%.1f", scale.Y(0));
    absl::StrAppendFormat(&body_,
                          "<path d=\"%s\" stroke=\"%s\" stroke-width=\"%d\" "
                          "stroke-linejoin=\"round\" fill=\"%s\" fill-opacity=\".3\"/>\n",
                          path, series.color, filled ? 1 : 2, filled ? series.color : "none");
  }

  size_t seconds_;
  size_t bin_;
  int y_ = 0;
  std::string body_;
};

}  // namespace

std::string PlotSvg(std::string_view id, std::string_view description,
                    const std::vector<Panel>& panels) {
  size_t seconds = 1;
  for (const Panel& panel : panels) {
    for (const Series& series : panel.series) seconds = std::max(seconds, series.values.size());
  }
  Figure figure(seconds);
  for (const Panel& panel : panels) figure.Add(panel);
  figure.AddTimeAxis();
  return absl::StrFormat(
      "<svg id=\"%s\" xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" role=\"img\" "
      "font-family=\"system-ui, sans-serif\" font-size=\"12\" fill=\"#59636e\">\n"
      "<title>%s</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n%s</svg>\n",
      id, kWidth, figure.height(), EscapeMarkup(description), figure.body());
}

std::string EscapeMarkup(std::string_view text) {
  return absl::StrReplaceAll(std::string(text),
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

}  // namespace esm::cli
