// What only the whole case can show: capacity against demand, what to buy, and the spread of cost.

/** `rows` run through the periods for one technology or facility after another. */
function inSeries(rows, firm) {
  const length = firm.periods.length;
  return indices(rows.length / length).map((k) => rows.slice(k * length, (k + 1) * length));
}

function useTable(fabs, firm) {
  const rows = fabs.map((periods, j) => ({
    name: firm.facilities[j],
    values: periods.map((row) => (row.capacity > 0 ? row.utilization : NaN)),
    details: periods.map(
      ({ capacity, utilization_low: low, utilization_high: high }) =>
        capacity > 0 && `${whole(100 * low)}–${wholePercent(high)}`,
    ),
  }));
  const shades = new Shades([], { middle: 0.8, reach: 0.5, reversed: true });
  return heatTable({ corner: "Fab", header: firm.periods, rows, shades, format: wholePercent });
}

function capacitySection(run, firm) {
  const fabs = inSeries(run.evaluation.fab_use, firm);
  const used = firm.asLoad(run.starts);
  const loads = fabs.map((periods, j) =>
    firm.totalAt(used, j).map((load, t) => load / periods[t].capacity),
  );
  const { expected_demand: demand, expected_outsourcing: bought } = run.evaluation;
  const unmet = run.evaluation.expected_shortage;
  return section(
    "Capacity",
    "Capacity against demand",
    lead(
      `Wafer starts a ${units.time} for the whole firm. Whiskers reach from the lowest scenario to the highest. `,
      demand > 0 &&
        `On average, ${formatFor(10)((100 * bought) / demand)}% of demand is bought outside.`,
      unmet > 0 && ` ${formatFor(10)((100 * unmet) / demand)}% goes unmet.`,
      firm.routes.some((route) => route.yield || route.yields.length || route.capacity_use) &&
        " Demand and configured starts are shown as the capacity that they take, allowing for yield.",
    ),
    figureOf(run, "capacity"),
    block(
      "How much of each fab will be used",
      useTable(fabs, firm),
      aside(
        "Expected use over expected capacity, once the managers have reacted. ",
        "Below it are the lowest and the highest use in any pair of scenarios.",
      ),
    ),
    block(
      "Configured starts as a share of expected capacity",
      facilityTable(
        firm,
        (j) => loads[j],
        new Shades([], { middle: 1, reach: 0.6, reversed: true }),
        wholePercent,
      ),
      aside(
        "Expansions count as capacity. Blue has room to spare; orange counts on more capacity than expected.",
      ),
    ),
  );
}

// Buying is a cost that a plan may well intend. Unmet demand is a failure, so the two stay apart.
const RISKS = [
  {
    title: "Demand left unmet",
    key: "shortage",
    chance: "chance_of_shortage",
    noun: "Wafers short",
    event: "falling short",
    words: ["The largest shortage is of ", "The likeliest is of "],
  },
  {
    title: "Buying outside",
    key: "bought",
    chance: "chance_of_buying",
    noun: "Wafers to buy",
    event: "buying",
    words: ["The largest purchase is of ", "The likeliest is of "],
  },
];

/** The first of `rows` in which `key` is highest. */
const peakOf = (rows, key) => rows.reduce((a, b) => (b[key] > a[key] + 1e-9 ? b : a));

/** The technologies that run `risk`, the largest amount first. */
function exposures(technologies, risk) {
  return technologies
    .map((periods) => ({
      name: periods[0].technology,
      wafers: sum(periods.map((row) => row[risk.key])),
      demand: sum(periods.map((row) => row.demand)),
      chance: peakOf(periods, risk.chance)[risk.chance],
      largestIn: peakOf(periods, risk.key).period,
      likeliestIn: peakOf(periods, risk.chance).period,
    }))
    .filter(({ wafers, demand }) => wafers > 1e-7 * demand)
    .sort((a, b) => b.wafers - a.wafers);
}

function exposureInWords(exposed, { words }) {
  const [largest] = exposed;
  const likeliest = peakOf(exposed, "chance");
  const ties = exposed.filter(({ chance }) => chance > likeliest.chance - 1e-9).length - 1;
  return [
    [words[0], named(largest.name), `: ${amount(largest.wafers)} wafers, most of all in `],
    [named(largest.largestIn), ". "],
    likeliest.chance > 0 && [
      [words[1], named(likeliest.name), `: a ${wholePercent(likeliest.chance)} chance in `],
      named(likeliest.likeliestIn),
      ties === 0 ? "." : `, and ${whole(ties)} more ${ties === 1 ? "is" : "are"} as likely.`,
    ],
  ];
}

function riskBlock(risk, exposed, firm) {
  const format = formatFor(exposed[0].wafers);
  const rows = exposed.map(({ name, wafers, demand, chance, largestIn, likeliestIn }) => [
    named(name),
    sortedAs(wafers, format(wafers)),
    bar(wafers, exposed[0].wafers, "later"),
    demand > 0 && formatFor(10)((100 * wafers) / demand) + "%",
    periodCell(firm, largestIn),
    wholePercent(chance),
    chance > 0 && periodCell(firm, likeliestIn),
  ]);
  const header = [
    "Technology",
    risk.noun,
    "",
    "Of its demand",
    "Most in",
    "Highest chance",
    "Likeliest in",
  ];
  const shown = block(
    risk.title,
    lead(exposureInWords(exposed, risk)),
    table("lrlrlrl", header, rows),
  );
  shown.id = risk.key;
  return shown;
}

