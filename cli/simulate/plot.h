// Plots over time, as SVG that needs no script and no style sheet.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace esm::cli {

struct Series {
  std::string name;
  std::string color;
  // One for each second. The plot of it ends with them.
  std::vector<double> values;
};

struct Panel {
  // Empty: the panel belongs under the title of the one above.
  std::string title;
  std::vector<Series> series;
  int height = 0;
  // The highest value that the scale must show. Above zero.
  double top = 0;
  bool logarithmic = false;
  // Where to draw a dashed line. Zero: nowhere, which a logarithmic scale does not allow.
  double capacity = 0;
  // The names of the series, in the top right corner.
  bool legend = true;
};

// The panels, one above the other on one time axis. The element's tags have lines of their own.
std::string PlotSvg(std::string_view id, std::string_view description,
                    const std::vector<Panel>& panels);

// For the text and attributes of HTML and SVG.
std::string EscapeMarkup(std::string_view text);

}  // namespace esm::cli
