// The uncertainty of the fusion, the LiDAR and GNSS at one moment, around the fused position.

const ELLIPSE_SIGMAS = 3;

/** The half axes of a row's ellipse in metres, and the major one's angle from east towards north. */
function ellipseOf({ sigma_east, sigma_north, correlation }) {
  const mean = (sigma_east ** 2 + sigma_north ** 2) / 2;
  const difference = (sigma_east ** 2 - sigma_north ** 2) / 2;
  const covariance = correlation * sigma_east * sigma_north;
  const spread = Math.hypot(difference, covariance);
  return {
    major: ELLIPSE_SIGMAS * Math.sqrt(mean + spread),
    minor: ELLIPSE_SIGMAS * Math.sqrt(Math.max(0, mean - spread)),
    angle: Math.atan2(covariance, difference) / 2,
  };
}

function sourcesAt({ estimate, sweep, gnss }) {
  const unfixed = gnss?.reason ? ` (${gnss.reason})` : "";
  const satellites = gnss?.satellites ? `${gnss.satellites} satellites` : "";
  return [
    { label: "Fused", colour: COLOURS.fused, row: estimate && { ...estimate, east: 0, north: 0 },
      absent: "no pose at this moment", facts: [estimate?.status] },
    { label: "LiDAR", colour: COLOURS.lidar, row: sweep, absent: whyAbsent("lidar", SWEEPS),
      facts: sweep && [sweep.match === "matched" ? "" : sweep.match, sweep.outcome] },
    { label: "GNSS", colour: COLOURS.gnss, row: gnss, absent: whyAbsent("gnss", RTK, FIXES),
      facts: gnss && [`${gnss.quality}${unfixed}`, satellites, gnss.outcome] },
  ].map((source) => {
    const { row } = source;
    return { ...source, ellipse: row && "sigma_east" in row ? ellipseOf(row) : null };
  });
}

function describeSource({ label, colour, row, ellipse, facts, absent }) {
  const size = ellipse ? `${formatLength(ellipse.major)} × ${formatLength(ellipse.minor)}` : "";
  const text = row ? [size, ...facts].filter(Boolean).map(words).join(", ") : absent;
  return element("li", "", key(colour, element("b", "", label)), ` ${text}`);
}

/** Half the side of a view that holds every centre. It moves in round steps, to keep still. */
function reachOf(sources, truth) {
  // One sensor that is blind along the road must not shrink the others to dots.
  const fused = sources.find(({ label }) => label === "Fused");
  const longest = fused && !byId("fit-all").checked ? 4 * fused.ellipse.major : Infinity;
  const reaches = sources.map(({ row, ellipse }) => Math.hypot(row.east, row.north) + Math.min(ellipse.major, longest));
  const needed = Math.max(0.02, truth ? Math.hypot(...truth) : 0, ...reaches);
  const step = roundStep(needed / 5);
  return { reach: step * Math.ceil(needed / step), step };
}

function drawEllipses(moment) {
  const { context, width, height } = beginDrawing(byId("ellipses"));
  const sources = sourcesAt(moment);
  const placed = sources.filter(({ row, ellipse }) => ellipse && "east" in row);
  const { estimate = {} } = moment;
  const truth = "error" in estimate ? [-estimate.error_east, -estimate.error_north] : null;
  const { reach, step } = reachOf(placed, truth);
  const scale = (Math.min(width, height) / 2 - 4) / reach;
  const pixelOf = (east, north) => [width / 2 + east * scale, height / 2 - north * scale];

  const lines = Math.ceil(Math.max(width, height) / 2 / (step * scale));
  for (let line = -lines; line <= lines; ++line) {
    const [x, y] = pixelOf(line * step, line * step);
    strokePath(context, [[x, 0], [x, height], null, [0, y], [width, y]], COLOURS.line);
  }
  const traceEllipse = ({ row, ellipse: { major, minor, angle } }) => {
    context.beginPath();
    context.ellipse(...pixelOf(row.east, row.north), major * scale, minor * scale, -angle, 0, 2 * Math.PI);
  };
  for (const source of placed) {
    traceEllipse(source);
    context.fillStyle = `${source.colour}1c`;
    context.fill();
  }
  if (truth) {
    const [x, y] = pixelOf(...truth);
    strokePath(context, [[x - 7, y], [x + 7, y], null, [x, y - 7], [x, y + 7]], COLOURS.ink, 1.5);
    drawText(context, "+ reference", width - 2, height - 8, "right", COLOURS.ink);
  }
  for (const source of placed) {
    const { row, colour } = source;
    traceEllipse(source);
    context.setLineDash(row.outcome && fateOf(row.outcome) !== "used" ? [5, 4] : []);
    Object.assign(context, { strokeStyle: colour, lineWidth: 2, fillStyle: colour });
    context.stroke();
    const [x, y] = pixelOf(row.east, row.north);
    context.fillRect(x - 1.5, y - 1.5, 3, 3);
  }
  drawText(context, `${formatRoundLength(step)} grid, north up`, 2, height - 8, "left", COLOURS.ink);
  byId("ellipses-caption").replaceChildren(...sources.map(describeSource));
}
