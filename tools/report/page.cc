#include "tools/report/page.h"

#include <algorithm>

#include "tools/report/columns.h"
#include "tools/report/page_template.h"
#include "tools/report/series.h"

namespace wayfix::report {
namespace {

Json TallyJson(const eval::Tally& tally) {
  Json json = Json::object();
  for (const auto& [name, count] : tally) json[name] = count;
  return json;
}

Json SummaryJson(const Subject& subject) {
  const eval::RunSummary& summary = subject.run.summary.value();
  Json json;
  json["name"] = subject.folder.string();
  json["format_version"] = summary.format_version;
  json["source"] = summary.source;
  json["sensors"] = summary.sensors;
  json["backend"] = summary.backend;
  json["restarts"] = summary.restarts;
  json["frames"] = Json::object();
  for (const auto& [sensor, outcomes] : summary.frames)
    json["frames"][sensor] = TallyJson(outcomes);
  json["matches"] = TallyJson(summary.matches);
  json["rtk_qualities"] = TallyJson(summary.rtk_qualities);
  json["rtk_reasons"] = TallyJson(summary.rtk_reasons);
  eval::Tally statuses;
  for (const eval::TrajectoryRow& row : subject.run.rows) ++statuses[std::string(row.status)];
  json["statuses"] = TallyJson(statuses);
  json["map_statuses"] = TallyJson(summary.map_statuses);
  json["why_bounds_differ"] = summary.why_bounds_differ;
  json["rig"] = summary.rig;
  json["rig_fault"] = summary.rig_fault;
  json["start_unix_s"] = ToSeconds(subject.start().time_since_epoch());
  json["duration_s"] = ToSeconds(subject.end() - subject.start());
  return json;
}

Json ScoreJson(const eval::Comparison& comparison) {
  const eval::Score& score = comparison.score;
  Json json;
  json["horizontal_rms_m"] = score.horizontal_rms_m;
  json["horizontal_max_m"] = score.horizontal_max_m;
  json["heading_rms_deg"] = score.heading_rms_deg;
  if (score.share_inside_bound) json["share_inside_bound"] = *score.share_inside_bound;
  json["circular"] = comparison.circular;
  return json;
}

/// Of all the samples, since those on the page are thinned in favour of the slow.
Json DurationsJson(std::vector<double> samples_ms) {
  if (samples_ms.empty()) return nullptr;
  std::sort(samples_ms.begin(), samples_ms.end());
  Json json;
  json["count"] = samples_ms.size();
  json["median_ms"] = samples_ms[samples_ms.size() / 2];
  json["p99_ms"] = samples_ms[samples_ms.size() * 99 / 100];
  json["max_ms"] = samples_ms.back();
  return json;
}

Json TimingsJson(const eval::Timings& timings) {
  std::vector<double> matches_ms;
  std::vector<double> searches_ms;
  for (const eval::SweepTiming& sweep : timings.sweeps) {
    if (sweep.match_ms) matches_ms.push_back(*sweep.match_ms);
    if (sweep.search_ms) searches_ms.push_back(*sweep.search_ms);
  }
  Json json;
  json["log_s"] = timings.log_s;
  json["replay_s"] = timings.replay_s;
  json["peak_memory_bytes"] = timings.peak_memory_bytes;
  json["matches"] = DurationsJson(std::move(matches_ms));
  json["searches"] = DurationsJson(std::move(searches_ms));
  return json;
}

Json PictureJson(const Subject& subject) {
  const MapImage& image = subject.picture.value();
  const Eigen::Vector2d origin_m = subject.grid.Project(subject.origin).position_m;
  Json json;
  json["png"] = Base64(EncodePng(image));
  json["west_m"] = image.west_m - origin_m.x();
  json["north_m"] = image.north_m - origin_m.y();
  json["pixel_size_m"] = image.pixel_size_m;
  return json;
}

/// With no "<" in it, nothing in the data can end its script element or open a comment.
std::string ScriptText(const Json& data) {
  std::string text;
  for (const char letter :
       data.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

}  // namespace

std::string MakePage(const Subject& subject) {
  Json data;
  data["summary"] = SummaryJson(subject);
  data["moment_s"] = ToSeconds(subject.moment - subject.start());
  data["estimates"] = EstimateSeries(subject);
  data["sweeps"] = SweepSeries(subject);
  data["rtk"] = GnssSeries(subject, subject.rtk);
  data["fixes"] = GnssSeries(subject, subject.fixes);
  if (subject.comparison) data["score"] = ScoreJson(*subject.comparison);
  if (subject.timings) data["timings"] = TimingsJson(*subject.timings);
  if (subject.picture) data["picture"] = PictureJson(subject);
  if (subject.beliefs) {
    data["beliefs"]["cell_size_m"] = subject.beliefs->cell_size_m();
    data["beliefs"]["decades"] = eval::kBeliefDecades;
  }

  std::string page(PageTemplate());
  return page.replace(page.find(kDataPlaceholder), kDataPlaceholder.size(), ScriptText(data));
}

}  // namespace wayfix::report
