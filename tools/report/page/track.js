// The track over the map, north up.

class Track {
  static CLOSE_UP_PIXELS_PER_M = 7;

  constructor(choose, redraw) {
    this.canvas = byId("track");
    this.rows = ESTIMATES.rows.filter((row) => "x" in row);
    /** The view's centre and pixels per metre, once the user has moved it. */
    this.view = null;
    this.following = false;
    if (RUN.picture) {
      this.picture = new Image();
      this.picture.addEventListener("load", redraw);
      this.picture.src = `data:image/png;base64,${RUN.picture.png}`;
    }
    const statuses = Object.keys(RUN.summary.statuses).filter((name) => name !== "starting");
    byId("track-caption").append(
      ...statuses.map((name) => key(STATUS_COLOURS[name], name)),
      RUN.picture ? `Over the map's LiDAR intensity, at ${formatRoundLength(RUN.picture.pixel_size_m)} a pixel. North is up.`
                  : "North is up. No map is drawn, since the report was made without --map.");
    this.#listen(choose, redraw);
  }

  #listen(choose, redraw) {
    const show = (view, following = false) => {
      Object.assign(this, { view, following });
      redraw();
    };
    byId("fit").addEventListener("click", () => show(null));
    byId("follow").addEventListener("click", () => show({ ...this.shown, scale: Track.CLOSE_UP_PIXELS_PER_M }, true));

    let grip = null;
    this.canvas.addEventListener("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      grip = { x: event.offsetX, y: event.offsetY, view: this.shown, dragged: false };
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (!this.canvas.hasPointerCapture(event.pointerId)) return;
      const [right, down] = [event.offsetX - grip.x, event.offsetY - grip.y];
      grip.dragged ||= Math.hypot(right, down) > 4;
      const { x, y, scale } = grip.view;
      if (grip.dragged) show({ x: x - right / scale, y: y + down / scale, scale });
    });
    this.canvas.addEventListener("click", (event) => {
      if (!grip?.dragged) choose(this.#nearestRow(this.#placeUnder(event)).time);
    });
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      const factor = Math.exp(-Math.sign(event.deltaY) / 4);
      const [east, north] = this.#placeUnder(event);
      const { x, y, scale } = this.shown;
      show({ x: east + (x - east) / factor, y: north + (y - north) / factor, scale: scale * factor }, this.following);
    }, { passive: false });
  }

  #placeUnder({ offsetX, offsetY }) {
    const { x, y, scale } = this.shown;
    return [x + (offsetX - this.canvas.clientWidth / 2) / scale, y - (offsetY - this.canvas.clientHeight / 2) / scale];
  }

  #nearestRow([east, north]) {
    const distance = (row) => Math.hypot(row.x - east, row.y - north);
    return this.rows.reduce((best, row) => (distance(row) < distance(best) ? row : best));
  }

  #wholeTrack(width, height) {
    const MARGIN_M = 30;
    const [across, up] = ["x", "y"].map((name) => {
      const values = this.rows.map((row) => row[name]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { centre: (low + high) / 2, size: 1.1 * (high - low) + MARGIN_M };
    });
    return { x: across.centre, y: up.centre, scale: Math.min(width / across.size, height / up.size) };
  }

  draw({ estimate }) {
    const { context, width, height } = beginDrawing(this.canvas);
    const placed = estimate && "x" in estimate;
    if (this.following && placed) this.view = { ...this.view, x: estimate.x, y: estimate.y };
    this.shown = this.view ?? this.#wholeTrack(width, height);
    const { x, y, scale } = this.shown;
    const pixelOf = (place) => [width / 2 + (place.x - x) * scale, height / 2 - (place.y - y) * scale];

    context.fillStyle = "#141a22";
    context.fillRect(0, 0, width, height);
    if (this.picture?.naturalWidth) {
      const { west_m, north_m, pixel_size_m } = RUN.picture;
      const zoom = pixel_size_m * scale;
      context.imageSmoothingQuality = "high";
      context.drawImage(this.picture, ...pixelOf({ x: west_m, y: north_m }),
                        this.picture.naturalWidth * zoom, this.picture.naturalHeight * zoom);
    }
    for (const status of ["good", "degraded", "lost"]) {
      const points = ESTIMATES.rows.map((row, index) => {
        const belongs = row.status === status || ESTIMATES.rows[index - 1]?.status === status;
        return belongs && "x" in row ? pixelOf(row) : null;
      });
      strokePath(context, points, STATUS_COLOURS[status], 3);
    }
    const barM = roundStep(50 / scale);
    context.fillStyle = "#141a22c0";
    context.fillRect(0, height - 32, 20 + barM * scale, 32);
    strokePath(context, [[10, height - 10], [10 + barM * scale, height - 10]], "#fff", 2);
    drawText(context, formatRoundLength(barM), 10, height - 21, "left", "#fff");
    if (placed) this.#drawVehicle(context, pixelOf(estimate), estimate.heading);
  }

  #drawVehicle(context, pixel, headingDeg) {
    context.translate(...pixel);
    context.rotate((headingDeg * Math.PI) / 180);
    strokePath(context, [[0, -10], [7, 8], [0, 4], [-7, 8], [0, -10]], COLOURS.ink, 3);
    context.fillStyle = "#fff";
    context.fill();
  }
}
