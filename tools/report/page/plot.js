// Drawing on canvases, in CSS pixels.

/** Clears a canvas, and sizes it to its element and the screen's density. */
function beginDrawing(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  context.lineJoin = "round";
  return { context, width, height };
}

/** The least of 1, 2 and 5 times a power of ten that is at least `value`. */
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

/** Round values from `low` to `high`, at most `count` steps apart. */
function ticks(low, high, count) {
  const step = roundStep((high - low) / Math.max(count, 1));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** Joins the points with lines. A null among them lifts the pen. */
function strokePath(context, points, colour, width = 1) {
  context.beginPath();
  points.forEach((point, index) => {
    if (point && points[index - 1]) context.lineTo(...point);
    else if (point) context.moveTo(...point);
  });
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

function drawText(context, text, x, y, align = "left", colour = COLOURS.faint) {
  context.textAlign = align;
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** Calls `choose` with the pointer's place on a click, and all through a drag. */
function onScrub(canvas, choose) {
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    choose(event.offsetX);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (canvas.hasPointerCapture(event.pointerId)) choose(event.offsetX);
  });
}

/** A canvas in the timeline. All of them share one time axis, and mark the moment on it. */
class TimePlot {
  static LEFT = 52;
  static BOTTOM = 16;

  constructor(id, title, choose) {
    this.legend = element("h2", "", title);
    this.title = title;
    this.canvas = element("canvas");
    this.canvas.id = id;
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", `${title} over time`);
    byId("timeline").append(this.legend, this.canvas);
    onScrub(this.canvas, (x) => choose(((x - TimePlot.LEFT) / this.#span()) * DURATION_S));
  }

  #span() {
    return this.canvas.clientWidth - TimePlot.LEFT - 6;
  }

  /** Draws the axis and the cursor around what the subclass's paint() draws. */
  draw(moment) {
    const { context, height } = beginDrawing(this.canvas);
    const span = this.#span();
    const xOf = (time) => TimePlot.LEFT + (span * Math.max(0, Math.min(time, DURATION_S))) / DURATION_S;
    const bottom = height - TimePlot.BOTTOM;
    for (const time of ticks(0, DURATION_S, span / 70)) {
      strokePath(context, [[xOf(time), 4], [xOf(time), bottom]], COLOURS.line);
      const align = xOf(time) > xOf(DURATION_S) - 20 ? "right" : "center";
      drawText(context, `${formatRound(time)} s`, xOf(time), bottom + 9, align);
    }
    this.paint(context, xOf, bottom);
    strokePath(context, [[xOf(moment.time), 0], [xOf(moment.time), bottom]], COLOURS.ink, 1.5);
    const entries = this.describe(moment).map((entry) => element("small", "", entry));
    this.legend.replaceChildren(this.title, ...entries);
  }
}
