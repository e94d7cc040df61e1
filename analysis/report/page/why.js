// Why the plan is as it is, from the explanation that `run --explain` negotiates.

const MOST_CHANGES_SHOWN = 4;
const VERDICTS = {
  small: "Close call",
  matters: "Clear",
  undecided: "Undecided",
  by_rule: "By rule",
};
const RULE_VERDICTS = { small: "Cheap", matters: "Costly", undecided: "Undecided" };

/** A proven interval in words. Without `high`, only its lower end is known. */
function costRange({ verdict, low, high }) {
  if (verdict === "by_rule" || verdict === "undecided") return "–";
  if (high === undefined) return `at least ${money(low)}`;
  if (high < 0) return sortedAs(high, `saves ${money(-high)} or more`);
  if (money(low) === money(high)) return money(low);
  return low > 0 ? `${money(low)} to ${money(high)}` : `at most ${money(high)}`;
}

const badge = (verdict, words) =>
  html("span", { class: verdict === "small" ? "verdict close" : "verdict" }, words[verdict]);

/** Such as "Fab B in 2028" or "Logic at Fab B". */
function subjectOf({ kind, technology, facility, period, project, tool_group: group }) {
  if (kind === "tool") return [named(group), " at ", named(facility)];
  if (kind === "certification") return [named(technology), " at ", named(facility)];
  return [named(project || facility), kind !== "project" && [" in ", named(period)]];
}

const sameChoice = (a, b) =>
  a.project || b.project
    ? a.project === b.project
    : a.kind === b.kind &&
      a.facility === b.facility &&
      a.tool_group === b.tool_group &&
      (a.kind === "expansion" ? a.period === b.period : a.technology === b.technology);

/** A project or certificate that is dropped and added has only moved to another date. */
function changesInWords(changes) {
  const moved = (change) => changes.some((other) => other !== change && sameChoice(change, other));
  const phrases = changes
    .filter((change) => change.added || change.kind === "tool" || !moved(change))
    .map((change) => {
      if (change.kind === "tool") {
        const count = `order ${whole(change.size)} ${change.added ? "more" : "fewer"} of `;
        return [count, subjectOf(change), " in ", named(change.period)];
      }
      const expansion = change.kind === "expansion";
      const verb = change.project ? "order " : expansion ? "expand " : "certify ";
      if (!change.added) return ["not ", verb, subjectOf(change)];
      if (change.project && moved(change))
        return ["move ", named(change.project), " to ", named(change.period)];
      if (expansion)
        return [
          verb,
          subjectOf(change),
          ` ${change.project ? "for" : "by"} ${amount(change.size)}`,
        ];
      return [verb, subjectOf(change), moved(change) && [" from ", named(change.period)]];
    });
  const rest = phrases.splice(MOST_CHANGES_SHOWN);
  return [
    joined(phrases, "; "),
    rest.length > 0 && [
      "; ",
      folded(`and ${counted(rest.length, "more change")}`, joined(rest, "; ")),
    ],
  ];
}

/** What an offer that the plan lacks would bring, if the best plan found were to take it up. */
function offerInWords({ size, price, charge, best_found: found }) {
  if (price === undefined) return null;
  const saving = charge - found?.extra_cost;
  return [
    charge === undefined && size !== undefined && "At its least, ",
    size !== undefined
      ? `${amount(size)} starts a ${units.time} for ${money(price)}`
      : `Its price is ${money(price)}`,
    charge !== undefined &&
      money(charge) !== money(price) &&
      `, of which the plan would bear ${money(charge)}`,
    charge === undefined
      ? ". "
      : saving > 1e-6 * charge
        ? `. That plan would save ${money(saving)} on all else. `
        : ". No saving was found. ",
  ];
}

/** `rules` gives each rule's own words, by the place where it is written. */
function reasonFor(choice, rules) {
  if (choice.forbidden) {
    const cited = choice.forbidden_by.map((place) => ["“", prose(rules.get(place) ?? place), "”"]);
    return cited.length > 0
      ? ["Your rules decide it: ", joined(cited, ", ")]
      : "No plan can do otherwise.";
  }
  const others = choice.best_found?.changes.filter((change) => !sameChoice(change, choice)) ?? [];
  return [
    offerInWords(choice),
    others.length > 0
      ? ["It would also ", changesInWords(others)]
      : choice.best_found && choice.price === undefined && "Only amounts would change.",
  ];
}

function choiceInWords(choice) {
  if (choice.kind === "tool")
    return [choice.in_plan ? "The last tool of " : "A tool of ", subjectOf(choice)];
  const verb = { certification: "Certify ", expansion: "Expand " }[choice.kind];
  const moved = choice.kind === "sooner" || choice.kind === "later";
  return [!choice.project && verb, subjectOf(choice), moved && `, a period ${choice.kind}`];
}

/** The closest calls come first. */
function choiceBlock(title, costHeading, choices, rules) {
  if (choices.length === 0) return null;
  const rank = ({ verdict }) => Object.keys(VERDICTS).indexOf(verdict);
  const high = (choice) => choice.high ?? Number.MAX_VALUE;
  const rows = choices
    .toSorted((a, b) => rank(a) - rank(b) || high(a) - high(b) || a.low - b.low)
    .map((choice) => [
      choiceInWords(choice),
      costRange(choice),
      badge(choice.verdict, VERDICTS),
      reasonFor(choice, rules),
    ]);
  const header = ["Choice", costHeading, "Verdict", "In the best such plan found"];
  const shown = block(title, table("lrll", header, rows));
  shown.classList.add("choices");
  return shown;
}

