// How the plan was reached: the bounds, the bid prices, the disclosures, and each round in turn.

function roundsAxis(rounds) {
  const high = rounds.at(-1).round;
  const axis = roundAxis(0, high, {label: whole, smallestStep: 1});
  return {...axis, high, ticks: axis.ticks.filter((tick) => tick <= high)};
}

/** The first rounds' bounds lie so far apart that showing them whole would flatten the rest. */
function boundsPlot(rounds, width, height) {
  const upper = rounds.filter(hasPlan).map(({round, objective}) => [round, objective]);
  const lower = rounds.map(({round, lower_bound: bound}) => [round, bound]);
  const close = rounds.find((round) => hasPlan(round) && round.gap < Math.max(0.5, 3 * rounds.at(-1).gap));
  const shown = [...upper, ...lower].filter(([round]) => round >= (close?.round ?? 0)).map(([, cost]) => cost);
  const margin = 0.02 * Math.abs(most(shown));
  const y = roundAxis(least(shown) < 0 ? least(shown) : Math.max(0, least(shown) - margin), most(shown) + margin);
  const plot = new Plot({
    width, height, x: roundsAxis(rounds), y, xTitle: "Round", description: "The bounds in each round",
  });
  plot.band(asSteps(upper), asSteps(lower.slice(lower.length - upper.length)), BLUE);
  for (const [points, colour] of [[upper, BLUE], [lower, GREEN]]) {
    plot.line(asSteps(points).filter(([, cost], k, steps) => {
      const inside = (step) => step && step[1] >= y.low && step[1] <= y.high;
      return inside([0, cost]) || inside(steps[k + 1]);
    }), colour);
    if (points.length > 0) plot.dot(points.at(-1), colour, amount(points.at(-1)[1]));
  }
  return plot;
}

const BOUNDS_LEGEND = [[BLUE, "Cost of the best plan so far"], [GREEN, "No plan can cost less"]];

function gapChart({rounds, result}) {
  const gaps = rounds.filter(hasPlan).map(({round, gap}) => [round, gap]);
  const positive = [result.requested_gap, ...gaps.map(([, gap]) => gap)].filter((gap) => gap > 0);
  const y = logAxis(Math.max(1e-6, Math.min(0.1, least(positive))), 1, (gap) => `${Number((100 * gap).toPrecision(1))}%`);
  const x = roundsAxis(rounds);
  const plot = new Plot({width: 510, height: 290, x, y, xTitle: "Round", description: "The gap in each round"});
  plot.line([[0, result.requested_gap], [x.high, result.requested_gap]], INK, {dashed: true});
  plot.line(asSteps(gaps), ORANGE);
  if (gaps.length > 0) plot.dot(gaps.at(-1), ORANGE, percent(result.gap));
  return plot.figure([ORANGE, "Gap between them"], [INK, "Gap asked for"]);
}

function boundsSection(run) {
  const {result} = run;
  const turns = run.turns.filter(({after_round: round, what}) =>
    round < result.rounds || !what.startsWith("closed"));
  return section("Proof", "How close this is to the best plan",
      lead("Each round either finds a cheaper plan, raises the proven floor under all plans, or teaches headquarters ",
          "where to look next. ", hasPlan(result) &&
          `This plan came up in round ${whole(result.plan_round)} and costs ${amount(result.objective)} as negotiated. `,
          `No plan can cost less than ${amount(result.lower_bound)}.`),
      columns(boundsPlot(run.rounds, 510, 290).figure(...BOUNDS_LEGEND), gapChart(run)),
      turns.map(({after_round: round, what}) => aside(`After round ${whole(round)}: ${what}.`)));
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
    block("What one more wafer start a week of capacity would save",
        facilityTable(firm, (j) => firm.ofFacility(capacity, j), shadesOf("capacity"))),
    block("What one more configured start would save, before its production cost",
        routeMap(firm, starts, shadesOf("starts"), "a wafer start")),
  ];
}

