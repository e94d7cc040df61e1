// How the plan was reached: the bounds, the bid prices and the disclosures.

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
      `No plan can cost less than ${amount(result.lower_bound)}`,
      hasStandIn(result) ? " on the stand-ins." : ".",
    ),
    columns(figureOf(run, "bounds"), figureOf(run, "gap")),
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
    capacity.length > 0 &&
      block(
        [
          "What one more wafer start a week of capacity would save",
          frame.capacity_round !== frame.round &&
            `, as priced in round ${whole(frame.capacity_round)}`,
        ],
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

function disclosureSection(run) {
  const { result, disclosures } = run;
  const manager = (key, title) => {
    const sent = result.sent[key];
    const noise = result.stand_in?.[key] ?? 0;
    const disclosure = disclosures.find(({ manager: name }) => name === key);
    return (
      sent &&
      block(
        title,
        table("ll", null, [
          ["Policy", named(sent.policy)],
          ["Tables", noise > 0 ? `a stand-in, with noise of ${percent(noise)}` : "its true ones"],
          ["Disclosed", sent.disclosure || "nothing"],
          ["In the disclosure", counted(sent.disclosure_numbers, "number")],
          ["In its bids", counted(sent.bid_numbers, "number")],
        ]),
        disclosure?.sealed &&
          aside("It was sealed for the other manager, so headquarters could not read it."),
        figureOf(run, key),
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
    columns(manager("manufacturing", "Manufacturing"), manager("product", "Product")),
    aside(
      `Headquarters announced ${counted(result.sent.headquarters?.announcement_numbers ?? 0, "number")}: `,
      "trial plans and prices. It kept its investment costs to itself.",
    ),
  );
}
