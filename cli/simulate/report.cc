#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/simulate/comparison.h"
#include "cli/simulate/plot.h"

namespace esm::cli {
namespace {

// They differ for colour-blind readers too.
constexpr std::array<const char*, 3> kColors = {"#0b62c4", "#c4500b", "#6e7781"};

constexpr char kPage[] = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>A storm on %1$s</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2328; background: #fff;
       max-width: 880px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; margin-bottom: .3em; overflow-wrap: anywhere; }
h2 { font-size: 1.2em; margin: 1.5em 0 0; }
table { border-collapse: collapse; width: 100%%; font-variant-numeric: tabular-nums; }
th, td { padding: .3em .7em; border-bottom: 1px solid #e3e6ea; text-align: right; }
th[scope=row] { text-align: left; font-weight: normal; }
tr > :nth-child(2) { font-weight: 600; background: #eef5fd; }
svg { display: block; width: 100%%; margin-top: 1em; }
.note { color: #59636e; font-size: .9em; }
</style>
</head>
<body>
<h1>A storm on %1$s</h1>
<p>%2$s</p>
<table>
%3$s</table>
<p class="note">The drain ratio is the time until the last device is admitted, over devices /
capacity: at 1, no capacity went unused. The fixed and random timers stand for an MME that admits
the policy's capacity, remembers no device and sends no T3402.</p>
%4$s<p class="note">Where the admitted load stays under the dashed line while devices wait,
capacity goes unused.</p>
%5$s<p class="note">Whatever is above the dashed line is signalling that ends in a reject.</p>
<h2>This policy alone</h2>
%6$s<p class="note">Simulated by esmctl with policy %7$s and seed %8$d.</p>
</body>
</html>
)";

std::string TableRows(const Comparison& comparison) {
  std::string html;
  for (const std::vector<std::string>& row : Tabulate(comparison)) {
    const char* const tag = html.empty() ? "th" : "td";
    absl::StrAppendFormat(&html, "<tr><th scope=\"row\">%s</th>", EscapeMarkup(row[0]));
    for (size_t i = 1; i < row.size(); ++i) {
      absl::StrAppendFormat(&html, "<%s>%s</%s>", tag, EscapeMarkup(row[i]), tag);
    }
    html += "</tr>\n";
  }
  return html;
}

// One quantity, with a series for each run.
Panel Together(const Comparison& comparison, int32_t Sample::* quantity, const std::string& title) {
  Panel panel{.title = title, .height = 140, .top = 1};
  for (size_t i = 0; i < comparison.runs.size(); ++i) {
    Series series{comparison.runs[i].name, kColors[i]};
    for (const Sample& sample : comparison.runs[i].result.seconds) {
      series.values.push_back(sample.*quantity);
      panel.top = std::max(panel.top, series.values.back());
    }
    panel.series.push_back(std::move(series));
  }
  return panel;
}

// Loads would hide each other, so each gets a panel of its own, on the same scale.
void AddLanes(const Panel& together, std::vector<Panel>& panels) {
  for (const Series& series : together.series) {
    panels.push_back({&series == together.series.data() ? together.title : "",
                      {series},
                      together.height,
                      together.top,
                      together.logarithmic,
                      together.capacity});
  }
}

Panel Waiting(const Comparison& comparison) {
  return Together(comparison, &Sample::waiting, "Devices waiting");
}

Panel Rejects(const Comparison& comparison) {
  Panel panel = Together(comparison, &Sample::rejects, "Rejects so far");
  // That corner is where the lines end.
  panel.legend = false;
  return panel;
}

Panel Admitted(const Comparison& comparison) {
  Panel panel = Together(comparison, &Sample::admitted,
                         "Admitted load, in requests a second (dashed: the capacity)");
  panel.height = 60;
  panel.top = 1.5 * comparison.capacity;
  panel.capacity = comparison.capacity;
  return panel;
}

Panel Offered(const Comparison& comparison) {
  Panel panel = Together(comparison, &Sample::offered,
                         "Offered load, in requests a second (logarithmic; dashed: the capacity)");
  panel.height = 90;
  panel.top = std::max(panel.top, 2 * comparison.capacity);
  panel.logarithmic = true;
  panel.capacity = comparison.capacity;
  return panel;
}

std::string DrainPlot(const Comparison& comparison) {
  std::vector<Panel> panels = {Waiting(comparison), Rejects(comparison)};
  AddLanes(Admitted(comparison), panels);
  return PlotSvg("drain", "Devices waiting, rejects and admitted load over time", panels);
}

std::string OfferedPlot(const Comparison& comparison) {
  std::vector<Panel> panels;
  AddLanes(Offered(comparison), panels);
  return PlotSvg("offered", "Offered load over time", panels);
}

// The other runs may take so long that the policy's is a sliver beside them.
std::string CloseUpPlot(Comparison comparison) {
  comparison.runs.resize(1);
  return PlotSvg("close-up", "The policy's run on its own time axis",
                 {Waiting(comparison), Admitted(comparison), Offered(comparison)});
}

}  // namespace

std::string ReportHtml(const Comparison& comparison) {
  return absl::StrFormat(kPage, EscapeMarkup(comparison.apn),
                         EscapeMarkup(absl::StrJoin(DescribeStorm(comparison), " ")),
                         TableRows(comparison), DrainPlot(comparison), OfferedPlot(comparison),
                         CloseUpPlot(comparison), EscapeMarkup(comparison.policy_version),
                         comparison.storm.seed);
}

}  // namespace esm::cli
