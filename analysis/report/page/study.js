// The output of `compare` and of `experiment`.

/** What each policy gives away of one manager's table, and to whom. */
function leakTable(trials, manager, title) {
  const share = (fraction) => (fraction === undefined ? "–" : whole(100 * fraction) + "%");
  return block(
    `${title}: who can read it`,
    table(
      "lrrrr",
      [
        "Policy",
        "The other manager, from the disclosure",
        "Headquarters, from the bids",
        "Anyone, from the plan",
        "Error of the mean",
      ],
      trials.map(({ policy, leak: { [manager]: score } }) => [
        named(policy),
        ...[score.from_disclosure, score.from_bids, score.from_plan].map(share),
        percent(score.mean_error),
      ]),
    ),
  );
}

function leakTables(trials) {
  if (!trials.every(({ leak }) => leak)) return null;
  return block(
    "What gets out",
    lead(
      "A ",
      term("cell"),
      " is one scenario's figure for a period and a technology or fab. The first three ",
      "columns give the share of cells that can be read to within 1%. The last gives how far ",
      "off headquarters' best estimate of the mean table is.",
    ),
    leakTable(trials, "product", "Product's demand"),
    leakTable(trials, "manufacturing", "Manufacturing's capacity"),
  );
}

function policyTable(trials) {
  const largest = most(trials.map(({ loss }) => Math.abs(loss ?? 0)));
  return table(
    "lrrlrrr",
    ["Policy", "True cost", "Loss", "", "Numbers disclosed", "Rounds", "Time"],
    trials.map((trial) => [
      [named(trial.policy), trial.status !== "optimal" && " (not proven)"],
      money(trial.true_cost),
      trial.loss !== undefined && formatFor(1)(100 * trial.loss) + "%",
      bar(trial.loss ?? 0, largest, "later"),
      whole(trial.numbers_disclosed),
      whole(trial.rounds),
      sortedAs(trial.seconds, duration(trial.seconds)),
    ]),
  );
}

/** `rows` are each [policy, what manufacturing disclosed, what product did], or just a policy. */
function meaningsTable(rows, meanings) {
  const meaningOf = (name) => meanings.find(({ policy }) => policy === name)?.meaning;
  const header = ["Policy", "Each manager discloses", "Manufacturing sent", "Product sent"];
  return table(
    "l".repeat(rows[0].length + 1),
    header,
    rows.map(([policy, ...sent]) => [
      named(policy),
      meaningOf(policy) ?? "as its file says",
      ...sent,
    ]),
  );
}

const WHAT_A_POLICY_IS = [
  "Headquarters negotiates a plan with two managers: manufacturing, who knows the fabs' capacity, ",
  "and product, who knows demand. Each has its own scenarios, a table for each way that its side ",
  "may turn out. A policy sets what they tell each other.",
];

/** A row for each investment that any plan makes, and a column for each plan. */
function investmentMatrix(results) {
  const rows = new Map();
  const enter = (words, column, text) => {
    const key = JSON.stringify(words);
    if (!rows.has(key))
      rows.set(key, { label: words.map((word, k) => (k % 2 ? named(word) : word)), cells: [] });
    rows.get(key).cells[column] = text;
  };
  results.forEach((result, column) => {
    for (const { facility, period, size } of result.expansions) {
      enter(["Expand ", facility, " in ", period], column, "+" + amount(size));
    }
    for (const { technology, facility } of result.certifications) {
      enter(["Certify ", technology, " at ", facility], column, "yes");
    }
  });
  const sorted = [...rows]
    .sort(([a], [b]) => inNaturalOrder(b[2], a[2]) || inNaturalOrder(a, b))
    .map(([, row]) => row);
  return inBands(indices(results.length), 8).map((band) =>
    table(
      "l" + "r".repeat(band.length),
      ["Decision", ...band.map((c) => named(results[c].policy))],
      sorted.map(({ label, cells }) => [label, ...band.map((c) => cells[c] ?? "–")]),
      [
        "Capital",
        ...band.map((c) => money(results[c].costs.expansion + results[c].costs.certification)),
      ],
    ),
  );
}

