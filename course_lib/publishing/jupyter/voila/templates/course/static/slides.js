// Cuts the rendered notebook into slides. The page stays one long column, so the widgets are never
// rebuilt: a slide is a run of blocks that fits the screen, moved into view while the rest is hidden.
(() => {
  const BLOCKS = ".jp-MarkdownCell .jp-RenderedMarkdown > *, .code-block, .jp-OutputArea-child";
  let column, counter, menu, slides = [], anchor = null, current = 0, waiting = false;
  let resumed = Number(location.hash.slice(1)) || 0; // after a reload: the slide to return to

  function fold(title, nodes) {
    const details = document.createElement("details");
    details.appendChild(document.createElement("summary")).textContent = title;
    nodes[0].before(details);
    details.append(...nodes);
    return details;
  }

  function foldProofsAndCode() {
    for (const start of column.querySelectorAll(".jp-MarkdownCell .jp-RenderedMarkdown > p")) {
      if (!/^(Proof|Key step)\b/.test(start.textContent) || start.closest("details")) continue;
      const nodes = [start];
      for (let node = start; node && !/^H\d|BLOCKQUOTE|DETAILS/.test(node.tagName); node = node.nextElementSibling) {
        if (node !== start) nodes.push(node);
        if (node.textContent.includes("∎")) break;
      }
      fold("Proof", nodes.at(-1).textContent.includes("∎") ? nodes : [start]);
    }
    for (const input of column.querySelectorAll(".jp-CodeCell .jp-Cell-inputWrapper")) {
      const code = input.querySelector("pre")?.textContent.trim() ?? "";
      const lines = code.replace(/^(import|from) [^(\n]*(\([^)]*\))?/gm, "").split("\n").filter(Boolean);
      if (lines.every((line) => /^(explore\.|show_source\()/.test(line))) input.style.display = "none";
      else (lines.length > 6 ? fold("Code", [input]) : input).classList.add("code-block");
    }
  }

  // Outputs and formulas arrive after the page, so this runs before every cut.
  function tidy() {
    for (const code of column.querySelectorAll(".jp-OutputArea-child pre:not(details *) > code")) {
      const name = code.textContent.match(/^(?:def|class) (\w+)/)?.[1];
      if (name && code.textContent.trim().split("\n").length > 16) fold(`Source of ${name}`, [code.parentNode]);
    }
    for (const formula of column.querySelectorAll("mjx-container:not([display], .unbroken > *)")) {
      const text = formula.nextSibling; // a line must not begin with the full stop after a formula
      if (text?.nodeType !== Node.TEXT_NODE || !/^[.,;:?)]/.test(text.data)) continue;
      text.splitText(1);
      const both = Object.assign(document.createElement("span"), { className: "unbroken" });
      formula.before(both);
      both.append(formula, text);
    }
  }

  const isSection = (block) => /^H[12]$/.test(block.tagName);
  const isQuestion = (block) => /Predict/.test(block?.textContent);

  // The plots take the room that is left, beside their question if that leaves them enough.
  function fitExplorer(block, before, room) {
    const plot = block.querySelector(".cl-plot, .cl-block");
    if (!plot) return;
    const px = Math.min(innerHeight / 720, innerWidth / 1280), { bottom } = block.getBoundingClientRect();
    const heightFrom = (first) => plot.offsetHeight + room - (bottom - first.getBoundingClientRect().top) - 2;
    const first = isQuestion(before) && heightFrom(before) >= 250 * px ? before : block;
    const explanation = heightFrom(first) >= 380 * px ? 62 * px : 0; // the folded line that follows
    const height = Math.floor(Math.min(heightFrom(first) - explanation, 420 * px));
    if (Math.abs(height - plot.offsetHeight) > 1) block.querySelector(".cl-explorer").style.setProperty("--cl-height", `${height}px`);
  }

  function shrinkToFit(block, room) {
    block.style.zoom = "";
    const excess = Math.max(block.offsetHeight / room, block.scrollWidth / (block.clientWidth + 2));
    if (excess > 1) block.style.zoom = 0.98 / excess;
  }

  // What it costs to turn the page between two blocks, in slides that are wholly empty.
  function costOfBreak(above, below) {
    if (/^H\d/.test(above.tagName) || /[:,]$/.test(above.textContent.trim()) || isQuestion(above)) return 4;
    if (below.matches(".jp-OutputArea-child")) return 2;
    if (below.querySelector("mjx-container[display]") || /^(Proof|What you should)/.test(below.textContent.trim())) return 1;
    return /^H3/.test(below.tagName) ? -0.3 : 0;
  }

  // As TeX breaks lines: the least total cost, where empty room counts by its square.
  function paginate(blocks, room) {
    const boxes = blocks.map((block) => block.getBoundingClientRect());
    const best = [{ cost: 0, slides: [] }]; // best[n] is for the first n blocks
    for (let end = 1; end <= blocks.length; end++) {
      for (let start = end - 1; start >= 0; start--) {
        const empty = 1 - (boxes[end - 1].bottom - boxes[start].top) / room;
        if (empty < 0 && start < end - 1) break;
        const cost = best[start].cost + 0.5 + empty ** 2 + (start && costOfBreak(blocks[start - 1], blocks[start]));
        if (!best[end] || cost < best[end].cost) best[end] = { cost, slides: [...best[start].slides, blocks.slice(start, end)] };
        if (isSection(blocks[start])) break;
      }
    }
    return best.at(-1).slides;
  }

  function cut() {
    tidy();
    const blocks = [...column.querySelectorAll(BLOCKS)].filter((block) => block.offsetHeight);
    const room = 0.92 * innerHeight;
    blocks.forEach((block, i) => {
      block.querySelector(".cl-explorer") ? fitExplorer(block, blocks[i - 1], room) : shrinkToFit(block, room);
    });
    slides = paginate(blocks, room);
    resumed ? show(resumed - 1) : show(slides.findIndex((slide) => slide.includes(anchor)), anchor);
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
    if (!resumed) history.replaceState(null, "", `#${current + 1}`);
    menu.selectedIndex = slides.slice(0, current + 1).filter(([block]) => isSection(block)).length - 1;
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
    if (!event.target.closest?.("button, summary")) others[" "] = current + 1;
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
    menu = Object.assign(bar.appendChild(document.createElement("select")), { title: "Go to a section" });
    for (const heading of [...column.querySelectorAll(BLOCKS)].filter(isSection)) menu.add(new Option(heading.textContent.replace(/[¶$]/g, "")));
    menu.onchange = () => {
      show(slides.indexOf(slides.filter(([block]) => isSection(block))[menu.selectedIndex]));
      menu.blur();
    };
    button("‹", "Previous slide (←, Page Up)", () => show(current - 1));
    counter = bar.appendChild(document.createElement("span"));
    button("›", "Next slide (→, Page Down)", () => show(current + 1));
    button("full screen", "Full screen (F)", fullScreen);
    foldProofsAndCode();
    // A verdict that wraps during a drag must not move the axes, unless the slide would be cut off.
    const overflows = () => slides[current]?.at(-1).getBoundingClientRect().bottom > 0.99 * innerHeight;
    new ResizeObserver(() => (document.activeElement?.closest(".cl-explorer") && !overflows()) || cutSoon()).observe(column);
    addEventListener("resize", cutSoon);
    for (const type of ["keydown", "pointerdown"]) addEventListener(type, () => (resumed = 0), true);
    addEventListener("keydown", onKey, true);
    column.addEventListener("change", (event) => event.target.matches("select") && event.target.blur());
    // Voilà ends a page's kernel when the page closes, but only with this cookie, which it never sets.
    if (!/\b_xsrf=/.test(document.cookie)) document.cookie = `_xsrf=${crypto.randomUUID().replaceAll("-", "")}; path=/; SameSite=Strict`;
    column.addEventListener("pointerdown", (event) => (anchor = event.target.closest(BLOCKS) ?? anchor), true);
  });
})();
