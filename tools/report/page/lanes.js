// States over time as coloured lanes: the status, the RTK state, and what was refused.

const FATE_COLOURS = { used: COLOURS.good, refused: COLOURS.bad, idle: COLOURS.idle };
const QUALITY_COLOURS = {
  fixed: COLOURS.good, float: COLOURS.warning, code_differential: COLOURS.violet,
  single: COLOURS.lidar, none: COLOURS.bad,
};

const fateLane = (label, series) =>
  ({ label, series, name: "outcome", colourOf: (outcome) => FATE_COLOURS[fateOf(outcome)] });
const qualityLane = (label, series) =>
  ({ label, series, name: "quality", colourOf: (quality) => QUALITY_COLOURS[quality] ?? COLOURS.idle });

class Lanes extends TimePlot {
  static PITCH = 16;

  /** Each of the `lanes` shows the column `name` of a `series`. */
  constructor(id, title, lanes, choose) {
    super(id, title, choose);
    this.lanes = lanes;
    this.canvas.style.height = `${lanes.length * Lanes.PITCH + 4 + TimePlot.BOTTOM}px`;
    // One legend serves all lanes.
    this.colours = new Map();
    for (const { series, name, colourOf } of lanes) {
      for (const row of series.rows) this.colours.set(row[name] ?? "unknown", colourOf(row[name]));
    }
  }

  paint(context, xOf) {
    this.lanes.forEach(({ label, series, name, colourOf }, lane) => {
      const top = 4 + lane * Lanes.PITCH;
      drawText(context, label, xOf(0) - 6, top + 6, "right");
      // What went wrong is drawn last, since many rows may share a pixel.
      for (const drawGood of [true, false]) {
        series.rows.forEach((row, index) => {
          const colour = colourOf(row[name]);
          if ((colour === COLOURS.good) !== drawGood) return;
          const end = Math.min(series.rows[index + 1]?.time ?? Infinity, row.time + series.reachS);
          const left = Math.floor(xOf(row.time));
          context.fillStyle = colour;
          context.fillRect(left, top, Math.max(1, Math.floor(xOf(end)) - left), Lanes.PITCH - 4);
        });
      }
    });
  }

  describe() {
    return [...this.colours].map(([value, colour]) => key(colour, words(value)));
  }
}

/** Those that the run has data for. */
function makeLanes(choose) {
  const status = { label: "Fused", series: ESTIMATES, name: "status", colourOf: (name) => STATUS_COLOURS[name] };
  return [
    ["status", "Status", [status]],
    ["rtk-state", "RTK state", [qualityLane("RTK", RTK), qualityLane("Fixes", FIXES)]],
    ["rejections", "Used and rejected", [fateLane("LiDAR", SWEEPS), fateLane("RTK", RTK), fateLane("Fixes", FIXES)]],
  ].flatMap(([id, title, lanes]) => {
    const filled = lanes.filter(({ series }) => series.rows.length > 0);
    return filled.length > 0 ? [new Lanes(id, title, filled, choose)] : [];
  });
}
