#include "tools/wayfix/output/map_summary.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/geo/zone_name.h"

namespace wayfix::cli {
namespace {

void PrintMapSummaryAsJson(const Map& map, const Agreement* agreement) {
  nlohmann::ordered_json json;
  json["utm_zone"] = ZoneName(map.grid());
  json["tiles"] = map.tiles().size();
  json["sweeps"] = map.sweeps();
  if (agreement != nullptr) {
    json["matched"] = agreement->matched;
    json["unmatched"] = agreement->unmatched;
  }
  if (agreement != nullptr && agreement->matched > 0) {
    json["horizontal_rms_m"] = agreement->horizontal_rms_m;
    json["vertical_rms_m"] = agreement->vertical_rms_m;
    json["heading_rms_deg"] = agreement->heading_rms_deg;
    json["worst_m"] = agreement->worst_m;
    json["worst_log"] = agreement->worst_log;
    json["worst_sweep"] = agreement->worst_sweep;
  }
  // A file's name need not be UTF-8.
  fmt::print("{}\n", json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
}

}  // namespace

void PrintMapSummary(const Map& map, bool json, const Agreement* agreement) {
  if (json) {
    PrintMapSummaryAsJson(map, agreement);
    return;
  }
  fmt::print("{}: {} tiles{}, in {}\n", map.folder().string(), map.tiles().size(),
             map.sweeps() > 0 ? fmt::format(" from {} sweeps", map.sweeps()) : "",
             map.grid().is_local() ? "a local frame" : "UTM zone " + ZoneName(map.grid()));
  if (agreement == nullptr || agreement->matched == 0) return;
  fmt::print(
      "{} of {} sampled sweeps match. From their poses, as an RMS: {:.3f} m horizontally, "
      "{:.3f} m vertically, {:.3f} deg in heading\nat worst {:.3f} m, at sweep {} of {}\n",
      agreement->matched, agreement->matched + agreement->unmatched, agreement->horizontal_rms_m,
      agreement->vertical_rms_m, agreement->heading_rms_deg, agreement->worst_m,
      agreement->worst_sweep, agreement->worst_log);
}

}  // namespace wayfix::cli
