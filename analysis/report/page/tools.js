// Tool groups: what to order and when, and which groups run out first.

/** A group's name, with its fab where the firm's groups are at several. */
function groupNamer(rows) {
  const oneFab = new Set(rows.map(({ facility }) => facility)).size === 1;
  return ({ tool_group: group, facility }) => (oneFab ? [group] : [group, facility]);
}

/** The orders come by date. */
function toolOrderBlock({ tools, costs }, firm) {
  if (costs.tools === undefined) return null;
  if (tools.length === 0) return block("Order tools", html("p", {}, "No new tool."));
  const rows = tools.map(({ tool_group: group, facility, period, opens, tools: count, price }) => [
    named(group),
    named(facility),
    periodCell(firm, period),
    opens ? periodCell(firm, opens) : sortedAs(undefined, "after the plan"),
    whole(count),
    money(price),
  ]);
  const total = (key) => sum(tools.map((order) => order[key]));
  return block(
    "Order tools",
    table("llllrr", ["Tool group", "Fab", "Ordered", "Opens", "Tools", "Full price"], rows, [
      "Total",
      "",
      "",
      "",
      whole(total("tools")),
      money(total("price")),
    ]),
  );
}

function bottleneckInWords(groups) {
  const tight = groups.filter((periods) => periods.some((row) => row.chance_full > 0));
  if (tight.length === 0) return "No tool group is full in any scenario. ";
  const peak = peakOf(tight[0], "chance_full");
  return [
    `${whole(tight.length)} of ${counted(groups.length, "tool group")} may run out of hours. `,
    ["The fullest is ", named(peak.tool_group), " at ", named(peak.facility)],
    [`, with a ${wholePercent(peak.chance_full)} chance of being full in `, named(peak.period), ". "],
  ];
}

/** The groups come fullest first. */
function bottleneckSection({ evaluation: { bottlenecks } }, firm) {
  if (bottlenecks.length === 0) return null;
  const groups = inSeries(bottlenecks, firm);
  const nameOf = groupNamer(bottlenecks);
  const rows = groups.map((periods) => ({
    name: nameOf(periods[0]),
    values: periods.map((row) => (row.capacity > 0 ? row.utilization : NaN)),
    details: periods.map(({ chance_full: chance }) => chance > 0 && `${wholePercent(chance)} full`),
  }));
  const shades = new Shades([], { middle: 0.8, reach: 0.3, reversed: true });
  return section(
    "Bottlenecks",
    "Which tools run out first",
    lead(bottleneckInWords(groups), "The tools that the plan orders are counted in."),
    heatTable({ corner: "Tool group", header: firm.periods, rows, shades, format: wholePercent }),
    aside(
      "Expected use over expected hours, once the managers have reacted, with the fullest group first. ",
      "Below it is the chance that the group is full.",
    ),
  );
}

/** `values` run by group, then period. Groups whose hours are worth nothing are left out. */
function toolHourValueBlock(values = []) {
  if (values.length === 0) return null;
  const periods = [...new Set(values.map(({ period }) => period))];
  const nameOf = groupNamer(values);
  const rows = inSeries(values, { periods })
    .map((series) => ({ name: nameOf(series[0]), values: series.map(({ value }) => value) }))
    .filter((row) => most(row.values) > 0)
    .sort((a, b) => sum(b.values) - sum(a.values));
  if (rows.length === 0) return null;
  const shades = new Shades(values.map(({ value }) => value));
  return block(
    `What one more tool hour a ${units.time} is worth`,
    heatTable({ corner: "Tool group", header: periods, rows, shades }),
    aside("These too are estimates, for small changes. The groups not shown have hours to spare."),
  );
}
