// How the plan was reached: the bounds, the bid prices and the disclosures.

function roundsAxis(rounds) {
  const high = rounds.at(-1).round;
  const axis = roundAxis(0, high, { label: whole, smallestStep: 1 });
  return { ...axis, high, ticks: axis.ticks.filter((tick) => tick <= high) };
}

/** The first rounds' bounds lie so far apart that showing them whole would flatten the rest. */
function boundsPlot(rounds, width, height) {
  const upper = rounds.filter(hasPlan).map(({ round, objective }) => [round, objective]);
  const lower = rounds.map(({ round, lower_bound: bound }) => [round, bound]);
  const close = rounds.find(
    (round) => hasPlan(round) && round.gap < Math.max(0.5, 3 * rounds.at(-1).gap),
  );
  const shown = [...upper, ...lower]
    .filter(([round]) => round >= (close?.round ?? 0))
    .map(([, cost]) => cost);
  const margin = 0.02 * Math.abs(most(shown));
  const y = roundAxis(
    least(shown) < 0 ? least(shown) : Math.max(0, least(shown) - margin),
    most(shown) + margin,
  );
  const plot = new Plot({
    width,
    height,
    x: roundsAxis(rounds),
    y,
    xTitle: "Round",
    description: "The bounds in each round",
  });
  plot.band(asSteps(upper), asSteps(lower.slice(lower.length - upper.length)), BLUE);
  for (const [points, colour] of [
    [upper, BLUE],
    [lower, GREEN],
  ]) {
    plot.line(
      asSteps(points).filter(([, cost], k, steps) => {
        const inside = (step) => step && step[1] >= y.low && step[1] <= y.high;
        return inside([0, cost]) || inside(steps[k + 1]);
      }),
      colour,
    );
    if (points.length > 0) plot.dot(points.at(-1), colour, amount(points.at(-1)[1]));
  }
  return plot;
}

const BOUNDS_LEGEND = [
  [BLUE, "Cost of the best plan so far"],
  [GREEN, "No plan can cost less"],
];

function gapChart({ rounds, result }) {
  const gaps = rounds.filter(hasPlan).map(({ round, gap }) => [round, gap]);
  const positive = [result.requested_gap, ...gaps.map(([, gap]) => gap)].filter((gap) => gap > 0);
  const y = logAxis(
    Math.max(1e-6, Math.min(0.1, least(positive))),
    1,
    (gap) => `${Number((100 * gap).toPrecision(1))}%`,
  );
  const x = roundsAxis(rounds);
  const plot = new Plot({
    width: 510,
    height: 290,
    x,
    y,
    xTitle: "Round",
    description: "The gap in each round",
  });
  plot.line(
    [
      [0, result.requested_gap],
      [x.high, result.requested_gap],
    ],
    INK,
    { dashed: true },
  );
  plot.line(asSteps(gaps), ORANGE);
  if (gaps.length > 0) plot.dot(gaps.at(-1), ORANGE, percent(result.gap));
  return plot.figure([ORANGE, "Gap between them"], [INK, "Gap asked for"]);
}

function boundsSection(run) {
  const { result } = run;
  const turns = run.turns.filter(
    ({ after_round: round, what }) => round < result.rounds || !what.startsWith("closed"),
  );
  return section(
    "Proof",
    "How close this is to the best plan",
    lead(
      "Each round either finds a cheaper plan, raises the proven floor under all plans, or teaches headquarters ",
      "where to look next. ",
      hasPlan(result) &&
        `This plan came up in round ${whole(result.plan_round)} and costs ${amount(result.objective)} as negotiated. `,
      `No plan can cost less than ${amount(result.lower_bound)}.`,
    ),
    columns(boundsPlot(run.rounds, 510, 290).figure(...BOUNDS_LEGEND), gapChart(run)),
    turns.map(({ after_round: round, what }) => aside(`After round ${whole(round)}: ${what}.`)),
  );
}

/** `kind` is "capacity" or "starts", and `whose` a manager or "both". */
function pricesIn(frame, kind, whose = "both") {
  if (whose !== "both") return frame[whose][kind];
  return frame.manufacturing[kind].map((price, k) => price + frame.product[kind][k]);
}

