// A small SVG plot for lines, bands and bars.

const BLUE = "var(--blue)";
const PALE_BLUE = "var(--pale-blue)";
const ORANGE = "var(--orange)";
const PALE_ORANGE = "var(--pale-orange)";
const GREEN = "var(--green)";
const INK = "var(--ink)";

/** An axis is {low, high, ticks, label}, and `warp` where it is not linear. */
function roundAxis(low, high, { label = brief, smallestStep = 0, steps = 6 } = {}) {
  if (!(high - low > 1e-9 * Math.abs(high))) high = low + Math.max(1, Math.abs(low) / 100);
  const rough = (high - low) / steps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(
    smallestStep,
    power * [1, 2, 5, 10].find((m) => m * power >= rough * 0.999),
  );
  const first = Math.floor(low / step);
  const ticks = indices(Math.ceil(high / step) - first + 1).map((k) => (first + k) * step);
  const distinct = new Set(ticks.map((tick) => label(tick))).size === ticks.length;
  const exact = numberFormat({ maximumSignificantDigits: 12 });
  return { low: ticks[0], high: ticks.at(-1), ticks, label: distinct ? label : exact };
}

function logAxis(low, high, label) {
  const first = Math.floor(Math.log10(low));
  const count = Math.max(2, Math.ceil(Math.log10(high)) - first + 1);
  const ticks = indices(count).map((k) => 10 ** (first + k));
  return { low: ticks[0], high: ticks.at(-1), ticks, label, warp: Math.log10 };
}

/** Name k stands at k. Names are thinned and cut to fit `pixels`. */
function nameAxis(names, pixels) {
  const room = pixels / names.length / 7.5;
  const every = Math.ceil(Math.min(12, most(names.map((name) => name.length))) / room);
  const label = (k) => {
    const letters = [...names[k]];
    const fit = Math.max(4, Math.floor(room * every));
    return letters.length > fit ? letters.slice(0, fit - 1).join("") + "…" : names[k];
  };
  const ticks = indices(names.length).filter((k) => k % every === 0);
  return { low: -0.5, high: names.length - 0.5, ticks, label };
}

class Plot {
  constructor({ width, height, x, y, xTitle, description }) {
    const bottom = height - (xTitle ? 42 : 24);
    const right = width - 20;
    const left = 18 + 7.5 * Math.max(4, most(y.ticks.map((tick) => y.label(tick).length)));
    this.x = Plot.placement(x, left, right);
    this.y = Plot.placement(y, bottom, 10);
    this.root = svg("svg", {
      class: "chart",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": description,
    });
    for (const tick of y.ticks) {
      const at = this.y(tick);
      this.add("line", { x1: left, x2: right, y1: at, y2: at, stroke: "var(--rule)" });
      this.add("text", { x: left - 8, y: at + 4, "text-anchor": "end" }, y.label(tick));
    }
    const centred = (at, down, text) =>
      this.add("text", { x: at, y: bottom + down, "text-anchor": "middle" }, text);
    for (const tick of x.ticks) centred(this.x(tick), 18, x.label(tick));
    if (xTitle) centred((left + right) / 2, 37, xTitle);
  }

  /** A value beyond the axis is drawn at its end. */
  static placement({ low, high, warp = (value) => value }, from, to) {
    return (value) => {
      const share =
        (warp(Math.min(high, Math.max(low, value))) - warp(low)) / (warp(high) - warp(low));
      return Math.round(10 * (from + share * (to - from))) / 10;
    };
  }

  add(tag, attributes, ...children) {
    return this.root.appendChild(svg(tag, attributes, children));
  }

  pixels(points) {
    return points.map(([x, y]) => `${this.x(x)},${this.y(y)}`).join(" ");
  }

  line(points, colour, { dashed = false, width = dashed ? 1.4 : 2.2 } = {}) {
    return this.add("polyline", {
      points: this.pixels(points),
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-linejoin": "round",
      "stroke-dasharray": dashed ? "5 4" : undefined,
    });
  }

  band(upper, lower, colour) {
    const points = this.pixels([...upper, ...[...lower].reverse()]);
    this.add("polygon", { points, fill: colour, opacity: 0.15 });
  }

  box(x1, x2, y1, y2, colour, hint) {
    this.add(
      "rect",
      {
        x: this.x(x1),
        width: this.x(x2) - this.x(x1),
        y: this.y(y2),
        height: this.y(y1) - this.y(y2),
        fill: colour,
      },
      svg("title", {}, hint),
    );
  }

  dot([x, y], colour, hint) {
    this.add(
      "circle",
      { cx: this.x(x), cy: this.y(y), r: 4, fill: colour, stroke: "#fff" },
      svg("title", {}, hint),
    );
  }

  /** `legend` lists [colour, meaning]. */
  figure(...legend) {
    const key = ([colour, text]) =>
      html("span", {}, html("i", { style: `background:${colour}` }), text);
    return html(
      "figure",
      {},
      html("div", { class: "legend" }, legend.filter(Boolean).map(key)),
      this.root,
    );
  }
}

/** Each value holds until the next point. */
const asSteps = (points) =>
  points.flatMap(([x, y], k) =>
    k === 0
      ? [[x, y]]
      : [
          [x, points[k - 1][1]],
          [x, y],
        ],
  );

/** A figure from analysis/charts, which has escaped its labels. */
function drawnFigure({ caption, svg: source }) {
  const drawing = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  return html("figure", { class: "drawn", "aria-label": caption }, document.adoptNode(drawing));
}
