// Every table of the page. Each sorts by any column, and a long one is folded until it is printed.

const MOST_ROWS_UNFOLDED = 12;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** A cell that sorts by `key`, for one whose text would mislead, as a period's name does. */
const sortedAs = (key, ...content) => ({ key, content });

function textOf(content) {
  if (Array.isArray(content)) return content.map(textOf).join("");
  return content ? (content.textContent ?? content) : "";
}

/** The first number that `text` shows, as 1200 for "at least 1.2K". */
function numberIn(text) {
  const [, minus, digits, unit] = text.match(/([−-]?)[^\d\s]?(\d[\d,]*\.?\d*)([KMBT]?)/) ?? [];
  const scale = unit ? 1000 ** (1 + "KMBT".indexOf(unit)) : 1;
  return digits ? (minus ? -scale : scale) * Number(digits.replaceAll(",", "")) : NaN;
}

/** Rows with nothing in the column come last either way, and ties keep their order. */
function sortedRows(rows, { key }, descending) {
  const missing = (value) => value === "" || value === undefined || Number.isNaN(value);
  const compare = (a, b) => (typeof a === "number" ? a - b : inNaturalOrder(a, b));
  return rows
    .map((row) => [key(row), row])
    .sort(([a], [b]) =>
      missing(a) || missing(b) ? missing(a) - missing(b) : (descending ? -1 : 1) * compare(a, b),
    )
    .map(([, row]) => row);
}

const allPrinted = () => [...document.querySelectorAll(".rows:not(.screen *)")];
addEventListener("beforeprint", () => allPrinted().forEach((rows) => rows.draw(true)));
addEventListener("afterprint", () => allPrinted().forEach((rows) => rows.draw(false)));

/**
 * A column is {head, side, cell(row), key(row)}, where `side` is l or r and `cell` gives an element.
 * `bands` lists the columns of each of the tables that the rows run through. `total` is a last row.
 * `view` holds the reader's sorting and folding, for a caller that replaces the table to keep.
 * Folded rows are not drawn, since there may be thousands.
 */
function grid({ bands, rows, total, kind, view = {} }) {
  const all = [...new Set(bands.flat())];
  const foldable = rows.length > MOST_ROWS_UNFOLDED + 4;
  const sortBy = (column) => () => {
    const position = all.indexOf(column);
    view.descending = view.column === position ? !view.descending : column.side === "r";
    view.column = position;
    holder.draw(false);
  };
  const heading = (column) =>
    html(
      column.head ? "th" : "td",
      { class: column.side, scope: column.head ? "col" : undefined },
      column.head && rows.length > 1
        ? html("button", { class: "sort", click: sortBy(column) }, column.head())
        : column.head?.(),
    );
  const tables = bands.map((band) =>
    html(
      "table",
      { class: kind, style: `--columns:${band.length - 1}` },
      band.some(({ head }) => head) && html("thead", {}, html("tr", {}, band.map(heading))),
      html("tbody"),
    ),
  );
  const fold = () => {
    view.unfolded = !view.unfolded;
    holder.draw(false);
    if (!view.unfolded) button.scrollIntoView({ block: "nearest" });
  };
  const button = foldable && html("button", { class: "link fold", click: fold });
  // A short table is kept on one printed page.
  const scrolling = (element) =>
    html("div", { class: rows.length <= 30 ? "scroll short" : "scroll" }, element);
  const holder = html("div", { class: "rows" }, tables.map(scrolling), button);
  holder.draw = (printing) => {
    const sorted = all[view.column];
    let shown = sorted?.key ? sortedRows(rows, sorted, view.descending) : rows;
    if (foldable && !view.unfolded && !printing) shown = shown.slice(0, MOST_ROWS_UNFOLDED);
    bands.forEach((band, b) => {
      const line = (row, attributes) =>
        html(
          "tr",
          attributes,
          band.map(({ cell }) => cell(row)),
        );
      refill(
        tables[b].tBodies[0],
        shown.map((row) => line(row, {})),
        total && line(total, { class: "total" }),
      );
      [...(tables[b].tHead?.rows[0].cells ?? [])].forEach((cell, c) => {
        cell.ariaSort = band[c] !== sorted ? null : view.descending ? "descending" : "ascending";
      });
    });
    if (button)
      refill(button, view.unfolded ? "Show fewer" : `Show all ${whole(rows.length)} rows`);
  };
  holder.draw(false);
  return holder;
}

/** Column `c` of rows that are lists of cells. The first names the row. */
function listColumn(c, side, head) {
  const content = (cells) => cells[c]?.content ?? cells[c];
  return {
    side,
    head: head ? () => head : undefined,
    cell: (cells) =>
      c === 0
        ? html("th", { class: side, scope: "row" }, content(cells))
        : html("td", { class: side, "data-label": textOf(head) }, content(cells)),
    key: (cells) =>
      cells[c]?.content ? cells[c].key : (side === "r" ? numberIn : String)(textOf(cells[c])),
  };
}

/**
 * `alignment` has a letter for each column, l or r. `total` is an optional last row. On a phone, a
 * table of many columns gives each row a few lines of its own.
 */
function table(alignment, header, rows, total) {
  const band = [...alignment].map((side, c) => listColumn(c, side, header?.[c]));
  const kind = band.filter(({ head }) => head).length > 3 ? "stacks" : undefined;
  return grid({ bands: [band], rows, total, kind });
}
