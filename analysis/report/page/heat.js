// Tables by period, whose numbers are shaded by their size.

/** The firm's names, and ways to read the tables that run period by period. */
class Firm {
  constructor(form) {
    Object.assign(this, form);
    this.routesAt = this.facilities.map(() => []);
    this.routes.forEach((route, r) => this.routesAt[route.facility].push(r));
  }

  namesOf({ technology, facility }) {
    return [this.technologies[technology], this.facilities[facility]];
  }

  ofRoute(values, r) {
    return this.periods.map((_, t) => values[t * this.routes.length + r]);
  }

  ofFacility(values, j) {
    return this.periods.map((_, t) => values[t * this.facilities.length + j]);
  }

  /** By period: a table of routes, summed over those at facility j. */
  totalAt(values, j) {
    return this.periods.map((_, t) =>
      sum(this.routesAt[j].map((r) => values[t * this.routes.length + r])),
    );
  }

  /** A table of starts by route, as the capacity that they take. */
  asLoad(starts) {
    const width = this.routes.length;
    return starts.map((value, k) => value * (this.routes[k % width].capacity_use ?? 1));
  }

  totalByPeriod(values) {
    const width = this.routes.length;
    return this.periods.map((_, t) => sum(values.slice(t * width, (t + 1) * width)));
  }
}

/** A table's cell for a period, which sorts in the order of time if the firm is known. */
const periodCell = (firm, name) => sortedAs(firm?.periods.indexOf(name) ?? name, named(name));

/** Blue above `middle` and orange below, which colour-blind readers can tell apart. */
class Shades {
  constructor(values, { middle = 0, reach, reversed = false } = {}) {
    this.middle = middle;
    const low = Math.min(middle, least(values));
    const high = Math.max(middle, most(values));
    this.reach = reach || Math.max(high - middle, middle - low) || 1;
    this.sign = reversed ? -1 : 1;
    this.format = formatFor(Math.max(high, -low));
  }

  /** Pale enough for text to stand on. */
  colour(value) {
    const share = (this.sign * (value - this.middle)) / this.reach;
    const strength = 0.6 * Math.max(-1, Math.min(1, share));
    const full = strength >= 0 ? [8, 100, 176] : [226, 120, 18];
    const mixed = [243, 246, 249].map((pale, c) => pale + Math.abs(strength) * (full[c] - pale));
    return `rgb(${mixed.map(Math.round)})`;
  }
}

const LETTERS_ACROSS = 115; // What a printed page holds beside the rows' names.

/**
 * Each row is {name, values}, perhaps with `details` to stand below the values. `total` is one more,
 * which is not shaded. Too many columns for a page's width continue in a further table.
 */
function heatTable({ corner, header, rows, total, shades, format = shades.format, view }) {
  const names = {
    side: "l",
    head: () => corner,
    key: ({ name }) => [name].flat().join(" "),
    cell: ({ name }) => html("th", { scope: "row" }, joined([name].flat().map(named), " at ")),
  };
  const column = (head, c) => ({
    side: "r",
    head: () => named(head),
    key: ({ values }) => values[c],
    cell(row) {
      const known = Number.isFinite(row.values[c]);
      const shaded = known && row !== total;
      return html(
        "td",
        { class: "r", style: shaded ? `background:${shades.colour(row.values[c])}` : undefined },
        known ? format(row.values[c]) : "–",
        row.details?.[c] && html("small", {}, row.details[c]),
      );
    },
  });
  const values = [...rows, total ?? []].flatMap((row) => row.values).filter(Number.isFinite);
  const texts = [
    ...[least([0, ...values]), most([0, ...values])].map(format),
    ...rows.flatMap(({ details }) => details ?? []).filter(Boolean),
    ...header.flatMap((head) => head.split(" ")).map((word) => word.slice(0, 18)),
  ];
  const fitting = Math.floor(LETTERS_ACROSS / (most(texts.map((text) => text.length)) + 2));
  const bands = inBands(header.map(column), Math.min(16, fitting)).map((band) => [names, ...band]);
  return grid({ bands, rows, total, kind: "heat", view });
}

/** `valuesAt(j)` gives facility j's values by period. */
function facilityTable(firm, valuesAt, shades, format) {
  const rows = firm.facilities.map((name, j) => ({ name, values: valuesAt(j) }));
  return heatTable({ corner: "Fab", header: firm.periods, rows, shades, format });
}

/** A row for each route that has any value but 0, the largest first. */
function routeTable(firm, values) {
  const rows = firm.routes
    .map((route, r) => ({ name: firm.namesOf(route), values: firm.ofRoute(values, r) }))
    .filter((row) => row.values.some((value) => value !== 0))
    .sort((a, b) => sum(b.values) - sum(a.values));
  if (rows.length === 0) return html("p", {}, "None.");
  const shades = new Shades(values);
  return heatTable({ corner: "Technology and fab", header: firm.periods, rows, shades });
}
