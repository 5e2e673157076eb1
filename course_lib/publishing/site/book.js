
// Appended to the widgets' view.js: a slider over precomputed scenes takes the kernel's place.
globalThis.coursePlotly = { ready: Promise.resolve(Plotly) };

for (const box of document.querySelectorAll(".cl-explorer")) {
  const { label, frames, start, marks, fixed } = JSON.parse(box.querySelector("script").textContent);
  const row = add(box, "label", "slider", label);
  const track = add(row, "div", "");
  const slider = Object.assign(add(track, "input", ""), { type: "range", max: frames.length - 1, value: start });
  const ruler = add(track, "div", "cl-ruler");
  for (const [fraction, text] of marks) add(ruler, "span", "", text).style.left = `${100 * fraction}%`;
  const readout = add(row, "output", "", frames[start].value);
  if (fixed) add(box, "div", "fixed", `Held fixed: ${fixed}.`);
  let redraw = () => {};
  slider.oninput = () => {
    readout.textContent = frames[slider.value].value;
    slider.setAttribute("aria-valuetext", readout.textContent);
    redraw();
  };
  const channel = { get: () => frames[slider.value].scene, on: (event, handler) => (redraw = handler) };
  const model = { get: () => [], widget_manager: { get_model: () => channel } };
  view.render({ model, el: add(box, "div", "") });
}
