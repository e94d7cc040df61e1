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
      "In each ",
      term("round"),
      ", headquarters makes an announcement and each manager answers with a ",
      term("bid"),
      ". From the bids it finds cheaper plans, and proves a ",
      term("floor"),
      " under the cost of all plans. The ",
      term("gap"),
      " is the share of the best plan's cost that lies above the floor. ",
      hasPlan(result) &&
        `This plan came up in round ${whole(result.plan_round)} and costs ${money(result.objective)}${disclosedAll(result) ? "" : " as negotiated"}. `,
      `No plan can cost less than ${money(result.lower_bound)}`,
      hasStandIn(result) ? " on the stand-ins." : ".",
    ),
    columns(figureOf(run, "bounds"), figureOf(run, "gap")),
    turns.map(({ after_round: round, what }) => aside(`After round ${whole(round)}: ${what}.`)),
  );
}

/** A frame's prices of one thing. `whose` is a manager, which may have made no bid, or "both". */
const pricesOf = (prices, whose) =>
  prices.total.map((total, k) => (whose === "both" ? total : (prices[whose].price[k] ?? 0)));

/** An explanation has its own, better values of capacity, so these then give way. */
function capacityPriceBlock({ capacity_frame: frame, result }, firm, whose) {
  if (!frame || result.explanation?.capacity_values.length > 0) return null;
  const prices = pricesOf(frame.capacity, whose);
  return block(
    `What one more wafer start a ${units.time} of capacity would save`,
    facilityTable(firm, (j) => firm.ofFacility(prices, j), new Shades(prices)),
    frame.round !== result.plan_round &&
      aside(`From round ${whole(frame.round)}, whose expansions came nearest to this plan's.`),
  );
}

function pricesSection(run, firm) {
  const frame = run.frames.find(({ round }) => round === run.result.plan_round);
  if (!frame?.starts.total.length) return null;
  const choices = new Map([
    ["both", "both managers"],
    ["manufacturing", "manufacturing alone"],
    ["product", "product alone"],
  ]);
  const show = (whose) => [
    capacityPriceBlock(run, firm, whose),
    block(
      `What one more configured start would save ${choices.get(whose)}, before its production cost`,
      routeTable(firm, pricesOf(frame.starts, whose)),
    ),
  ];
  return section(
    "Bid prices",
    "Where the managers feel the pinch",
    lead(
      "A ",
      term("bid price"),
      ` is what one more wafer start a ${units.time} would save a manager. `,
      `These were bid in round ${whole(frame.round)}, when this plan was put to them. `,
      "Deep blue marks a bottleneck; orange means that more would add cost. ",
      "A price holds only for a small change in that one period, and can jump where the plan sits right at a limit.",
    ),
    disclosedAll(run.result) ? show("both") : picker("bidder", "Prices of", [...choices], show),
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
