// The slider that steps through the negotiation.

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

function investmentChip({ technology, facility, period }, firm, kind, ...more) {
  return html(
    "li",
    { class: kind },
    technology === undefined
      ? ["Expand ", named(firm.facilities[facility]), " in "]
      : ["Certify ", joined(firm.namesOf({ technology, facility }).map(named), " at "), " from "],
    named(firm.periods[period]),
    more,
  );
}

const chips = (each) =>
  each.length > 0 ? html("ul", { class: "chips" }, each) : html("p", {}, "No investment.");

function bestPlanChips(changes, round, firm) {
  const final = investmentsAt(changes, Infinity);
  const held = [...investmentsAt(changes, round)];
  return [
    chips(held.map(([key, each]) => investmentChip(each, firm, final.has(key) ? "" : "dropped"))),
    held.some(([key]) => !final.has(key)) && aside("Orange ones are dropped later."),
  ];
}

function narration(round, previous, result) {
  const raised = previous && round.lower_bound > previous.lower_bound;
  const bounds = hasPlan(round)
    ? `The best plan costs ${money(round.objective)} and the floor is ${money(round.lower_bound)}: ` +
      `a gap of ${percent(round.gap)}`
    : "There is no plan yet";
  const last = lastRoundOfProof(result);
  return [
    round.round > last && [
      html("strong", {}, "Explanation. "),
      `The proof ended in round ${whole(last)}, and this round tries other choices. `,
    ],
    ROUND_KINDS[round.kind].story,
    round.better_plan && html("strong", {}, "It found a better plan. "),
    raised && html("strong", {}, "The floor rose. "),
    round.round === last &&
      result.status === "optimal" &&
      html("strong", {}, "The proof ends here."),
    html("br"),
    `${bounds}, after ${duration(round.seconds)}.`,
  ];
}

/**
 * Calls `show` with a round's number, at first `start`. The slider and the buttons stop only at the
 * rounds in `stops`, but any up to `last` may be typed.
 */
function stepper(stops, start, last, show) {
  let current = start;
  let timer = null;
  const moveTo = (round) => {
    slider.value = typed.value = current = round;
    show(round);
  };
  const from = (round) => stops.find((stop) => stop >= round) ?? current;
  const upTo = (round) => stops.findLast((stop) => stop <= round) ?? current;
  const pause = () => {
    clearInterval(timer);
    timer = null;
    refill(playButton, "Play");
  };
  const play = () => {
    if (current >= start) moveTo(stops[0]);
    refill(playButton, "Pause");
    const stride = Math.ceil(start / 150);
    timer = setInterval(() => {
      const next = Math.min(start, from(current + stride));
      if (next > current) moveTo(next);
      else current < start ? moveTo(start) : pause();
    }, 150);
  };
  const go = (where) => () => {
    pause();
    moveTo(where());
  };
  const range = { min: 1, max: last };
  const slider = html("input", {
    type: "range",
    id: "round",
    ...range,
    "aria-label": "Round",
    input: go(() => (slider.valueAsNumber > current ? from : upTo)(slider.valueAsNumber)),
  });
  const typed = html("input", {
    type: "number",
    id: "typed-round",
    ...range,
    change: go(() => Math.max(1, Math.min(last, Math.round(typed.valueAsNumber) || current))),
  });
  const playButton = html(
    "button",
    { id: "play", click: () => (timer === null ? play() : pause()) },
    "Play",
  );
  const [back, forward] = [go(() => upTo(current - 1)), go(() => from(current + 1))];
  moveTo(start);
  return html(
    "div",
    { class: "controls stepper" },
    playButton,
    html("button", { id: "back", "aria-label": "Previous round", click: back }, "‹"),
    html("button", { id: "forward", "aria-label": "Next round", click: forward }, "›"),
    html("label", {}, "Round ", typed, ` of ${whole(last)}`),
    slider,
  );
}

function replaySection(run, firm) {
  const { rounds, result } = run;
  const frames = new Map(run.frames.map((frame) => [frame.round, frame]));
  const figure = figureOf(run, "replay");
  const story = html("p", { class: "narration", id: "narration", "aria-live": "polite" });
  const investments = html("div");
  const messages = html("div", { id: "frame" });
  const views = {};
  const show = (round) => {
    const position = rounds.findIndex((each) => each.round === round);
    for (const cursor of figure.querySelectorAll(".cursor")) {
      cursor.setAttribute("transform", `translate(${round * cursor.dataset.unit})`);
    }
    refill(story, narration(rounds[position], rounds[position - 1], result));
    refill(investments, bestPlanChips(run.plan_changes, round, firm));
    refill(
      messages,
      frames.has(round)
        ? roundInFull(frames.get(round), rounds[position].kind, firm, views)
        : html(
            "p",
            { class: "note" },
            "This page does not hold this round's announcement and bids. ",
            code(`fabplan replay --round ${round}`),
            " shows them.",
          ),
    );
  };
  const stops = [...frames.keys()];
  const start = stops.findLast((round) => round <= lastRoundOfProof(result)) ?? stops[0];
  const replay = section(
    "Replay",
    "Step through the negotiation",
    frames.size < rounds.length &&
      lead(
        `To stay small, this page holds ${whole(frames.size)} of the ${whole(rounds.length)} rounds in full, `,
        "and the slider stops at those.",
      ),
    stepper(stops, start, rounds.at(-1).round, show),
    story,
    figure,
    messages,
    block("Investments in the best plan so far", investments),
  );
  replay.classList.add("screen");
  return replay;
}
