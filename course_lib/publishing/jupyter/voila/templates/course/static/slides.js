// Cuts the rendered notebook into slides. The page stays one long column, so the widgets are never
// rebuilt: a slide is a run of blocks that fits the screen, moved into view while the rest is hidden.
(() => {
  const BLOCKS = ".jp-MarkdownCell .jp-RenderedMarkdown > *, .code-block, .jp-OutputArea-child";
  let column, counter, slides = [], anchor = null, current = 0, waiting = false;

  function fold(title, nodes) {
    const details = document.createElement("details");
    details.appendChild(document.createElement("summary")).textContent = title;
    nodes[0].before(details);
    details.append(...nodes);
    return details;
  }

  function foldProofsAndCode() {
    for (const start of column.querySelectorAll(".jp-MarkdownCell .jp-RenderedMarkdown > p")) {
      if (!/^Proof\b/.test(start.textContent) || start.closest("details")) continue;
      const nodes = [start];
      for (let node = start; node && !/^H\d|BLOCKQUOTE|DETAILS/.test(node.tagName); node = node.nextElementSibling) {
        if (node !== start) nodes.push(node);
        if (node.textContent.includes("∎")) break;
      }
      fold("Proof", nodes.at(-1).textContent.includes("∎") ? nodes : [start]);
    }
    for (const input of column.querySelectorAll(".jp-CodeCell .jp-Cell-inputWrapper")) {
      const code = input.querySelector("pre")?.textContent.trim() ?? "";
      const lines = code.split("\n").filter((line) => line && !/^(import|from) /.test(line));
      if (lines.every((line) => /^(explore\.|show_source\()/.test(line))) input.style.display = "none";
      else (lines.length > 6 ? fold("Code", [input]) : input).classList.add("code-block");
    }
  }

  function cut() {
    const blocks = [...column.querySelectorAll(BLOCKS)].filter((block) => block.offsetHeight);
    const room = 0.92 * innerHeight;
    for (const block of blocks) {
      if (block.querySelector(".cl-explorer")) continue;
      block.style.zoom = ""; // what is too large even for a slide of its own is scaled down
      const excess = Math.max(block.offsetHeight / room, block.scrollWidth / (block.clientWidth + 2));
      if (excess > 1) block.style.zoom = 0.98 / excess;
    }
    const boxes = new Map(blocks.map((block) => [block, block.getBoundingClientRect()]));
    const fits = (first, last) => boxes.get(last).bottom - boxes.get(first).top <= room;
    slides = [];
    for (const block of blocks) {
      const slide = slides.at(-1);
      if (slide && fits(slide[0], block) && !/^H[12]$/.test(block.tagName)) {
        slide.push(block);
        continue;
      }
      // A heading, a sentence that leads into a formula, or a question stays with what follows.
      const last = slide?.at(-1);
      const leads = slide?.length > 1 && (/^H\d/.test(last.tagName) || /Predict|[:,]$/.test(last.textContent.trim()));
      slides.push(leads && fits(last, block) ? [slide.pop(), block] : [block]);
    }
    show(Math.max(0, slides.findIndex((slide) => slide.includes(anchor))), anchor);
  }

  function show(index, keep = null) {
    if (!slides.length) return;
    current = Math.min(Math.max(index, 0), slides.length - 1);
    slides.forEach((slide, i) => slide.forEach((block) => block.classList.toggle("off-slide", i !== current)));
    const [first] = slides[current];
    anchor = keep ?? first;
    const offset = first.getBoundingClientRect().top - column.getBoundingClientRect().top;
    column.style.top = `${0.03 * innerHeight - offset}px`;
    counter.textContent = `${current + 1} / ${slides.length}`;
  }

  function cutSoon() {
    if (waiting) return;
    waiting = true;
    setTimeout(() => ((waiting = false), cut()), 80);
  }

  function fullScreen() {
    document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const control = event.target.closest?.(".noUi-handle, select, input, [contenteditable=true]");
    const page = { PageDown: current + 1, PageUp: current - 1 }; // what a clicker sends: always turns
    const others = { ArrowRight: current + 1, ArrowDown: current + 1, ArrowLeft: current - 1, ArrowUp: current - 1, Home: 0, End: Infinity };
    const target = page[event.key] ?? (control ? undefined : others[event.key]);
    if (target !== undefined || event.key === "Escape") document.activeElement?.blur();
    if (event.key === "f" && !event.target.closest?.("select, [contenteditable=true]")) fullScreen();
    if (target === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    show(target);
  }

  addEventListener("DOMContentLoaded", () => {
    column = document.querySelector("#rendered_cells > div");
    const bar = Object.assign(document.body.appendChild(document.createElement("nav")), { id: "slide-bar" });
    const button = (text, title, onclick) => bar.append(Object.assign(document.createElement("button"), { textContent: text, title, onclick }));
    button("‹", "Previous slide (←, Page Up)", () => show(current - 1));
    counter = bar.appendChild(document.createElement("span"));
    button("›", "Next slide (→, Page Down)", () => show(current + 1));
    button("full screen", "Full screen (F)", fullScreen);
    foldProofsAndCode();
    // A verdict that wraps during a drag must not move the slider from under the hand.
    new ResizeObserver(() => document.activeElement?.closest(".cl-explorer") || cutSoon()).observe(column);
    addEventListener("resize", cutSoon);
    addEventListener("keydown", onKey, true);
    column.addEventListener("pointerdown", (event) => (anchor = event.target.closest(BLOCKS) ?? anchor), true);
  });
})();