const frameAt = (frames, round) => frames.findLast((frame) => frame.round <= round);

function priceMaps(firm, frame, whose, shadesOf) {
  const capacity = pricesIn(frame, "capacity", whose);
  const starts = pricesIn(frame, "starts", whose);
  return [
    block(
      "What one more wafer start a week of capacity would save",
      facilityTable(firm, (j) => firm.ofFacility(capacity, j), shadesOf("capacity")),
    ),
    block(
      "What one more configured start would save, before its production cost",
      routeMap(firm, starts, shadesOf("starts"), "a wafer start"),
    ),
  ];
}

function pricesSection({ frames, result }, firm) {
  const frame = frameAt(frames, result.plan_round) ?? frames.at(-1);
  const maps = (whose) =>
    priceMaps(firm, frame, whose, (kind) => new Shades(pricesIn(frame, kind, whose)));
  const holder = html("div", {}, maps("both"));
  const choices = [
    ["both", "both managers"],
    ["manufacturing", "manufacturing alone"],
    ["product", "product alone"],
  ];
  const chosen = html("span", {}, choices[0][1]);
  const picker = html(
    "select",
    {
      id: "bidder",
      change() {
        refill(holder, maps(picker.value));
        refill(chosen, picker.selectedOptions[0].text);
      },
    },
    choices.map(([value, text]) => html("option", { value }, text)),
  );
  return section(
    "Bid prices",
    "Where the managers feel the pinch",
    lead(
      "The bid prices of ",
      chosen,
      ` in round ${whole(frame.round)}`,
      frame.round === result.plan_round && ", when this plan was put to them",
      ". Deep blue marks a bottleneck; orange means that more would add cost. ",
      "A price holds only for a small change in that one period, and can jump where the plan sits right at a limit.",
    ),
    html("label", { class: "controls" }, "Prices of", picker),
    holder,
  );
}

function disclosedTotals(disclosure, firm, subject) {
  if (disclosure.sealed)
    return aside("It was sealed for the other manager, so headquarters could not read it.");
  if (disclosure.tables.length === 0) return null;
  const plot = new Plot({
    width: 510,
    height: 190,
    x: nameAxis(firm.periods, 430),
    y: roundAxis(0, most(disclosure.tables.map(({ totals }) => most(totals)))),
    description: `The ${subject} that was disclosed`,
  });
  const colour = subject === "demand" ? ORANGE : BLUE;
  for (const { totals, probability } of disclosure.tables) {
    const points = totals.map((total, t) => [t, total]);
    plot.line(points, colour);
    for (const point of points)
      plot.dot(point, colour, `${amount(point[1])}, with probability ${percent(probability)}`);
  }
  return plot.figure([colour, `Total ${subject} in each table that it disclosed`]);
}

function disclosureSection({ result, disclosures }, firm) {
  const manager = (key, title, subject) => {
    const sent = result.sent[key];
    const disclosure = disclosures.find(({ manager: name }) => name === key);
    return (
      sent &&
      block(
        title,
        table("ll", null, [
          ["Policy", named(sent.policy)],
          ["Disclosed", sent.disclosure || "nothing"],
          ["In the disclosure", counted(sent.disclosure_numbers, "number")],
          ["In its bids", counted(sent.bid_numbers, "number")],
        ]),
        disclosure && disclosedTotals(disclosure, firm, subject),
      )
    );
  };
  return section(
    "Disclosures",
    "What each party disclosed",
    lead(
      "Each manager made one disclosure to the other, and then only bid. Bids reveal something too: ",
      "from enough of them, headquarters could estimate much of a manager's tables.",
    ),
    columns(
      manager("manufacturing", "Manufacturing", "capacity"),
      manager("product", "Product", "demand"),
    ),
    aside(
      `Headquarters announced ${counted(result.sent.headquarters?.announcement_numbers ?? 0, "number")}: `,
      "trial plans and prices. It kept its investment costs to itself.",
    ),
  );
}