/** A sentence for each fab that has expansions on offer, and none in the plan. */
function unexpandedFabs(choices) {
  const offers = choices.filter(({ kind }) => kind === "expansion");
  return [...new Set(offers.map(({ facility }) => facility))].map((fab) => {
    const own = offers.filter(({ facility }) => facility === fab);
    if (own.some(({ in_plan: built }) => built)) return null;
    const allowed = own.filter(({ forbidden }) => !forbidden);
    const high = least(allowed.map((choice) => choice.high ?? Infinity));
    const range = {
      low: least(allowed.map(({ low }) => low)),
      high: high < Infinity ? high : undefined,
    };
    const clear = allowed.every(({ verdict }) => verdict === "matters");
    return html(
      "p",
      {},
      html("strong", {}, named(fab), " is not expanded"),
      allowed.length === 0
        ? ", because your rules and offers do not allow it."
        : clear
          ? `: the best plan that expands it costs ${costRange(range)} more.`
          : allowed.some(({ verdict }) => verdict === "small")
            ? ", though it is a close call."
            : ". What it would cost is undecided.",
    );
  });
}

function cheaperNote({ extra_cost: extra, changes }) {
  return html(
    "p",
    { class: "note" },
    html("strong", {}, `A plan that costs ${money(-extra)} less came up. `),
    changes.length > 0
      ? ["It would ", changesInWords(changes)]
      : "Only its amounts differ",
    ". It lies within the proven gap, and is in the run's folder as ",
    code("cheaper-plan"),
    ".",
  );
}

function nearOptimalBlock(plans, objective) {
  if (plans.length === 0) return null;
  const rows = plans.map(({ extra_cost: extra, changes }) => [
    (extra >= 0 ? "+" : "") + money(extra),
    objective !== 0 && formatFor(1)((100 * extra) / Math.abs(objective)) + "%",
    changesInWords(changes),
  ]);
  return block(
    "Other plans at about the same cost",
    table("rrl", ["Extra cost", "Share", "Unlike this plan, it would"], rows),
    aside(
      "These came up along the way, and there may be others. ",
      "A reason that the case does not hold may well tip the balance to one of them.",
    ),
  );
}

/** `values` run by facility, then period. */
function capacityValueBlock(values) {
  if (values.length === 0) return null;
  const periods = [...new Set(values.map(({ period }) => period))];
  const shades = new Shades(values.flatMap((each) => [each.value, each.cost_of_one_fewer ?? 0]));
  const otherSide = ({ value, cost_of_one_fewer: cost = value }) =>
    shades.format(cost) !== shades.format(value) && `↓${shades.format(cost)}`;
  const rows = inSeries(values, { periods }).map((series) => ({
    name: series[0].facility,
    values: series.map(({ value }) => value),
    details: series.map(otherSide),
  }));
  return block(
    `What one more wafer start a ${units.time} of capacity is worth`,
    heatTable({ corner: "Fab", header: periods, rows, shades }),
    aside(
      "The saving from having it in that period alone; add along a row for capacity that stays. ",
      values.some(otherSide) && "↓ gives the cost of one fewer, where that differs. ",
      "These are estimates, for small changes. Below 0, the capacity would stand idle at a cost.",
    ),
  );
}

function ruleCostBlock(rules) {
  if (rules.length === 0) return null;
  const rows = rules
    .toSorted((a, b) => b.low - a.low)
    .map((rule) => [prose(rule.words), costRange(rule), badge(rule.verdict, RULE_VERDICTS)]);
  return block(
    "What each of your rules costs",
    table("lrl", ["Rule", "Dropping it would save", "Verdict"], rows),
    aside("Each is dropped alone, so two rules that overlap may both seem free."),
  );
}

function whySection({ result, choices: findings, rule_findings: ruleFindings, margin }) {
  const { explanation, objective } = result;
  const rows = explanation.alternatives.map((row, k) => ({ ...row, ...findings[k] }));
  const choices = rows.filter((row) => !row.mere_date);
  const rules = new Map(
    explanation.rule_costs.map(({ place }, k) => [place, ruleFindings[k].words]),
  );
  const tally = Object.entries(VERDICTS).map(([key, words]) => {
    const count = choices.filter(({ verdict }) => verdict === key).length;
    return count > 0 && `${words}: ${whole(count)}. `;
  });
  const moves = choices.filter(({ kind }) => kind === "sooner" || kind === "later");
  const taken = choices.filter((choice) => choice.in_plan);
  const rejected = choices.filter((choice) => !choice.in_plan && !moves.includes(choice));
  return section(
    "Why",
    "Why, and why not",
    choices.length > 0 &&
      lead(
        "Each range is proven to hold what the best plan with that one choice reversed would cost more than this plan",
        disclosedAll(result) ? ". " : ", as negotiated. ",
        ["A choice is ", term("clear"), ` if that is over ${money(margin)}, and otherwise a `],
        [term("close call"), ` if it is at most ${money(3 * margin)}. `],
        tally,
      ),
    !explanation.complete &&
      html("p", { class: "note" }, "The explanation stopped early, so its ranges are wider."),
    explanation.cheaper && cheaperNote(explanation.cheaper),
    unexpandedFabs(rows),
    choiceBlock("Why these are in the plan", "Extra cost without it", taken, rules),
    choiceBlock("Why not sooner or later", "Extra cost of the move", moves, rules),
    choiceBlock("Why these are not in the plan", "Extra cost with it", rejected, rules),
    nearOptimalBlock(explanation.near_optimal_plans, objective),
    capacityValueBlock(explanation.capacity_values),
    toolHourValueBlock(explanation.tool_hour_values),
    ruleCostBlock(ruleFindings),
  );
}