/** Technologies rank by their highest chance, or by their whole amount. */
function supplyBlock(technologies, firm, key, title) {
  const chance = key.startsWith("chance");
  const rank = ({ values }) => (chance ? most(values) : sum(values));
  const rows = technologies
    .map((periods) => ({ name: periods[0].technology, values: periods.map((row) => row[key]) }))
    .filter((row) => rank(row) > 0)
    .sort((a, b) => rank(b) - rank(a) || sum(b.values) - sum(a.values));
  if (rows.length === 0) return block(title, html("p", {}, "None."));
  const shades = new Shades(
    rows.flatMap(({ values }) => values),
    { reach: chance ? 1 : undefined, reversed: !["demand", "made", "stock"].includes(key) },
  );
  const format = chance ? wholePercent : shades.format;
  return block(
    title,
    heatTable({ corner: "Technology", header: firm.periods, rows, shades, format }),
  );
}

function outlookSection({ evaluation }, firm) {
  const { expected_outsourcing: bought, expected_shortage: unmet } = evaluation;
  const technologies = inSeries(evaluation.outlook, firm);
  const risks = RISKS.map((risk) => [risk, exposures(technologies, risk)]).filter(
    ([, exposed]) => exposed.length > 0,
  );
  const measures = new Map([
    ...risks.flatMap(([{ key, chance, noun, event }]) => [
      [key, noun],
      [chance, `Chance of ${event}`],
    ]),
    ["made", "Good wafers made"],
    ["demand", "Demand"],
    ["stock", "Stock at the period's end"],
  ]);
  const anyShort = measures.has("shortage");
  return section(
    "Outlook",
    anyShort ? "What will be short, and what to buy" : "What to buy",
    lead(
      risks.length === 0
        ? "The fabs meet all demand in every scenario. "
        : [
            anyShort
              ? `Expect to leave ${amount(unmet)} wafers of demand unmet`
              : "All demand is met",
            measures.has("bought") &&
              (anyShort
                ? ` and to buy ${amount(bought)}`
                : `. Expect to buy ${amount(bought)} wafers`),
            ". A chance is that of the period in which it is highest. ",
          ],
      "Amounts are expected wafers over whole periods.",
    ),
    risks.map(([risk, exposed]) => riskBlock(risk, exposed, firm)),
    picker("measure", "By period, show", [...measures], (key) =>
      supplyBlock(technologies, firm, key, `${measures.get(key)}, by period`),
    ),
  );
}

/** The scenarios that `key` names, from the cheapest to the dearest on average. */
function scenariosByCost(pairs, key) {
  const tallies = new Map();
  for (const pair of pairs) {
    const [cost, chance] = tallies.get(pair[key]) ?? [0, 0];
    tallies.set(pair[key], [cost + pair.probability * pair.cost, chance + pair.probability]);
  }
  return [...tallies]
    .map(([name, [cost, chance]]) => ({ name, chance, mean: cost / chance }))
    .sort((a, b) => a.mean - b.mean);
}

function pairTable({ pairs, expected_cost: mean }) {
  const capacities = scenariosByCost(pairs, "capacity_scenario");
  const demands = scenariosByCost(pairs, "demand_scenario");
  const costs = new Map(capacities.map(({ name }) => [name, new Map()]));
  for (const pair of pairs) costs.get(pair.capacity_scenario).set(pair.demand_scenario, pair.cost);
  const label = ({ name, chance }) => `${name} (${percent(chance)})`;
  const rows = capacities.map((capacity) => ({
    name: label(capacity),
    values: demands.map(({ name }) => costs.get(capacity.name).get(name)),
  }));
  const shades = new Shades(
    pairs.map(({ cost }) => cost),
    { middle: mean, reversed: true },
  );
  return heatTable({
    corner: "Capacity ↓  Demand →",
    header: demands.map(label),
    rows,
    shades,
    format: demands.length > 8 ? brief : money,
  });
}

function riskSection(run) {
  const { evaluation } = run;
  const { spread, pairs } = evaluation;
  if (run.pair_count === 1) return null;
  const when = (cost) => {
    const pair = pairs.find((each) => each.cost === cost);
    const varying = ["demand", "capacity"].filter((side) =>
      pairs.some((each) => each[`${side}_scenario`] !== pair?.[`${side}_scenario`]),
    );
    const names = pair && varying.map((side) => [side, " “", named(pair[`${side}_scenario`]), "”"]);
    return names && ["with ", joined(names, " and ")];
  };
  return section(
    "Risk",
    "How far the cost can swing",
    lead(
      `The plan's total cost in each of the ${whole(run.pair_count)} ways that capacity and demand may turn out. `,
      "A high cost need not be bad news, since it also costs more to meet more demand.",
      evaluation.expected_profit !== undefined &&
        ` Costs include lost revenue. The expected profit is ${money(evaluation.expected_profit)}.`,
    ),
    cards(
      card("Lowest", money(spread.min), when(spread.min)),
      card("Typical", money(spread.median), "the median"),
      card("High", money(spread.p95), "at most a 5% chance of more"),
      card("Highest", money(spread.max), when(spread.max)),
    ),
    figureOf(run, "spread"),
    pairs.length > 0 &&
      block(
        "Cost in each pair of scenarios",
        pairTable(evaluation),
        aside(
          "Each scenario's probability is in brackets. Blue is below the expected cost, and orange above it.",
        ),
      ),
  );
}
