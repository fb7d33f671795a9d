// The run as `wayfix report` stored it, and what it says of one moment.

const RUN = JSON.parse(byId("data").textContent);
const DURATION_S = Math.max(RUN.summary.duration_s, 0.001);

/** Rows in the order of their times. A row lacks the values that do not apply to it. */
class Series {
  constructor({ columns, total }) {
    this.total = total;
    this.rows = (columns.time ?? []).map(() => ({}));
    for (const [name, values] of Object.entries(columns)) {
      values.forEach((value, index) => {
        if (value !== null) this.rows[index][name] = value;
      });
    }
    this.thinned = this.rows.length < total;
    /** Rows further apart than this have a gap between them. */
    this.reachS = this.#longestUsualStep() * (this.thinned ? 4 : 1.6);
  }

  #longestUsualStep() {
    const steps = this.rows.slice(1).map((row, index) => row.time - this.rows[index].time);
    steps.sort((first, second) => first - second);
    return Math.max(steps[Math.floor(0.9 * (steps.length - 1))] ?? 0.1, 0.01);
  }

  /** The index of the first row at `time` or later. */
  firstFrom(time) {
    let low = 0;
    let high = this.rows.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.rows[middle].time < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The nearest row, or nothing in a gap. */
  at(time) {
    const after = this.firstFrom(time);
    const distance = (row) => (row ? Math.abs(row.time - time) : Infinity);
    const [early, late] = [this.rows[after - 1], this.rows[after]];
    const row = distance(early) < distance(late) ? early : late;
    return distance(row) <= this.reachS ? row : undefined;
  }

  has(name) {
    return this.rows.some((row) => name in row);
  }
}

const ESTIMATES = new Series(RUN.estimates);
const SWEEPS = new Series(RUN.sweeps);
const RTK = new Series(RUN.rtk);
const FIXES = new Series(RUN.fixes);

const usesSensor = (name) => RUN.summary.sensors.includes(name);

/** What the filter did with a measurement: "used", "refused" or "idle". */
function fateOf(outcome) {
  if (["used", "used_horizontally", "reset", "vertical_reset"].includes(outcome)) return "used";
  return ["before_start", "redundant", "stored", "not_fused"].includes(outcome) ? "idle" : "refused";
}

function momentAt(time) {
  // Of the RTK engine's solution and the receiver's, the filter follows one at a time.
  const solutions = [RTK.at(time), FIXES.at(time)].filter(Boolean);
  const gnss = solutions.find((row) => fateOf(row.outcome) === "used") ?? solutions[0];
  return { time, estimate: ESTIMATES.at(time), sweep: SWEEPS.at(time), gnss };
}

/** Why a sensor has no row at a moment. */
function whyAbsent(sensor, ...series) {
  if (!usesSensor(sensor)) return "not used in this run";
  return series.some((one) => one.total > 0) ? "nothing at this moment" : "missing from this run's files";
}
