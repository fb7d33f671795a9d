// The histogram filter's posterior for the sweep of one moment.

const POSTERIOR_RAMP = [[13, 24, 74], [29, 84, 190], [52, 190, 220], [255, 250, 190]];

/** `share` runs from 0, for the least probable, to 1 at the peak. */
function posteriorColour(share) {
  const place = share * (POSTERIOR_RAMP.length - 1);
  const below = Math.min(Math.floor(place), POSTERIOR_RAMP.length - 2);
  const [low, high] = POSTERIOR_RAMP.slice(below);
  return `rgb(${low.map((value, channel) => Math.round(value + (high[channel] - value) * (place - below)))})`;
}

function whyNoPosterior(sweep) {
  if (!sweep) return `LiDAR: ${whyAbsent("lidar", SWEEPS)}.`;
  const name = `Sweep ${sweep.sweep}`;
  if ("search_ms" in sweep && sweep.match === "matched") return `${name} was placed by a wide search, which leaves none.`;
  if (sweep.match === "matched") return "The posterior is missing from this run's files.";
  return `${name} has none: ${words(sweep.match ?? sweep.outcome)}.`;
}

function drawPosteriorScale(context, left, top, size) {
  for (let y = 0; y < size; ++y) {
    context.fillStyle = posteriorColour(1 - y / size);
    context.fillRect(left, top + y, 8, 1.5);
  }
  drawText(context, "peak", left + 11, top + 6);
  drawText(context, `1e-${RUN.beliefs.decades / 2}`, left + 11, top + size / 2);
  drawText(context, `1e-${RUN.beliefs.decades}`, left + 11, top + size - 6);
}

function drawPosterior({ sweep }) {
  const { context, width, height } = beginDrawing(byId("posterior"));
  const caption = byId("posterior-caption");
  if (!sweep?.belief) {
    drawText(context, "No posterior", width / 2, height / 2, "center");
    caption.textContent = whyNoPosterior(sweep);
    return;
  }
  const SCALE_WIDTH = 50;
  const levels = atob(sweep.belief);
  const side = Math.round(Math.sqrt(levels.length));
  const size = Math.min(width - SCALE_WIDTH, height);
  const [left, top] = [Math.round((width - SCALE_WIDTH - size) / 2), Math.round((height - size) / 2)];
  const edge = (index) => Math.round((index * size) / side);
  for (let index = 0; index < levels.length; ++index) {
    const [column, row] = [index % side, side - 1 - Math.floor(index / side)];
    context.fillStyle = posteriorColour(levels.charCodeAt(index) / 255);
    context.fillRect(left + edge(column), top + edge(row), edge(column + 1) - edge(column), edge(row + 1) - edge(row));
  }
  const [x, y] = [left + size / 2, top + size / 2];
  strokePath(context, [[left, y], [left + size, y], null, [x, top], [x, top + size]], "#ffffff50");
  drawPosteriorScale(context, left + size + 6, top, size);

  const weight = "intensity_weight" in sweep ? `, and intensity has a weight of ${sweep.intensity_weight}` : "";
  caption.textContent =
    `Sweep ${sweep.sweep}: ${side} × ${side} offsets, ${formatRoundLength(RUN.beliefs.cell_size_m)} apart, ` +
    `around the prior. The peak holds ${percent(sweep.peak)}${weight}.`;
}
