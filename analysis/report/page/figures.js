// The charts. analysis/charts has drawn them, and has escaped every label.

/** Shows the value of a drawing's marks in `readout`, for a touch or for the arrow keys. */
function makeReadable(drawing, readout) {
  const marks = [...drawing.querySelectorAll(":not(.key) > title")].map((hint) => hint.parentNode);
  if (marks.length === 0) return;
  let chosen = -1;
  const choose = (k) => {
    marks[chosen]?.classList.remove("chosen");
    chosen = Math.max(0, Math.min(marks.length - 1, k));
    marks[chosen].classList.add("chosen");
    refill(readout, marks[chosen].textContent);
  };
  refill(readout, "Touch a mark, or use the arrow keys, for its value.");
  filled(
    drawing,
    {
      tabindex: 0,
      click({ clientX: x, clientY: y }) {
        const distances = marks.map((mark) => {
          const { left, right, top, bottom } = mark.getBoundingClientRect();
          return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
        });
        choose(distances.lastIndexOf(least(distances)));
      },
      keydown(event) {
        const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (!by) return;
        event.preventDefault();
        choose(chosen + by);
      },
    },
    [],
  );
}

/** Holds the chart in each width that it was drawn in, and the style shows the widest that fits. */
function drawnFigure({ caption, drawings }) {
  const readout = html("figcaption", { class: "aside screen", "aria-live": "polite" });
  const elements = drawings.map((svg) => {
    const parsed = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    const drawing = document.adoptNode(parsed);
    drawing.ariaLabel = caption;
    drawing.style.setProperty("--width", `${drawing.getAttribute("width")}px`);
    makeReadable(drawing, readout);
    return drawing;
  });
  return html("figure", {}, html("div", { class: "scroll" }, elements), readout);
}

/** The figure that run_figures.cc gave this name, if it drew one. */
const figureOf = ({ figures }, name) =>
  figures.filter((figure) => figure.name === name).map(drawnFigure)[0];
