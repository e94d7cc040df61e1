// What a reader would find wrong with the page as it is laid out now: a line for each fault.
function layoutFaults() {
  const faults = [];
  const all = (selector) => [...document.querySelectorAll(selector)];
  const boxesOf = (node, from = 0, to = node.length) => {
    const range = new Range();
    range.setStart(node, from);
    range.setEnd(node, to);
    return [...range.getClientRects()].filter(({ width }) => width > 0);
  };
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth + 1) faults.push("the page scrolls sideways");

  const texts = [];
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode());) {
    const owner = node.parentElement;
    const boxes = node.data.trim() ? boxesOf(node) : [];
    if (boxes.length === 0 || owner.closest("select, .stepper")) continue;
    const frame = owner.closest(".scroll");
    texts.push(...boxes.map((box) => ({ box, node, frame })));
    if (boxes.length > 1 && !owner.closest(".long")) {
      for (const { 0: figure, index } of node.data.matchAll(/\d[\d,.]*\d/g)) {
        if (boxesOf(node, index, index + figure.length).length > 1)
          faults.push(`broken: ${figure}`);
      }
    }
    const around = owner.closest("td, th, .card, svg")?.getBoundingClientRect();
    const spills = (box) => box.left < around.left - 1 || box.right > around.right + 1;
    if (around && boxes.some(spills)) faults.push(`spills: ${node.data}`);
    if (owner.matches("svg text")) {
      const { a, b } = owner.getScreenCTM();
      const pixels = Math.hypot(a, b) * parseFloat(getComputedStyle(owner).fontSize);
      if (pixels < 11) faults.push(`small: ${node.data}`);
    }
  }

  texts.sort((a, b) => a.box.top - b.box.top);
  texts.forEach(({ box, node, frame }, k) => {
    for (let next = k + 1; texts[next]?.box.top < box.bottom - 4; ++next) {
      const other = texts[next];
      const shared = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      if (shared > 1 && other.node !== node && other.frame === frame) {
        faults.push(`covered: ${node.data} and ${other.node.data}`);
      }
    }
  });

  for (const frame of all(".scroll:has(table)")) {
    frame.scrollLeft = frame.scrollWidth;
    const name = frame.querySelector("tbody tr > *");
    const { left, right } = frame.getBoundingClientRect();
    const box = name?.getBoundingClientRect();
    if (box?.left < left - 1) faults.push(`scrolls away: ${name.textContent}`);
    if (frame.scrollLeft > 0 && box?.right > right - 100) faults.push(`hides: ${name.textContent}`);
    frame.scrollLeft = 0;
  }
  return faults.join("\n");
}
