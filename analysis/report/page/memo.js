// The decision on one sheet. analysis/report/memo.cc has chosen the words.

function memoPart({ title, table: grid, lines }) {
  const [header, ...rows] = grid?.rows.map(({ cells }) => cells) ?? [];
  const shown = (cells) => cells.map((cell, c) => (c === 0 ? prose(cell) : cell && named(cell)));
  return block(
    title,
    grid && table(grid.alignment, header, rows.map(shown)),
    lines.map((line) => html("p", {}, prose(line))),
  );
}

/** Words among which a user's name may be too long for a line. */
const prose = (text) => html("span", { class: /\S{19}/.test(text) ? "long" : undefined }, text);

function memoSection({ request, figures, parts }) {
  return section(
    "Memo",
    prose(request),
    cards(figures.map(({ label, value, detail }) => card(label, value, detail))),
    parts.map(memoPart),
  );
}