function comparisonPage({ comparison, results, figures }, meanings) {
  const failed = comparison.policies.filter(({ status }) => status === "failed");
  const trials = comparison.policies
    .filter(({ status }) => status !== "failed")
    .sort((a, b) => a.true_cost - b.true_cost);
  const rank = ({ policy }) => trials.findIndex((trial) => trial.policy === policy);
  const plans = results.filter(hasPlan).sort((a, b) => rank(a) - rank(b));
  const value = (label, saving, detail) =>
    saving !== undefined && card(label, money(saving), detail);
  return {
    kind: "Comparison of policies",
    headline: [
      "What each way of sharing information costs on ",
      named(comparison.case.split("/").findLast(Boolean)),
      ".",
    ],
    introduction: WHAT_A_POLICY_IS,
    notes: [
      ...failed.map(({ policy, error }) => [named(policy), " failed: ", error]),
      comparison.error && ["A run under perfect information failed: ", comparison.error],
    ],
    body: trials.length > 0 && [
      cards(
        card("Lowest true cost", money(trials[0].true_cost), "under ", named(trials[0].policy)),
        value(
          "Value of the stochastic solution",
          comparison.value_of_stochastic_solution,
          "saved by planning for scenarios, not for averages",
        ),
        value(
          "Value of perfect information",
          comparison.value_of_perfect_information,
          "saved if the future were known beforehand",
        ),
      ),
      section(
        "Policies",
        "What each policy's plan truly costs",
        lead(
          "Every plan is costed the same way, over every scenario. Loss is its cost above that of the plan made ",
          "with everything disclosed.",
        ),
        policyTable(trials),
        block(
          "What each policy means",
          meaningsTable(
            trials.map((trial) => [
              trial.policy,
              trial.manufacturing_disclosed,
              trial.product_disclosed,
            ]),
            meanings,
          ),
        ),
        leakTables(trials),
        columns(figures.map(drawnFigure)),
      ),
      plans.length > 0 &&
        section(
          "Decisions",
          "What each plan decides",
          lead(
            `Expansions are in wafer starts a ${units.time}. A decision that every plan shares does not hang on the policy.`,
          ),
          investmentMatrix(plans),
        ),
    ],
  };
}

function experimentPage({ progress, gap, groups, figures }, meanings) {
  const shown = (title, { alignment, rows }, ...remarks) =>
    rows.length > 1 &&
    block(
      title,
      table(
        alignment,
        rows[0].cells.map(named),
        rows.slice(1).map(({ cells }) => cells.map((cell, c) => (c === 0 ? named(cell) : cell))),
      ),
      remarks,
    );
  return {
    kind: "Experiment",
    headline: `${progress} Each asked for a gap of ${percent(gap)}.`,
    introduction: WHAT_A_POLICY_IS,
    body: [
      meanings.length > 0 &&
        section(
          "Policies",
          "What each policy means",
          meaningsTable(
            meanings.map(({ policy }) => [policy]),
            meanings,
          ),
        ),
      figures.length > 0 &&
        section(
          "Figures",
          "How the policies compare",
          lead(
            "Loss is a plan's true cost above that of the plan made with everything disclosed. Figures are means; ",
            "whiskers and ± give the 95% confidence interval over seeds.",
          ),
          figures.map(drawnFigure),
        ),
      groups.map((group, k) => {
        const tables = section(
          `Group ${k + 1}`,
          named(group.name),
          shown("Policies, on the cases that all of them ran", group.policies),
          shown(
            "Loss by cell",
            group.losses,
            aside("A cell is one combination of the settings that the experiment varies."),
          ),
          shown(
            "The optimum",
            group.optimum,
            aside(
              "t_a is wafers made and t_e is expansions, each over expected capacity plus expansions.",
            ),
          ),
        );
        tables.dataset.label = group.name;
        return tables;
      }),
    ],
  };
}
