// The plan: its decisions, its configuration and its cost.

const hasPlan = (result) => result.objective !== undefined;

const hasStandIn = (result) => Object.values(result.stand_in ?? {}).some((level) => level > 0);

function planHeadline({ result, rounds }) {
  const effort = `${counted(result.rounds, "round")} of negotiation`;
  const time = rounds.length > 0 ? ` (${duration(rounds.at(-1).seconds)})` : "";
  const state =
    result.status === "optimal"
      ? `Proven within ${percent(result.requested_gap)} of the best plan${hasStandIn(result) ? " for the stand-ins" : ""}`
      : hasPlan(result)
        ? "The best plan found so far"
        : "No plan yet";
  return [`${state} under policy `, named(result.policy), `, after ${effort}${time}.`];
}

function stoppedNote({ result }) {
  if (result.status === "optimal") {
    if (hasStandIn(result)) {
      return [
        html("strong", {}, "Stand-ins. "),
        "To keep its figures private, a manager may negotiate on tables with noise added. Here ",
        result.reason,
        ".",
      ];
    }
    if (!result.reductions?.length) return null;
    return [html("strong", {}, "Fewer scenarios. "), "Here ", result.reason, "."];
  }
  const consequence = hasPlan(result)
    ? ` This plan is valid, but another may cost up to ${percent(result.gap)} less.`
    : "";
  const resumable = !["stalled", "failed"].includes(result.status);
  return [
    html("strong", {}, "Not proven. "),
    "The negotiation stopped early: ",
    result.reason,
    ".",
    consequence,
    resumable && [" Running it again with ", code("--resume"), " carries on."],
  ];
}

/** Undiscounted, where each investment's cost is known. */
const capital = (costs, discounted) => (costs.length > 0 ? sum(costs) : discounted);

function planCards({ result, evaluation, expansion_costs, certification_costs }) {
  const { costs, expansions, certifications } = result;
  const added = sum(expansions.map(({ size }) => size));
  return cards(
    evaluation &&
      card("True expected cost", amount(evaluation.expected_cost), "over every scenario"),
    card("Cost as negotiated", amount(result.objective), "as the two managers estimate it"),
    card(
      "Capital to commit",
      amount(
        capital(expansion_costs, costs.expansion) +
          capital(certification_costs, costs.certification),
      ),
      `${counted(expansions.length, "expansion")}, ${counted(certifications.length, "certification")}`,
    ),
    card("Capacity added", amount(added), "wafer starts a week"),
  );
}

function expansionTable({ result, expansion_costs: costs }, firm) {
  if (result.expansions.length === 0) return html("p", {}, "No expansion.");
  const when = ({ period }) => firm?.periods.indexOf(period) ?? 0;
  const rows = result.expansions
    .map((expansion, k) => ({ ...expansion, cost: costs[k] }))
    .sort((a, b) => when(a) - when(b))
    .map(({ facility, period, size, cost }) => [
      named(facility),
      named(period),
      "+" + amount(size),
      cost !== undefined && amount(cost),
    ]);
  const added = sum(result.expansions.map(({ size }) => size));
  return table("llrr", ["Fab", "From", "Starts a week", "Cost"], rows, [
    "Total",
    "",
    "+" + amount(added),
    amount(capital(costs, result.costs.expansion)),
  ]);
}

function certificationTable({ result, certification_costs: costs }) {
  if (result.certifications.length === 0) return html("p", {}, "No new certification.");
  const rows = result.certifications.map(
    ({ technology, facility, period, first_used: used }, k) => [
      named(technology),
      named(facility),
      named(period),
      used ? named(used) : "in reserve",
      k < costs.length && amount(costs[k]),
    ],
  );
  return [
    table("llllr", ["Technology", "Fab", "From", "First used", "Cost"], rows, [
      "Total",
      "",
      "",
      "",
      amount(capital(costs, result.costs.certification)),
    ]),
    result.certifications.some(({ first_used: used }) => !used) &&
      aside("A route in reserve has no configured starts, but the divisions may turn to it."),
  ];
}

const RULE_MEANINGS = {
  FORCE_EXPANSION: "Must expand",
  FORBID_EXPANSION: "Must not expand",
  FORCE_CERTIFICATION: "Must certify",
  FORBID_CERTIFICATION: "Must not certify",
  EARLIEST_CERTIFICATION: "Certify no earlier than",
  MIN_STARTS: "Start at least",
  MAX_STARTS: "Start at most",
  MAX_CAPITAL: "Spend at most",
};

function ruleTable(rules, firm) {
  const pick = (names, k) => (k === undefined ? "–" : named(names[k]));
  return table(
    "llllr",
    ["Rule", "Technology", "Fab", "Period", "Amount"],
    rules.map((rule) => [
      RULE_MEANINGS[rule.kind],
      pick(firm.technologies, rule.technology),
      pick(firm.facilities, rule.facility),
      pick(firm.periods, rule.period),
      /^M(IN|AX)_/.test(rule.kind) ? amount(rule.value) : "–",
    ]),
  );
}