function pricesSection({frames, result}, firm) {
  const frame = frameAt(frames, result.plan_round) ?? frames.at(-1);
  const maps = (whose) => priceMaps(firm, frame, whose, (kind) => new Shades(pricesIn(frame, kind, whose)));
  const holder = html("div", {}, maps("both"));
  const choices = [["both", "both managers"], ["manufacturing", "manufacturing alone"], ["product", "product alone"]];
  const chosen = html("span", {}, choices[0][1]);
  const picker = html("select", {
    id: "bidder",
    change() {
      refill(holder, maps(picker.value));
      refill(chosen, picker.selectedOptions[0].text);
    },
  }, choices.map(([value, text]) => html("option", {value}, text)));
  return section("Bid prices", "Where the managers feel the pinch",
      lead("The bid prices of ", chosen, ` in round ${whole(frame.round)}`,
          frame.round === result.plan_round && ", when this plan was put to them",
          ". Deep blue marks a bottleneck; orange means that more would add cost. ",
          "A price holds only for a small change in that one period, and can jump where the plan sits right at a limit."),
      html("label", {class: "controls"}, "Prices of", picker), holder);
}

function disclosedTotals(disclosure, firm, subject) {
  if (disclosure.sealed) return aside("It was sealed for the other manager, so headquarters could not read it.");
  if (disclosure.tables.length === 0) return null;
  const plot = new Plot({
    width: 510, height: 190, x: nameAxis(firm.periods, 430),
    y: roundAxis(0, most(disclosure.tables.map(({totals}) => most(totals)))),
    description: `The ${subject} that was disclosed`,
  });
  const colour = subject === "demand" ? ORANGE : BLUE;
  for (const {totals, probability} of disclosure.tables) {
    const points = totals.map((total, t) => [t, total]);
    plot.line(points, colour);
    for (const point of points) plot.dot(point, colour, `${amount(point[1])}, with probability ${percent(probability)}`);
  }
  return plot.figure([colour, `Total ${subject} in each table that it disclosed`]);
}

function disclosureSection({result, disclosures}, firm) {
  const manager = (key, title, subject) => {
    const sent = result.sent[key];
    const disclosure = disclosures.find(({manager: name}) => name === key);
    return sent && block(title,
        table("ll", null, [
          ["Policy", named(sent.policy)],
          ["Disclosed", sent.disclosure || "nothing"],
          ["In the disclosure", counted(sent.disclosure_numbers, "number")],
          ["In its bids", counted(sent.bid_numbers, "number")],
        ]),
        disclosure && disclosedTotals(disclosure, firm, subject));
  };
  return section("Disclosures", "What each party disclosed",
      lead("Each manager made one disclosure to the other, and then only bid. Bids reveal something too: ",
          "from enough of them, headquarters could estimate much of a manager's tables."),
      columns(manager("manufacturing", "Manufacturing", "capacity"), manager("product", "Product", "demand")),
      aside(`Headquarters announced ${counted(result.sent.headquarters?.announcement_numbers ?? 0, "number")}: `,
          "trial plans and prices. It kept its investment costs to itself."));
}

/** The investments in the best plan as of `round`, by a key that ignores their size. */
function investmentsAt(changes, round) {
  const held = new Map();
  for (const change of changes.filter((each) => each.round <= round)) {
    const key = [change.technology, change.facility, change.period].join();
    if (change.entered) held.set(key, change);
    else held.delete(key);
  }
  return held;
}

function investmentChips(changes, round, firm) {
  const final = investmentsAt(changes, Infinity);
  const chips = [...investmentsAt(changes, round)].map(([key, {technology, facility, period}]) =>
    html("li", {class: final.has(key) ? undefined : "dropped"}, technology === undefined ?
        ["Expand ", named(firm.facilities[facility]), " in ", named(firm.periods[period])] :
        ["Certify ", named(firm.technologies[technology]), " at ", named(firm.facilities[facility])]));
  if (chips.length === 0) return html("p", {}, "None.");
  return [html("ul", {class: "chips"}, chips), aside("Orange ones are dropped later.")];
}

