// Why the plan is as it is, from the explanation that `run --explain` negotiates.

const MOST_CHANGES_SHOWN = 4;
const VERDICTS = ["Close call", "Clear", "Not settled", "By rule"];

/** A proven interval in words. Without `high`, only its lower end is known. */
function costRange(low, high) {
  const [from, to] = [low, high ?? 0].map((cost) => money(Math.max(0, cost)));
  if (high === undefined) return low > 0 ? `at least ${from}` : "not known";
  if (from === to) return from;
  return low > 0 ? `${from} to ${to}` : `at most ${to}`;
}

/** Such as "Fab B in 2028" or "Logic at Fab B". */
const subjectOf = ({ kind, technology, facility, period, project }) =>
  kind === "expansion"
    ? [named(facility), " in ", named(period), project ? [" (", named(project), ")"] : ""]
    : [named(technology), " at ", named(facility)];

const sameChoice = (a, b) =>
  a.kind === b.kind &&
  a.facility === b.facility &&
  a.project === b.project &&
  (a.kind === "expansion" ? a.period === b.period : a.technology === b.technology);

/** A certificate that is dropped and added has only moved to another date. */
function changesInWords(changes) {
  const moved = (change) => changes.some((other) => other !== change && sameChoice(change, other));
  const phrases = changes
    .filter((change) => change.added || !moved(change))
    .map((change) => {
      const expansion = change.kind === "expansion";
      if (!change.added) return [expansion ? "not expand " : "not certify ", subjectOf(change)];
      if (expansion) return ["expand ", subjectOf(change), ` by ${amount(change.size)}`];
      return ["certify ", subjectOf(change), moved(change) && [" from ", named(change.period)]];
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

/** `slack` is the cost that the planner's gap treats as negligible. */
function verdictOf({ forbidden, extra_cost_low: low, extra_cost_high: high }, slack) {
  if (forbidden) return "By rule";
  if (low > slack) return "Clear";
  return high <= 3 * slack ? "Close call" : "Not settled";
}

function choiceRow(choice, slack) {
  const verdict = verdictOf(choice, slack);
  const others = choice.best_found?.changes.filter((change) => !sameChoice(change, choice));
  const reason = choice.forbidden
    ? choice.forbidden_by.length > 0
      ? ["Your rules decide it: ", joined(choice.forbidden_by.map(named), ", ")]
      : "No plan can do otherwise."
    : others && (others.length > 0 ? changesInWords(others) : "change only sizes and starts");
  return [
    [choice.kind === "expansion" ? "Expand " : "Certify ", subjectOf(choice)],
    choice.forbidden ? "–" : costRange(choice.extra_cost_low, choice.extra_cost_high),
    html("span", { class: verdict === "Close call" ? "verdict close" : "verdict" }, verdict),
    reason,
  ];
}

/** The closest calls come first. */
function choiceBlock(title, costHeading, choices, slack) {
  if (choices.length === 0) return null;
  const rank = (choice) => VERDICTS.indexOf(verdictOf(choice, slack));
  const high = (choice) => choice.extra_cost_high ?? Number.MAX_VALUE;
  const rows = choices
    .toSorted(
      (a, b) => rank(a) - rank(b) || high(a) - high(b) || a.extra_cost_low - b.extra_cost_low,
    )
    .map((choice) => choiceRow(choice, slack));
  const header = ["Choice", costHeading, "Verdict", "The best such plan found would also"];
  const shown = block(title, table("lrll", header, rows));
  shown.classList.add("choices");
  return shown;
}

/** A sentence for each fab that has expansions on offer, and none in the plan. */
function unexpandedFabs(alternatives) {
  const offers = alternatives.filter(({ kind }) => kind === "expansion");
  return [...new Set(offers.map(({ facility }) => facility))].map((fab) => {
    const own = offers.filter(({ facility }) => facility === fab);
    if (own.some(({ in_plan: built }) => built)) return null;
    const allowed = own.filter(({ forbidden }) => !forbidden);
    const high = least(allowed.map(({ extra_cost_high: cost }) => cost ?? Infinity));
    const low = least(allowed.map(({ extra_cost_low: cost }) => cost));
    const known = high < Infinity || low > 0;
    return html(
      "p",
      {},
      html("strong", {}, named(fab), " is not expanded"),
      allowed.length === 0
        ? ", because your rules and offers do not allow it."
        : known
          ? `: the best plan that expands it costs ${costRange(low, high < Infinity ? high : undefined)} more.`
          : ". What it would cost is not settled.",
    );
  });
}

function nearOptimalBlock(plans, objective) {
  if (plans.length === 0) return null;
  const rows = plans.map(({ extra_cost: extra, changes }) => [
    (extra >= 0 ? "+" : "") + money(extra),
    objective !== 0 && formatFor(1)((100 * extra) / Math.abs(objective)) + "%",
    changesInWords(changes),
  ]);
  return block(
    "Other plans that are nearly as good",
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
    .toSorted((a, b) => b.cost_low - a.cost_low)
    .map(({ place, rule, technology, facility, period, value, cost_low: low, cost_high: high }) => [
      [RULE_MEANINGS[rule.toUpperCase()] ?? rule, value !== undefined && ` ${amount(value)}`],
      joined([technology, facility, period].filter(Boolean).map(named), ", "),
      named(place),
      costRange(low, high),
    ]);
  return block(
    "What each of your rules costs",
    table("lllr", ["Rule", "For", "Written at", "Dropping it would save"], rows),
    aside("Each is dropped alone, so two rules that overlap may both seem free."),
  );
}

function whySection(result) {
  const { explanation, objective, requested_gap: gap } = result;
  const { alternatives } = explanation;
  const slack = Math.max(gap, 0.001) * Math.abs(objective);
  const verdicts = alternatives.map((choice) => verdictOf(choice, slack));
  const tally = VERDICTS.filter((verdict) => verdicts.includes(verdict)).map(
    (verdict) => `${verdict}: ${whole(verdicts.filter((each) => each === verdict).length)}. `,
  );
  return section(
    "Why",
    "Why, and why not",
    alternatives.length > 0 &&
      lead(
        "Each range is proven to hold what the best plan with that one choice reversed would add to the cost",
        disclosedAll(result) ? ". " : " as negotiated. ",
        `A choice is clear if reversing it costs more than ${money(slack)}. `,
        tally,
      ),
    !explanation.complete &&
      html("p", { class: "note" }, "The explanation stopped early, so its ranges are wider."),
    unexpandedFabs(alternatives),
    choiceBlock(
      "Why these are in the plan",
      "Extra cost without it",
      alternatives.filter((choice) => choice.in_plan),
      slack,
    ),
    choiceBlock(
      "Why these are not",
      "Extra cost with it",
      alternatives.filter((choice) => !choice.in_plan),
      slack,
    ),
    nearOptimalBlock(explanation.near_optimal_plans, objective),
    capacityValueBlock(explanation.capacity_values),
    ruleCostBlock(explanation.rule_costs),
  );
}
