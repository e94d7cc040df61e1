// Who gets what: each division's allotment of each fab and tool group.

function allotmentsSection({ allotments, result }, firm) {
  const groups = firm.tool_groups ?? [];
  const places = [
    ...firm.facilities,
    ...groups.map(({ facility, name }) => `${firm.facilities[facility]}: ${name}`),
  ];
  const rowsOf = (part) =>
    places
      .flatMap((place, k) =>
        allotments.map((allotment, d) => ({
          name: [result.divisions.each[d].name, place],
          values: firm.periods.map((_, t) => allotment[part][t * places.length + k]),
        })),
      )
      .filter(({ values }) => values.some((value) => value > 0));
  const tableOf = (rows, format) =>
    heatTable({
      corner: "Division",
      header: firm.periods,
      rows,
      shades: new Shades(rows.flatMap(({ values }) => values)),
      format,
    });
  const added = rowsOf("added");
  return section(
    "Allotments",
    "Who gets what",
    lead(
      "Each division has planned within its allotment. Once demand is known, the divisions may ",
      "still use each other's room.",
    ),
    block("Share of the capacity that is there already", tableOf(rowsOf("share"), wholePercent)),
    added.length > 0 &&
      block(
        "Part of the capacity that this plan adds",
        tableOf(added),
        aside(
          `In wafer starts a ${units.time}`,
          groups.length > 0 ? ", or in hours for a tool group." : ".",
        ),
      ),
  );
}