function narration(round, previous) {
  const move = round.price_round ?
      "Headquarters named prices and asked what the managers would make at them, to test the floor. " :
      "Headquarters proposed a configuration, and the managers priced it. ";
  const raised = previous && round.lower_bound > previous.lower_bound;
  const standing = hasPlan(round) ?
      `The best plan costs ${amount(round.objective)} and the floor is ${amount(round.lower_bound)}: ` +
          `a gap of ${percent(round.gap)}` : "There is no plan yet";
  return [move, round.better_plan && html("strong", {}, "It found a better plan. "),
    raised && html("strong", {}, "The floor rose. "), html("br"), `${standing}, after ${duration(round.seconds)}.`];
}

/** Gives a function that draws a frame. All share their scales, so that colours compare. */
function frameDrawer({frames, result}, firm) {
  const settled = frameAt(frames, result.plan_round) ?? frames.at(-1);
  const totals = (frame) => firm.facilities.map((_, j) => firm.totalAt(frame.starts, j));
  const startShades = new Shades(totals(settled).flat());
  // Early rounds' prices are wild, and a scale that took them in would leave the later ones blank.
  const shadesOf = (kind) => new Shades(pricesIn(settled, kind).flatMap((price) => [-1.5 * price, 1.5 * price]));
  const shades = {capacity: shadesOf("capacity"), starts: shadesOf("starts")};
  return (frame) => {
    const proposed = totals(frame);
    return [block(`Wafer starts a week proposed in round ${whole(frame.round)}`,
        facilityTable(firm, (j) => proposed[j], startShades)),
    priceMaps(firm, frame, "both", (kind) => shades[kind])];
  };
}

/** Calls `show` with a position in `rounds`, at first the last. */
function stepper(rounds, show) {
  const last = rounds.length - 1;
  const label = html("output", {id: "round-label"});
  let timer = null;
  const moveTo = (position) => {
    slider.value = position;
    refill(label, `Round ${whole(rounds[slider.valueAsNumber].round)} of ${whole(rounds[last].round)}`);
    show(slider.valueAsNumber);
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    refill(playButton, "Play");
  };
  const play = () => {
    if (slider.valueAsNumber === last) moveTo(0);
    refill(playButton, "Pause");
    const stride = Math.ceil(rounds.length / 150);
    timer = setInterval(() => (slider.valueAsNumber < last ? moveTo(slider.valueAsNumber + stride) : pause()), 150);
  };
  const step = (by) => () => {
    pause();
    moveTo(slider.valueAsNumber + by);
  };
  const slider = html("input", {type: "range", id: "round", min: 0, max: last, "aria-label": "Round", input: step(0)});
  const playButton = html("button", {id: "play", click: () => (timer === null ? play() : pause())}, "Play");
  moveTo(last);
  return html("div", {class: "controls stepper"}, playButton,
      html("button", {id: "back", "aria-label": "Previous round", click: step(-1)}, "‹"),
      html("button", {id: "forward", "aria-label": "Next round", click: step(1)}, "›"), slider, label);
}

function replaySection(run, firm) {
  const {rounds, frames} = run;
  const plot = boundsPlot(rounds, 1060, 190);
  const cursor = plot.line([], ORANGE);
  const story = html("p", {class: "narration", id: "narration"});
  const investments = html("div");
  const maps = html("div", {id: "frame"});
  const draw = frames.length > 0 && frameDrawer(run, firm);
  let drawn = null;
  const controls = stepper(rounds, (position) => {
    const {round} = rounds[position];
    cursor.setAttribute("points", plot.pixels([[round, -Infinity], [round, Infinity]]));
    refill(story, narration(rounds[position], rounds[position - 1]));
    refill(investments, investmentChips(run.plan_changes, round, firm));
    const frame = frameAt(frames, round);
    if (frame !== drawn) refill(maps, frame && draw(frame));
    drawn = frame;
  });
  const sampled = frames.length < rounds.filter((round) => !round.price_round).length;
  const replay = section("Replay", "Step through the negotiation", controls, story, plot.figure(...BOUNDS_LEGEND), maps,
      sampled && aside(`To stay small, this page holds the proposals and prices of ${counted(frames.length, "round")}. `,
          code("fabplan replay"), " has them all."),
      block("Investments in the best plan so far", investments));
  replay.classList.add("screen");
  return replay;
}
