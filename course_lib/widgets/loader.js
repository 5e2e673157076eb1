// Receives plotly.js once per kernel and runs it once per page. Every view waits for the promise.
export default {
  initialize({ model }) {
    const slot = (globalThis.coursePlotly ??= {});
    slot.ready ??= new Promise((resolve) => (slot.resolve = resolve));
    if (slot.loaded) return;
    slot.loaded = true;
    // As a private module: it must not meet a page's require.js or another copy of plotly.js.
    const module = { exports: {} };
    const source = new TextDecoder().decode(model.get("source"));
    new Function("module", "exports", "define", source)(module, module.exports, undefined);
    slot.resolve(module.exports);
  },
};
