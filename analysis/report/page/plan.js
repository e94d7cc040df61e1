// The plan: its decisions, its configuration and its cost.

const hasPlan = (result) => result.objective !== undefined;

const hasStandIn = (result) => Object.values(result.stand_in ?? {}).some((level) => level > 0);

/** Then the managers have only dealt the pairs of scenarios out between them. */
const disclosedAll = ({ sent, policy }) =>
  [sent?.manufacturing, sent?.product].every((party) => (party?.policy ?? policy) === "full");

const negotiatedTheTrueCost = ({ result, evaluation }) =>
  disclosedAll(result) &&
  Math.abs(evaluation?.expected_cost - result.objective) <= 1e-6 * Math.abs(result.objective);

/** The last round of the search for the plan. Any later ones explain it. */
const lastRoundOfProof = ({ rounds, explanation }) => rounds - (explanation?.rounds ?? 0);

function planHeadline({ result, rounds }) {
  const last = lastRoundOfProof(result);
  const seconds = rounds.find(({ round }) => round === last)?.seconds;
  const state =
    result.status === "optimal"
      ? `Proven within ${percent(result.requested_gap)} of the best plan${hasStandIn(result) ? " for the stand-ins" : ""}`
      : hasPlan(result)
        ? "The best plan found so far"
        : "No plan yet";
  return [
    `${state}, after ${counted(last, "round")} of negotiation`,
    seconds === undefined ? "." : ` (${duration(seconds)}).`,
    last < result.rounds && ` Explaining it took ${whole(result.rounds - last)} more.`,
  ];
}