function decisionsSection(run, firm) {
  return section(
    "Decisions",
    "What to decide now",
    columns(block("Expand", expansionTable(run, firm)), block("Certify", certificationTable(run))),
    run.rules.length > 0 && block("Your rules, which the plan keeps", ruleTable(run.rules, firm)),
    !run.result.explanation &&
      aside(code("fabplan run --explain"), " adds why each choice was made, and why not another."),
    run.workbook &&
      html(
        "div",
        { class: "controls" },
        html(
          "a",
          {
            class: "button",
            download: "plan.xlsx",
            href:
              "data:application/vnd.openxmlformats-officedocument.spreadsheetml.sheet;base64," +
              run.workbook,
          },
          "Save the plan as a workbook",
        ),
      ),
  );
}

/** By facility and period: the size of the expansion that opens there, or 0. */
function expansionSizes({ expansions }, firm) {
  const sizes = firm.facilities.map(() => firm.periods.map(() => 0));
  for (const { facility, period, size } of expansions) {
    sizes[firm.facilities.indexOf(facility)][firm.periods.indexOf(period)] += size;
  }
  return sizes;
}

function configurationTable({ result, starts }, firm, withTechnologies) {
  const sizes = expansionSizes(result, firm);
  const totals = firm.facilities.map((_, j) => firm.totalAt(starts, j));
  const parts = (j) =>
    firm.routesAt[j]
      .map((r) => ({
        name: firm.technologies[firm.routes[r].technology],
        values: firm.ofRoute(starts, r),
        kind: "part",
      }))
      .filter(({ values }) => most(values) > 0);
  const rows = firm.facilities.flatMap((name, j) => [
    {
      name,
      values: totals[j],
      marks: sizes[j].map((size) => (size > 0 ? `Expands by ${amount(size)}` : undefined)),
    },
    ...(withTechnologies ? parts(j) : []),
  ]);
  rows.push({ name: "All fabs", values: firm.totalByPeriod(starts), kind: "total" });
  return heatTable({
    corner: "Fab",
    header: firm.periods,
    rows,
    shades: new Shades(totals.flat()),
  });
}

function configurationSection(run, firm) {
  const few = firm.routes.length <= 12;
  const holder = html("div", {}, configurationTable(run, firm, few));
  const toggle = html("input", {
    type: "checkbox",
    id: "technologies",
    checked: few ? "" : undefined,
    change: () => refill(holder, configurationTable(run, firm, toggle.checked)),
  });
  return section(
    "Configuration",
    "How to configure the fabs",
    lead(
      "Wafer starts a week that each fab is set up for.",
      run.result.expansions.length > 0 && " ▲ marks the period in which an expansion opens.",
    ),
    holder,
    html("label", { class: "controls" }, toggle, "List each fab's technologies"),
    !few &&
      block(
        "By technology",
        routeMap(firm, run.starts, new Shades(run.starts), "wafer starts a week"),
      ),
  );
}

/** `later` lists [name, cost] for what depends on the scenario. */
function costTable(now, later, total) {
  const parts = [
    ["Configured production", now.production],
    ["Expansions", now.expansion],
    ["Certifications", now.certification],
    ...later.map((part) => [...part, "later"]),
  ];
  const largest = most(parts.map(([, cost]) => Math.abs(cost)));
  const share = (cost) => total > 0 && formatFor(10)((100 * cost) / total) + "%";
  return table(
    "llrr",
    null,
    parts.map(([name, cost, kind]) => [name, bar(cost, largest, kind), amount(cost), share(cost)]),
    ["Total", "", amount(total), ""],
  );
}

function costSection({ result, evaluation, firm }) {
  const negotiated = block(
    "As negotiated",
    costTable(
      result.costs,
      [
        ["Manufacturing's reaction", result.costs.manufacturing_reaction],
        ["Product's reaction", result.costs.product_reaction],
      ],
      result.objective,
    ),
    aside(
      "Each manager estimates the cost of reacting from its own scenarios and what the other disclosed. ",
      `Their estimates count for ${percent(result.alpha)} and ${percent(1 - result.alpha)}. `,
      "The less they disclose, the further this total can lie from the true cost, so never compare it between policies.",
    ),
  );
  const parts = evaluation?.parts;
  const truly =
    parts &&
    block(
      "True cost, over every scenario",
      costTable(
        parts,
        [
          ["Reconfiguring", parts.reconfiguration],
          ["Idle capacity", parts.idle_capacity],
          ["Holding stock", parts.inventory],
          ["Outsourcing", parts.outsourcing],
          ...(parts.shortage > 0 ? [["Unmet demand", parts.shortage]] : []),
          ["Missed preferences", parts.missed_preferences],
        ],
        evaluation.expected_cost,
      ),
      result.policy !== "full" &&
        aside(
          "A plan made with ",
          code("--policy full"),
          ", where the managers disclose ",
          "everything, may truly cost less. ",
          code("fabplan compare"),
          " shows by how much.",
        ),
    );
  return section(
    "Cost",
    "Where the money goes",
    lead(
      "Blue is committed now. Orange is the expected cost of reacting once demand and capacity are known, ",
      "and green a saving.",
      firm?.discount_factor.length > 0 && " These costs are discounted; capital above is not.",
    ),
    columns(truly, negotiated),
    !evaluation &&
      aside(
        "For the true cost, capacity against demand and the spread of cost over scenarios, give ",
        code("fabplan report"),
        " the whole case with ",
        code("--case"),
        ".",
      ),
  );
}
