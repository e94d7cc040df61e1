// Puts the page together. proto/report.proto describes the data.

/** Like the other kinds of page, gives the parts that `showReport` lays out. */
function runPage(run, meanings) {
  const firm = run.firm && new Firm(run.firm);
  const date =
    run.unix_time > 0 &&
    new Date(1000 * run.unix_time).toLocaleDateString("en-GB", { dateStyle: "long" });
  return {
    kind: ["Capacity plan", date && ` · ${date}`],
    headline: planHeadline(run),
    introduction: !run.memo && introduction(run, meanings),
    notes: [stoppedNote(run)],
    body: [
      hasPlan(run.result) && [
        run.memo && memoSection(run.memo),
        decisionsSection(run, firm, run.memo && introduction(run, meanings)),
        run.result.explanation && whySection(run),
        firm && configurationSection(run, firm),
        run.allotments.length > 0 && allotmentsSection(run, firm),
        costSection(run),
      ],
      run.evaluation && [
        capacitySection(run, firm),
        bottleneckSection(run, firm),
        outlookSection(run, firm),
        riskSection(run),
      ],
      run.rounds.length > 0 && boundsSection(run),
      pricesSection(run, firm),
      !run.result.divisions && run.result.sent && disclosureSection(run),
      !run.result.divisions && run.rounds.length > 0 && replaySection(run, firm),
    ],
  };
}

function showReport(report) {
  const result = report.run?.result ?? report.comparison?.results[0];
  units.time = result?.amounts_per ?? units.time;
  units.currency = result?.currency ?? units.currency;
  units.symbol = CURRENCY_SYMBOLS[result?.currency] ?? "";
  units.vast = result?.objective >= 1e8;
  const {
    kind,
    headline,
    introduction,
    notes = [],
    body,
  } = report.run
    ? runPage(report.run, report.policy_meanings)
    : report.comparison
      ? comparisonPage(report.comparison, report.policy_meanings)
      : experimentPage(report.experiment, report.policy_meanings);
  const main = html(
    "main",
    {},
    [...notes, ...report.notes].filter(Boolean).map((note) => html("p", { class: "note" }, note)),
    body,
  );
  const links = [...main.querySelectorAll("section")].map(({ id, dataset }) =>
    html("a", { href: `#${id}` }, dataset.label),
  );
  document.body.append(
    html(
      "header",
      {},
      html("p", { class: "kind" }, kind),
      html("h1", {}, named(report.title)),
      html("p", {}, headline),
      introduction && html("p", { class: "introduction" }, introduction),
    ),
    html("nav", {}, html("div", {}, links)),
    main,
    html(
      "footer",
      {},
      `Written by fabplan ${report.version}. Costs are in ${units.currency}.`,
      html("span", { class: "screen" }, " Choose a column's heading to sort a table by it."),
    ),
  );
}

showReport(JSON.parse(document.getElementById("data").textContent));
