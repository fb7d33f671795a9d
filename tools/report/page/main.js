// Puts the page together, and keeps every panel on the chosen moment.

let momentS = RUN.moment_s;

function choose(time) {
  momentS = Math.max(0, Math.min(time, DURATION_S));
  redraw();
}

function redraw() {
  const moment = momentAt(momentS);
  slider.value = momentS;
  byId("clock").value = `${momentS.toFixed(2)} s`;
  drawEllipses(moment);
  drawPosterior(moment);
  for (const panel of panels) panel.draw(moment);
}

/** The time of the next measurement forward (1) or backward (-1). */
function stepFrom(time, direction) {
  const series = [SWEEPS, RTK, FIXES, ESTIMATES].find(({ rows }) => rows.length > 0);
  const index = direction > 0 ? series.firstFrom(time + 1e-6) : series.firstFrom(time - 1e-6) - 1;
  return series.rows[index]?.time ?? direction * Infinity;
}

function onKey(event) {
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!direction || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  choose(event.shiftKey ? momentS + (direction * DURATION_S) / 20 : stepFrom(momentS, direction));
}

showHeading();
showNotices();
showFigures();
showTables();
const slider = byId("moment");
const panels = [new Track(choose, redraw), ...makeLanes(choose), ...makeCharts(choose)];
slider.max = DURATION_S;
slider.addEventListener("input", () => choose(slider.valueAsNumber));
byId("fit-all").addEventListener("change", redraw);
addEventListener("keydown", onKey);
addEventListener("resize", redraw);
redraw();
