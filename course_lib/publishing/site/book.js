
// Appended to the widgets' view.js: precomputed scenes (see frames.py) take the kernel's place.
globalThis.coursePlotly = { ready: Promise.resolve(Plotly) };

for (const box of document.querySelectorAll(".cl-explorer")) {
  const { label, values, start, marks, menus, fixed, frames, pieces } = JSON.parse(box.querySelector("script").textContent);
  const row = add(box, "label", "slider", label);
  const track = add(row, "div", "");
  const slider = Object.assign(add(track, "input", ""), { type: "range", max: values.length - 1, value: start });
  const ruler = add(track, "div", "cl-ruler");
  for (const [fraction, text] of marks) add(ruler, "span", "", text).style.left = `${100 * fraction}%`;
  const readout = add(row, "output", "");
  const selects = menus.map(([name, options]) => {
    const select = add(add(box, "label", "menu", name), "select", "");
    options.forEach((option) => select.add(new Option(option)));
    return select;
  });
  if (fixed) add(box, "div", "fixed", `Held fixed: ${fixed}.`);

  let redraw = () => {};
  box.oninput = () => {
    readout.textContent = values[slider.value];
    slider.setAttribute("aria-valuetext", readout.textContent);
    redraw();
  };
  box.oninput();
  const setting = () => selects.reduce((index, select) => index * select.length + select.selectedIndex, 0);
  const scene = () => frames[setting()][slider.value].map((piece) => pieces[piece]).join("");
  const channel = { get: scene, on: (event, handler) => (redraw = handler) };
  const model = { get: () => [], widget_manager: { get_model: () => channel } };
  view.render({ model, el: add(box, "div", "") });
}
