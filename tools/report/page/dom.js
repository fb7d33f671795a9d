// Elements, colours and the spelling of values. The run's text only ever becomes text nodes.

const COLOURS = {
  // The first three are those of the paper's figure.
  fused: "#14934a", lidar: "#2166d9", gnss: "#d92d3a",
  ink: "#1c2530", faint: "#5f6b7a", line: "#e1e5eb",
  good: "#2fb56a", warning: "#f0a92b", bad: "#d92d3a", idle: "#b6bec9", violet: "#8452cc",
};

const STATUS_COLOURS = {
  good: COLOURS.good, degraded: COLOURS.warning, lost: COLOURS.bad, starting: COLOURS.idle,
};

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** A legend's entry. */
function key(colour, ...label) {
  const swatch = element("i");
  swatch.style.background = colour;
  return element("span", "key", swatch, ...label);
}

/** "base_too_old" as "base too old". */
const words = (name) => name.replaceAll("_", " ");

const percent = (share) => `${(Math.floor(1000 * share) / 10).toFixed(1)} %`;

function formatLength(metres) {
  const size = Math.abs(metres);
  if (size < 1) return `${(100 * metres).toFixed(1)} cm`;
  return size < 1000 ? `${metres.toFixed(2)} m` : `${(metres / 1000).toPrecision(3)} km`;
}

/** Without the noise of binary fractions. */
const formatRound = (value) => String(Number(value.toPrecision(6)));

const formatRoundLength = (metres) =>
  metres < 1 ? `${formatRound(100 * metres)} cm` : `${formatRound(metres)} m`;
