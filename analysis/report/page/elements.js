// Numbers, names and elements. Strings only ever become text nodes, never markup, which is what
// keeps a user's names harmless. Figures are the exception: see figures.js.

/** The firm's own, once `showReport` has found them. */
const units = { time: "week", currency: "the case's own currency", symbol: "", vast: false };
const CURRENCY_SYMBOLS = { __proto__: null, USD: "$", EUR: "€", GBP: "£", JPY: "¥" };

const sum = (values) => values.reduce((a, b) => a + b, 0);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const indices = (count) => Array.from({ length: count }, (_, k) => k);
const joined = (parts, separator) => parts.map((part, k) => [k > 0 && separator, part]);

/** `values` in consecutive runs of near-equal length, none longer than `limit`. */
function inBands(values, limit) {
  const count = Math.ceil(values.length / limit);
  const length = Math.ceil(values.length / count);
  return indices(count).map((k) => values.slice(k * length, (k + 1) * length));
}

function numberFormat(options) {
  const format = new Intl.NumberFormat("en-US", options);
  return (value) => format.format(Math.abs(value) < 1e-9 ? 0 : value).replace("-", "−");
}
const whole = numberFormat({ maximumFractionDigits: 0 });
const threeDigits = numberFormat({ maximumSignificantDigits: 3 });
const brief = numberFormat({ notation: "compact", maximumSignificantDigits: 4 });
const amount = (value) => (Math.abs(value) >= 100 ? whole(value) : threeDigits(value));
/** A firm whose costs run to nine digits has them all in thousands, millions and billions. */
const money = (value) =>
  (units.vast ? brief : amount)(value).replace(/\d/, (first) => units.symbol + first);
const wholePercent = (fraction) => whole(100 * fraction) + "%";
const percent = (fraction) => threeDigits(100 * fraction) + "%";
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** One format for a whole table, with as many decimals as its largest value calls for. */
function formatFor(largest) {
  if (largest >= 1e8) return brief;
  const decimals = largest >= 100 || largest === 0 ? 0 : largest >= 10 ? 1 : largest >= 0.1 ? 2 : 4;
  const format = numberFormat({ minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return (value) => format(Number(value.toFixed(decimals)));
}

function duration(seconds) {
  if (seconds < 90) return `${threeDigits(Math.round(seconds * 100) / 100)} s`;
  return seconds < 5400 ? `${threeDigits(seconds / 60)} min` : `${threeDigits(seconds / 3600)} h`;
}

function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value !== undefined) element.setAttribute(key, value);
  }
  // So that `condition && child` may stand among the children.
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

function refill(element, ...children) {
  element.replaceChildren();
  filled(element, {}, children);
}

/** A user's name, which may run right to left without reordering what stands around it. */
const named = (text) =>
  html("bdi", { class: text?.length > 18 ? "long" : / /.test(text) ? undefined : "word" }, text);
/** A word at the place where its meaning is given. */
const term = (text) => html("dfn", {}, text);
const code = (text) => html("code", {}, text);
const lead = (...text) => html("p", { class: "lead" }, text);
const aside = (...text) => html("p", { class: "aside" }, text);
const block = (title, ...children) => html("div", {}, html("h3", {}, title), children);
const columns = (...blocks) => html("div", { class: "columns" }, blocks);
const cards = (...each) => html("div", { class: "cards" }, each);
const card = (label, value, ...detail) =>
  html("div", { class: "card" }, label, html("strong", {}, value), detail);

/** `label` is its name in the page's menu. */
function section(label, title, ...children) {
  const id = label.toLowerCase().replaceAll(" ", "-");
  return html("section", { id, "data-label": label }, html("h2", {}, title), children);
}

/** What a button reveals. Print shows it in any case. */
function folded(label, ...content) {
  const rest = html("span", { class: "folded", tabindex: -1 }, content);
  const click = () => {
    rest.classList.remove("folded");
    rest.focus();
    button.remove();
  };
  const button = html("button", { class: "link", click }, label);
  return [button, rest];
}

/** A menu of `choices`, each [value, text], above what `show` draws for the one that is chosen. */
function picker(id, label, choices, show) {
  const holder = html("div", {}, show(choices[0][0]));
  const menu = html(
    "select",
    { id, change: () => refill(holder, show(menu.value)) },
    choices.map(([value, text]) => html("option", { value }, text)),
  );
  return [html("label", { class: "controls" }, label, menu), holder];
}

function bar(value, largest, kind = "") {
  return html("span", {
    class: `bar ${value < 0 ? "saving" : kind}`,
    style: `width:${largest > 0 ? (100 * Math.abs(value)) / largest : 0}%`,
  });
}
