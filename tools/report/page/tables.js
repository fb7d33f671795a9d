// What holds for the whole run: the heading, the figures, the counts and the timings.

const SENSOR_NAMES = new Map([
  ["lidar", "LiDAR"], ["imu", "IMU"], ["gnss", "GNSS"], ["gnss_raw", "Raw GNSS"], ["wheel", "Wheel"],
  ["odometry", "LiDAR odometry"], ["pose_hint", "Given pose"],
]);
const sensorName = (sensor) => SENSOR_NAMES.get(sensor) ?? sensor;

const totalOf = (tally) => Object.values(tally).reduce((sum, count) => sum + count, 0);
const shareOf = (tally, name) => percent((tally[name] ?? 0) / totalOf(tally));
const speedOf = ({ log_s, replay_s }) => `${(log_s / replay_s).toFixed(1)} ×`;

function showHeading() {
  const { name, source, sensors, start_unix_s, duration_s } = RUN.summary;
  document.title = `wayfix report: ${name}`;
  byId("name").textContent = name;
  const start = new Date(1000 * start_unix_s).toISOString().slice(0, 19).replace("T", " ");
  const facts = [source, sensors.map(sensorName).join(" + "), `${duration_s.toFixed(1)} s from ${start} UTC`];
  byId("about").textContent = facts.filter(Boolean).join(" · ");
}

function showNotices() {
  const { format_version, restarts, why_bounds_differ, rig_fault } = RUN.summary;
  const notices = [
    RUN.score?.circular && "The run's GNSS fixes are the reference itself: the errors are no measure of accuracy.",
    !RUN.score && "There are bounds but no errors, since the report was made without --reference.",
    why_bounds_differ,
    rig_fault,
    restarts > 0 && `Restarts of the localizer: ${restarts}.`,
    format_version < 2 &&
      "This run is of format version 1. Its posteriors, timings and receiver's fixes are missing, and so are " +
      "the measurements' correlations and the antenna's lever arm. Run localize again to have them.",
  ];
  byId("notices").append(...notices.filter(Boolean).map((text) => element("p", "notice", text)));

  const thinned = [[ESTIMATES, "estimates"], [SWEEPS, "sweeps"], [RTK, "RTK epochs"], [FIXES, "fixes"]]
    .filter(([series]) => series.thinned)
    .map(([series, name]) => `${series.rows.length} of ${series.total} ${name}`);
  if (thinned.length > 0) {
    byId("thinning").textContent =
      `The page holds ${thinned.join(", ")}, with the worst of each stretch. Figures and tables count them all.`;
  }
}

function showFigures() {
  const { score, timings, summary } = RUN;
  const figures = [
    score && ["Horizontal RMS", formatLength(score.horizontal_rms_m)],
    score && ["Horizontal maximum", formatLength(score.horizontal_max_m)],
    score && ["Heading RMS", `${score.heading_rms_deg.toFixed(3)}°`],
    score && "share_inside_bound" in score && ["Inside the bound", percent(score.share_inside_bound)],
    ["Status good", shareOf(summary.statuses, "good")],
    summary.why_bounds_differ && ["Good in the map", shareOf(summary.map_statuses, "good")],
    totalOf(summary.rtk_qualities) > 0 && ["RTK fixed", shareOf(summary.rtk_qualities, "fixed")],
    timings && ["Replay speed", speedOf(timings)],
  ];
  for (const [name, value] of figures.filter(Boolean)) {
    byId("figures").append(element("div", "", element("dt", "", name), element("dd", "", value)));
  }
}

/** `rows` are arrays of cells. With none, the table says why. */
function showTable(id, title, rows, whyEmpty) {
  const lines = rows.map((cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell))));
  const body = lines.length > 0 ? element("table", "", ...lines) : element("p", "caption", whyEmpty);
  const section = element("section", "", element("h2", "", title), body);
  section.id = id;
  byId("tables").append(section);
}

/** The most frequent first. */
function tallyRows(tally, labelOf) {
  return Object.entries(tally)
    .sort((first, second) => second[1] - first[1])
    .map(([name, count]) => [labelOf(name), String(count)]);
}

function timingRows({ matches, searches, replay_s, peak_memory_bytes }) {
  const milliseconds = (value) => `${value.toFixed(1)} ms`;
  return [
    ["Whole replay", `${replay_s.toFixed(2)} s, ${speedOf(RUN.timings)} real time`],
    ["Peak memory", `${(peak_memory_bytes / 2 ** 20).toFixed(0)} MiB`],
    matches && ["Back end", RUN.summary.backend],
    matches && ["Match, median", milliseconds(matches.median_ms)],
    matches && ["Match, 99th percentile", milliseconds(matches.p99_ms)],
    matches && ["Match, longest", milliseconds(matches.max_ms)],
    searches && [`Wide search, longest of ${searches.count}`, milliseconds(searches.max_ms)],
  ].filter(Boolean);
}

function showTables() {
  const { frames, matches, rig, rtk_qualities, rtk_reasons } = RUN.summary;
  showTable("frames-table", "Frames, used and rejected", Object.entries(frames).flatMap(([sensor, outcomes]) =>
    tallyRows(outcomes, (outcome) => key(FATE_COLOURS[fateOf(outcome)], `${sensorName(sensor)}: ${words(outcome)}`))));
  showTable("matcher-table", "Matcher", tallyRows(matches, words), "No sweep reached it.");
  showTable("rtk-table", "RTK epochs", [
    ...tallyRows(rtk_qualities, (quality) => key(QUALITY_COLOURS[quality], words(quality))),
    ...tallyRows(rtk_reasons, (reason) => `not fixed: ${words(reason)}`),
  ], "This run has no raw GNSS data.");
  showTable("timings-table", "Timings", RUN.timings ? timingRows(RUN.timings) : [], "They are missing from this run's files.");
  showTable("rig-table", "The rig, by this drive", rig.map(([name, verdict, estimate]) =>
    [`${name}: ${verdict}`, estimate]), "This run did not estimate it.");
}
