// One round's own announcement and bids, with the numbers that `fabplan replay` gives.

const MANAGERS = ["manufacturing", "product"];

const ROUND_KINDS = {
  configuration: {
    story: "Headquarters proposed a configuration, and the managers costed it. ",
    cost: "Expected cost of reacting",
  },
  prices: {
    story:
      "Headquarters named prices and asked what the managers would make at them, to test the floor. ",
    cost: "Floor under its cost at these prices",
  },
  step: {
    story:
      "Headquarters proposed a configuration and prices, and each manager said where it would move it. ",
    cost: "Rough cost of reacting",
  },
};

const fourDigits = numberFormat({ maximumSignificantDigits: 4 });
const asReplayed = (value) => (Math.abs(value) >= 1000 ? whole(value) : fourDigits(value));
const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

/** What a frame prices. `places` are those of one period, each with a facility. */
function pricedThings(firm) {
  return [
    { key: "starts", title: "Prices of a configured start", amount: "Starts", places: firm.routes },
    {
      key: "capacity",
      title: "Prices of a start of capacity",
      amount: "Expansion",
      places: firm.facilities.map((_, facility) => ({ facility })),
    },
    {
      key: "certification",
      title: "Prices of a certificate",
      amount: "Certificate",
      places: firm.routes.filter(({ certified }) => !certified),
    },
  ];
}

/** An investment begins where the amount announced so far rises. */
function announcedInvestments(frame, firm) {
  return pricedThings(firm)
    .slice(1)
    .flatMap(({ key, places }) =>
      (frame[key]?.announced ?? []).flatMap((value, k, all) => {
        const rise = value - (all[k - places.length] ?? 0);
        if (rise <= 0) return [];
        const where = { ...places[k % places.length], period: Math.floor(k / places.length) };
        const size = key === "capacity" ? ` by ${amount(rise)}` : rise < 1 && ` (${percent(rise)})`;
        return [investmentChip(where, firm, "", size)];
      }),
    );
}

/** A row for each place and period, the dearest first, with whichever columns the round has. */
function priceBlock({ key, title, amount, places }, prices, firm, views) {
  const bidders = MANAGERS.filter((manager) => prices[manager].price.length > 0);
  const numbers = [
    [`${amount} announced`, prices.announced],
    ...MANAGERS.flatMap((manager) => [
      [`Price named to ${manager}`, prices[manager].named],
      [`${capitalised(manager)}'s bid price`, prices[manager].price],
      [`Starts that ${manager} chose`, prices[manager].at],
    ]),
    ["Both bids", bidders.length > 1 ? prices.total : []],
  ].filter(([, values]) => values.length > 0);
  if (!numbers.some(([, values]) => values !== prices.announced)) return null;
  const place = (k) => firm.namesOf(places[k % places.length]).filter(Boolean);
  const period = (k) => Math.floor(k / places.length);
  const band = [
    {
      side: "l",
      head: () => "Where",
      key: (k) => place(k).join(" "),
      cell: (k) => html("th", { scope: "row" }, joined(place(k).map(named), " at ")),
    },
    {
      side: "l",
      head: () => "Period",
      key: period,
      cell: (k) => html("td", {}, named(firm.periods[period(k)])),
    },
    ...numbers.map(([head, values]) => ({
      side: "r",
      head: () => head,
      key: (k) => values[k],
      cell: (k) => html("td", { class: "r" }, asReplayed(values[k])),
    })),
  ];
  const rank = bidders.length > 0 ? prices.total : numbers.at(-1)[1];
  const rows = indices(rank.length).sort((a, b) => rank[b] - rank[a]);
  const view = (views[numbers.map(([head]) => head)] ??= {});
  const shown = block(title, grid({ bands: [band], rows, view }));
  shown.id = `round-${key}`;
  return shown;
}

/** `views` keeps the reader's sorting and folding from one round to the next. */
function roundInFull(frame, kind, firm, views) {
  const starts = frame.starts.announced;
  const totals = firm.facilities.map((_, j) => firm.totalAt(starts, j));
  const bids = MANAGERS.map((manager) => [
    capitalised(manager),
    percent(frame[manager].weight),
    frame[manager].weight > 0 ? asReplayed(frame[manager].cost) : "no bid",
  ]);
  return [
    block(
      `What headquarters announced in round ${whole(frame.round)}`,
      chips(announcedInvestments(frame, firm)),
      starts.length > 0 && [
        facilityTable(firm, (j) => totals[j], new Shades(totals.flat())),
        aside(`Wafer starts a ${units.time}.`),
      ],
    ),
    block(
      "What each manager bid",
      table(
        "lrr",
        ["Manager", "Weight", ROUND_KINDS[kind].cost + (units.symbol && ` (${units.symbol})`)],
        bids,
      ),
      aside(
        "The weight is how much a manager's estimate counts. The prices below are already multiplied by it. ",
        kind === "step" &&
          "In this round a bid price holds at the starts that its manager chose, and not at those announced.",
      ),
    ),
    pricedThings(firm).map((thing) => priceBlock(thing, frame[thing.key], firm, views)),
  ];
}
