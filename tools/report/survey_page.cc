#include "tools/report/survey_page.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>

#include "core/base/quantile.h"
#include "core/geo/zone_name.h"

namespace wayfix::report {
namespace {

constexpr std::string_view kSurveyHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>wayfix survey</title>
<style>
body { max-width: 1100px; margin: 0 auto; padding: 14px 16px; font: 14px/1.4 system-ui, sans-serif;
       color: #1c2530; background: #f3f5f8; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 20px; }
h2 { margin: 0 0 6px; font-size: 14px; }
section { margin-top: 10px; padding: 10px 12px; background: #fff; border: 1px solid #e1e5eb; border-radius: 8px; }
ul { margin: 0; padding-left: 18px; }
svg { display: block; width: 100%; max-height: 78vh; }
label { margin-right: 14px; white-space: nowrap; }
path { fill: none; stroke: currentColor; stroke-linecap: round; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.weak { color: #e69f00; stroke-width: 11; }
.fixes { color: #7fb7d9; stroke-width: 3; }
.before { color: #8a94a1; stroke-width: 1.5; stroke-dasharray: 5 4; }
.after { color: #1c2530; stroke-width: 1.5; }
.closures { color: #009e73; stroke-width: 5; }
.rejected { color: #d0342c; stroke-width: 5; }
.scale { stroke-width: 2; }
#weak:not(:checked) ~ svg .weak, #fixes:not(:checked) ~ svg .fixes, #before:not(:checked) ~ svg .before,
#after:not(:checked) ~ svg .after, #closures:not(:checked) ~ svg .closures,
#rejected:not(:checked) ~ svg .rejected { display: none; }
</style>
</head>
<body>
)";

std::string AsHtml(std::string_view text) {
  std::string html;
  for (const char letter : text) {
    const bool is_markup = letter == '<' || letter == '>' || letter == '&' || letter == '"';
    html += is_markup ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return html;
}

/// Draws paths from above, with north up.
class Sketch {
 public:
  explicit Sketch(const survey::Survey& survey) {
    constexpr double kMarginShare = 0.08;
    constexpr double kLeastMarginM = 10;
    for (const survey::LogOutcome& log : survey.logs) {
      for (const Eigen::Vector2d& place_m : log.after) box_m_.extend(place_m);
      for (const Eigen::Vector2d& place_m : log.before) box_m_.extend(place_m);
    }
    const Eigen::Vector2d margin_m =
        Eigen::Vector2d::Constant(kLeastMarginM + kMarginShare * box_m_.sizes().maxCoeff());
    box_m_ = {box_m_.min() - margin_m, box_m_.max() + margin_m};
    pixels_per_m_ = kSide / box_m_.sizes().maxCoeff();
  }

  void AddLine(std::string_view kind, const survey::Path& path) {
    std::string steps;
    for (const Eigen::Vector2d& place_m : path)
      steps += (steps.empty() ? "M" + At(place_m) + "L" : "L") + At(place_m);
    drawn_ += fmt::format("<path class=\"{}\" d=\"{}\"/>\n", kind, steps);
  }

  /// One that lies outside is drawn at the edge.
  void AddDots(std::string_view kind, const survey::Path& places) {
    constexpr size_t kMostDots = 5000;
    std::string steps;
    for (size_t index = 0; index < places.size(); index += 1 + places.size() / kMostDots)
      steps += "M" + At(places[index]) + "h0";
    drawn_ += fmt::format("<path class=\"{}\" d=\"{}\"/>\n", kind, steps);
  }

  std::string Svg() const {
    const Eigen::Vector2d size = pixels_per_m_ * box_m_.sizes();
    const double bar_m = std::pow(10, std::floor(std::log10(box_m_.sizes().x() / 2)));
    return fmt::format(
        "<svg viewBox=\"0 0 {0:.0f} {1:.0f}\" role=\"img\" aria-label=\"The tracks from "
        "above\">\n{2}"
        "<path class=\"scale\" d=\"M10 {3:.0f}h{4:.1f}\"/><text x=\"10\" y=\"{5:.0f}\" "
        "font-size=\"18\">{6} m</text>\n</svg>\n",
        size.x(), size.y(), drawn_, size.y() - 10, pixels_per_m_ * bar_m, size.y() - 18, bar_m);
  }

 private:
  static constexpr double kSide = 1000;

  std::string At(const Eigen::Vector2d& place_m) const {
    const Eigen::Vector2d inside_m = place_m.cwiseMax(box_m_.min()).cwiseMin(box_m_.max());
    return fmt::format("{:.2f} {:.2f}", pixels_per_m_ * (inside_m.x() - box_m_.min().x()),
                       pixels_per_m_ * (box_m_.max().y() - inside_m.y()));
  }

  Eigen::AlignedBox2d box_m_;
  double pixels_per_m_ = 1;
  std::string drawn_;
};

std::string TracksSection(const survey::Survey& survey) {
  constexpr std::array<std::array<std::string_view, 2>, 6> kLayers{
      {{"after", "━ surveyed"},
       {"before", "┅ before"},
       {"closures", "● closures"},
       {"fixes", "• fixes"},
       {"rejected", "● rejected fixes"},
       {"weak", "▬ weak stretches"}}};
  Sketch sketch(survey);
  for (const survey::LogOutcome& log : survey.logs) {
    for (const survey::WeakStretch& stretch : log.weak_stretches)
      sketch.AddLine("weak", stretch.path);
    sketch.AddDots("fixes", log.fixes);
    sketch.AddLine("before", log.before);
  }
  for (const auto& [from_m, to_m] : survey.closures) sketch.AddLine("closures", {from_m, to_m});
  for (const survey::LogOutcome& log : survey.logs) {
    sketch.AddLine("after", log.after);
    sketch.AddDots("rejected", log.rejected_fixes);
  }
  std::string html = "<section>\n<h2>Tracks</h2>\n";
  for (const auto& [kind, title] : kLayers) {
    html += fmt::format(
        "<input type=\"checkbox\" id=\"{0}\" checked><label class=\"{0}\" "
        "for=\"{0}\">{1}</label>\n",
        kind, title);
  }
  return html + sketch.Svg() +
         "<p>“Before” is a log's own poses, or else its odometry alone.</p>\n</section>\n";
}

}  // namespace

std::string Headline(const survey::Survey& survey) {
  std::vector<double> blurs_m;
  std::vector<double> ties_m;
  for (const SurveyedPose& pose : survey.poses) {
    blurs_m.push_back(pose.blur_m);
    ties_m.push_back(pose.sigma_enu_m.head<2>().maxCoeff());
  }
  const std::string frame =
      survey.grid.is_local()
          ? "in a local frame"
          : fmt::format("tied to UTM zone {} to {:.2f} m", ZoneName(survey.grid), MedianOf(ties_m));
  return fmt::format("{} poses, sharp to {:.3f} m and {}, with {} closures", survey.poses.size(),
                     MedianOf(blurs_m), frame, survey.closures.size());
}

std::string Headline(const survey::LogOutcome& log) {
  std::string line = fmt::format("{} sweeps over {:.0f} m, {} an IMU", log.sweeps, log.length_m,
                                 log.has_imu ? "with" : "without");
  if (const size_t fixes = log.fixes.size() + log.rejected_fixes.size(); fixes > 0) {
    line += fmt::format("; {} of {} fixes rejected", log.rejected_fixes.size(), fixes);
  }
  if (log.fix_factor > 1)
    line += fmt::format(", and the rest {:.1f} times worse than they state", log.fix_factor);
  if (log.given_moved_m)
    line += fmt::format("; its own poses moved by {:.3f} m RMS", *log.given_moved_m);
  if (log.closures_to_map > 0) line += fmt::format("; {} closures to the map", log.closures_to_map);
  return line;
}

std::string MakeSurveyPage(const survey::Survey& survey, const std::string& name) {
  std::string logs;
  std::string stretches;
  for (const survey::LogOutcome& log : survey.logs) {
    logs += fmt::format("<li>{}: {}</li>\n", AsHtml(log.log), Headline(log));
    for (const survey::WeakStretch& stretch : log.weak_stretches)
      stretches += fmt::format("<li>{}</li>\n", AsHtml(survey::Describe(log, stretch)));
  }
  return fmt::format(
      "{}<h1>wayfix survey "
      "{}</h1>\n<p>{}.</p>\n{}<section>\n<h2>Logs</h2>\n<ul>\n{}</ul>\n</section>\n"
      "<section>\n<h2>Weak stretches</h2>\n<ul>\n{}</ul>\n</section>\n</body>\n</html>\n",
      kSurveyHead, AsHtml(name), Headline(survey), TracksSection(survey), logs,
      stretches.empty() ? "<li>None.</li>\n" : stretches);
}

}  // namespace wayfix::report
