// Runs ahead of a report's own script, works its controls, and leaves what it saw in the document
// around its frame as lines of "seen NAME HEX".
(() => {
  const seen = { errors: "", fetches: "" };
  addEventListener(
    "error",
    (event) => (seen.errors += `${event.message ?? "load failed"}\n`),
    true,
  );
  // The page's policy blocks every request, so an attempt shows as a violation.
  addEventListener("securitypolicyviolation", (event) => (seen.fetches += `${event.blockedURI}\n`));
  const find = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const wait = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

  function look() {
    seen.text = document.body.innerText;
    seen.sections = all("section")
      .map(({ id }) => id)
      .join();
    for (const section of all("section")) seen[section.id] = section.innerText;
    seen.figures = all("figure:has(svg)").length;
    seen.workbook = find("a[download]")?.href.split(",")[1] ?? "";
    seen.overflows = all("html, .scroll").some((box) => box.scrollWidth > box.clientWidth + 1);
    seen.nonsense =
      all("header, main")
        .map((part) => part.innerHTML.replace(/href="data:[^"]*"/, ""))
        .join()
        .match(/NaN|\bnan\b|parsererror|undefined|Infinity|∞|\[object/g) ?? "";
  }

  const set = (control, value, event) => {
    control.value = value;
    control.dispatchEvent(new Event(event));
  };
  const unfold = (selector) =>
    all(`${selector} button.link`)
      .filter(({ textContent }) => textContent !== "Show fewer")
      .forEach((button) => button.click());

  function lookAtWidths() {
    seen.layout = layoutFaults();
    frameElement.width = 390;
    seen["phone-width"] = document.documentElement.clientWidth;
    seen.phone = layoutFaults();
    frameElement.width = 1200;
  }

  function workTables() {
    for (const button of all("#bought .sort")) {
      button.click();
      seen[`by-${button.textContent.replaceAll(" ", "-")}`] = find("#bought tbody").innerText;
    }
    const measure = find("#measure");
    for (const { value } of measure?.options ?? []) {
      set(measure, value, "change");
      seen[`measure-${value}`] = measure.parentNode.nextSibling.innerText;
    }
    if (find("#bidder")) {
      set(find("#bidder"), "product", "change");
      seen["product-prices"] = find("#bid-prices").innerText;
    }
    unfold("#why");
    seen["why-unfolded"] = find("#why")?.innerText ?? "";
  }

  function workChart() {
    const drawing = find("#capacity svg");
    if (!drawing) return;
    drawing.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
    seen["by-key"] = find("#capacity figcaption").innerText;
    const mark = all("#capacity svg:first-child rect:not(.key):has(title)").at(-1);
    const { left, bottom } = mark.getBoundingClientRect();
    drawing.dispatchEvent(new MouseEvent("click", { clientX: left + 3, clientY: bottom - 3 }));
    seen["by-touch"] = find("#capacity figcaption").innerText;
  }

  /** A test may set `rounds` to those that it wants typed. */
  async function workReplay() {
    const slider = find("#round");
    if (!slider) return;
    for (const round of window.rounds ?? []) {
      set(find("#typed-round"), round, "change");
      unfold("#frame");
      seen[`round-${round}`] = find("#replay").innerText;
      seen[`slider-${round}`] = slider.value;
    }
    const last = Number(slider.max);
    for (let round = last; round >= 1; round -= Math.ceil(last / 20)) set(slider, round, "input");
    set(slider, 1, "input");
    const cursor = find(".cursor").getBoundingClientRect().left;
    seen["first-round"] = find("#replay").innerText;
    find("#forward").click();
    seen["cursor-moved"] = find(".cursor").getBoundingClientRect().left > cursor;
    seen.stepped = find("#typed-round").value;
    find("#play").click();
    await wait(500);
    seen.played = slider.value;
  }

  addEventListener("load", async () => {
    try {
      look();
      lookAtWidths();
      workTables();
      workChart();
      await workReplay();
    } catch (error) {
      seen.errors += error;
    }
    await wait(100);
    seen.fetches += performance.getEntriesByType("resource").map(({ name }) => name);
    seen.injected = all("#injected").length > 0 || "injected" in window;
    const hex = (value) =>
      [...new TextEncoder().encode(String(value))]
        .map((byte) => byte.toString(16).padStart(2, "0"))
        .join("");
    const lines = Object.entries(seen).map(([name, value]) => `\nseen ${name} ${hex(value)}\n`);
    top.document.documentElement.replaceChildren(lines.join(""));
  });
})();