/** Who negotiated, and on what terms. `meanings` has those of the built-in policies. */
function introduction({ result }, meanings) {
  const meaning = meanings.find(({ policy }) => policy === result.policy)?.meaning;
  return [
    `Headquarters negotiated with ${result.divisions ? "several" : "two"} managers: manufacturing, who knows the fabs' capacity, and `,
    result.divisions ? "one for each product division, who knows its" : "product, who knows",
    " demand. Each has its own ",
    term("scenarios"),
    ", the ways that its side may turn out. The ",
    term("policy"),
    " sets what they tell each other. Here it is “",
    named(result.policy),
    "”",
    meaning ? `: ${meaning}.` : ".",
  ];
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

function expansionTable({ result, expansion_costs: costs }, firm) {
  if (result.expansions.length === 0) return html("p", {}, "No expansion.");
  const when = ({ period }) => firm?.periods.indexOf(period) ?? 0;
  const dated = (period) =>
    period ? periodCell(firm, period) : sortedAs(undefined, "after the plan");
  const rows = result.expansions
    .map((expansion, k) => ({ ...expansion, cost: costs[k] }))
    .sort((a, b) => when(a) - when(b))
    .map(
      ({ project, facility, period, opens = period, at_full_size: full = opens, size, cost }) => [
        joined(
          [project, !project?.includes(facility) && facility].filter(Boolean).map(named),
          " at ",
        ),
        ...[period, opens, full].map(dated),
        "+" + amount(size),
        cost !== undefined && money(cost),
      ],
    );
  const added = sum(result.expansions.map(({ size }) => size));
  const price = capital(costs, result.costs.expansion);
  const header = [
    "Project",
    "Ordered",
    "Opens",
    "At full size",
    `Starts a ${units.time}`,
    "Full price",
  ];
  return [
    table("llllrr", header, rows, ["Total", "", "", "", "+" + amount(added), money(price)]),
    money(price) !== money(result.costs.expansion) &&
      aside(
        `The plan's cost bears ${money(result.costs.expansion)} of this. A price is discounted from the period of its order, `,
        "and where a project has a life, the share of it that is left when the plan ends is credited.",
      ),
  ];
}

function certificationTable({ result, certification_costs: costs }, firm) {
  if (result.certifications.length === 0) return html("p", {}, "No new certification.");
  const rows = result.certifications.map(
    ({ technology, facility, period, first_used: used }, k) => [
      named(technology),
      named(facility),
      periodCell(firm, period),
      used ? periodCell(firm, used) : sortedAs(undefined, "in reserve"),
      k < costs.length && money(costs[k]),
    ],
  );
  return [
    table("llllr", ["Technology", "Fab", "Ordered", "First used", "Full price"], rows, [
      "Total",
      "",
      "",
      "",
      money(capital(costs, result.costs.certification)),
    ]),
    result.certifications.some(({ first_used: used }) => !used) &&
      aside("One in reserve has no wafers planned on it, but the managers may turn to it."),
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
  FORCE_TOOLS: "Order at least so many tools",
  FORBID_TOOLS: "Must not order tools",
  MAX_TOOLS: "Order at most so many tools",
};

function ruleTable(rules, firm) {
  const pick = (names, k) => (k === undefined ? "–" : named(names[k]));
  return table(
    "llllr",
    ["Rule", "Technology", "Fab", "Period", "Amount"],
    rules.map((rule) => [
      RULE_MEANINGS[rule.kind],
      pick(firm.technologies, rule.technology),
      [
        pick(firm.facilities, rule.facility),
        [rule.project, rule.tool_group].filter(Boolean).map((name) => [", ", named(name)]),
      ],
      sortedAs(rule.period, pick(firm.periods, rule.period)),
      rule.kind === "MAX_CAPITAL"
        ? money(rule.value)
        : /_STARTS$|(FORCE|MAX)_TOOLS/.test(rule.kind)
          ? amount(rule.value)
          : "–",
    ]),
  );
}

function decisionsSection(run, firm, introduction) {
  return section(
    "Decisions",
    "The investments",
    introduction && lead(introduction),
    lead(
      "Capacity is counted in ",
      term("wafer starts"),
      `, the wafers that enter a fab each ${units.time}. To `,
      term("certify"),
      " a technology at a fab is to qualify the fab to make it.",
    ),
    block("Expand", expansionTable(run, firm)),
    block("Certify", certificationTable(run, firm)),
    toolOrderBlock(run.result, firm),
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
  for (const { facility, period, opens, size } of expansions) {
    const t = firm.periods.indexOf(opens ?? period);
    if (t >= 0) sizes[firm.facilities.indexOf(facility)][t] += size;
  }
  return sizes;
}

function configurationSection({ result, starts }, firm) {
  const sizes = expansionSizes(result, firm);
  const rows = firm.facilities.map((name, j) => ({
    name,
    values: firm.totalAt(starts, j),
    details: sizes[j].map((size) => size > 0 && `▲${amount(size)}`),
  }));
  return section(
    "Configuration",
    "How to configure the fabs",
    lead(
      "The ",
      term("configuration"),
      ` is the wafer starts a ${units.time} that each fab is set up for. Making more or fewer costs extra.`,
      result.expansions.length > 0 &&
        " ▲ gives the size of an expansion, in the period when it opens.",
    ),
    heatTable({
      corner: "Fab",
      header: firm.periods,
      rows,
      total: { name: "All fabs", values: firm.totalByPeriod(starts) },
      shades: new Shades(rows.flatMap(({ values }) => values)),
    }),
    block("By technology", routeTable(firm, starts)),
  );
}

/** `later` lists [name, cost] for what depends on the scenario. */
function costTable(now, later, total) {
  const parts = [
    ["Configured production", now.production],
    ["Expansions", now.expansion],
    ["Certifications", now.certification],
    ...(now.tools === undefined ? [] : [["Tools", now.tools]]),
    ...later.map((part) => [...part, "later"]),
  ];
  const largest = most(parts.map(([, cost]) => Math.abs(cost)));
  const share = (cost) => total > 0 && formatFor(10)((100 * cost) / total) + "%";
  return table(
    "llrr",
    ["Part", "", "Cost", "Share"],
    parts.map(([name, cost, kind]) => [name, bar(cost, largest, kind), money(cost), share(cost)]),
    ["Total", "", money(total), ""],
  );
}

function negotiatedBlock(result) {
  const { manufacturing_reaction: manufacturing, product_reaction: product } = result.costs;
  const all = disclosedAll(result);
  const reactions = all
    ? [["Reacting to demand and capacity", manufacturing + product]]
    : [
        ["Manufacturing's reaction", manufacturing],
        ...(result.divisions?.each.map(({ name, reaction }) => [`${name}'s reaction`, reaction]) ?? [
          ["Product's reaction", product],
        ]),
      ];
  return block(
    "As negotiated",
    costTable(result.costs, reactions, result.objective),
    !all &&
      aside(
        "Each manager estimates the cost of reacting from its own scenarios and what the other disclosed. ",
        `Their estimates count for ${percent(result.alpha)} and ${percent(1 - result.alpha)}. `,
        "The less they disclose, the further this total can lie from the true cost, so never compare it between policies.",
      ),
  );
}

function costSection(run) {
  const { result, evaluation, firm } = run;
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
      !disclosedAll(result) &&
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
    columns(truly, !negotiatedTheTrueCost(run) && negotiatedBlock(result)),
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
