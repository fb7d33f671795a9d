// Errors, bounds and timings over time.

class LineChart extends TimePlot {
  /** Each of the `lines` has a column's `name`, a `label` and a `colour`. */
  constructor({ id, title, series, lines, format, mayBeLogarithmic }, choose) {
    super(id, title, choose);
    Object.assign(this, { series, lines, format });
    const values = lines.flatMap(({ name }) => series.rows.flatMap((row) => row[name] ?? []));
    values.sort((first, second) => first - second);
    this.low = Math.min(0, 1.05 * values[0]);
    this.high = Math.max(0.001, 1.05 * values.at(-1));
    // A bound that grows to metres in an outage would flatten all the centimetres.
    const median = Math.max(0.001, values[values.length >> 1]);
    this.logarithmic = mayBeLogarithmic && this.high > 8 * median;
    if (this.logarithmic) this.low = 10 ** Math.floor(Math.log10(median) - 1);
  }

  #shareOf(value) {
    const { low, high } = this;
    if (!this.logarithmic) return (value - low) / (high - low);
    return Math.log(Math.max(value, low) / low) / Math.log(high / low);
  }

  #levels() {
    if (!this.logarithmic) return ticks(this.low, this.high, 5);
    const powers = ticks(Math.log10(this.low), Math.log10(this.high), 5);
    return powers.filter(Number.isInteger).map((power) => 10 ** power);
  }

  paint(context, xOf, bottom) {
    const yOf = (value) => bottom - (bottom - 6) * this.#shareOf(value);
    for (const level of this.#levels()) {
      strokePath(context, [[xOf(0), yOf(level)], [xOf(DURATION_S), yOf(level)]], COLOURS.line);
      drawText(context, formatRound(level), xOf(0) - 6, yOf(level), "right");
    }
    for (const { name, colour } of this.lines) {
      const points = this.series.rows.map((row) => (name in row ? [xOf(row.time), yOf(row[name])] : null));
      strokePath(context, points, colour, 1.3);
      // A value between two gaps makes no line.
      context.fillStyle = colour;
      points.forEach((point, index) => {
        if (point && !points[index - 1] && !points[index + 1]) context.fillRect(point[0] - 1, point[1] - 1, 2, 2);
      });
    }
  }

  describe({ time }) {
    const row = this.series.at(time) ?? {};
    const entries = this.lines.map(({ name, label, colour }) =>
      key(colour, `${label} ${name in row ? this.format(row[name]) : "–"}`));
    return this.logarithmic ? [...entries, "logarithmic"] : entries;
  }
}

const CHARTS = [
  {
    id: "horizontal", title: "Horizontal (m)", series: ESTIMATES, format: formatLength, mayBeLogarithmic: true,
    lines: [
      { name: "bound", label: "99.9 % bound", colour: COLOURS.fused },
      { name: "error", label: "error", colour: COLOURS.ink },
    ],
  },
  {
    id: "along-across", title: "Error along and across the road (m)", series: ESTIMATES, format: formatLength,
    lines: [
      { name: "error_along", label: "ahead", colour: COLOURS.violet },
      { name: "error_across", label: "to the right", colour: COLOURS.warning },
    ],
  },
  {
    id: "heading", title: "Heading error (°)", series: ESTIMATES, format: (value) => `${value.toFixed(3)}°`,
    lines: [{ name: "error_heading", label: "clockwise", colour: COLOURS.ink }],
  },
  {
    id: "match-time", title: "Time to match a sweep (ms)", series: SWEEPS, mayBeLogarithmic: true,
    format: (value) => `${value.toFixed(1)} ms`,
    lines: [{ name: "match_ms", label: "match", colour: COLOURS.lidar }],
  },
];

/** Those that the run has data for. */
function makeCharts(choose) {
  return CHARTS.map((chart) => ({ ...chart, lines: chart.lines.filter(({ name }) => chart.series.has(name)) }))
    .filter(({ lines }) => lines.length > 0)
    .map((chart) => new LineChart(chart, choose));
}
