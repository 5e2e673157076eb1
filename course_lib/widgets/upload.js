// A file chooser that refuses a large file before reading it, and sends the rest in pieces:
// Jupyter drops the connection on a single message of more than 10 MB.
const PIECE = 4e6;

export default {
  render({ model, el }) {
    el.classList.add("cl-upload");
    const label = el.appendChild(document.createElement("label"));
    const note = el.appendChild(document.createElement("span"));
    label.append(model.get("label"), " ");
    const input = label.appendChild(Object.assign(document.createElement("input"), { type: "file" }));
    note.setAttribute("role", "status");
    input.onchange = async () => {
      const [file] = input.files;
      const limit = model.get("max_bytes");
      note.textContent = file?.size > limit ? `That file has ${Math.ceil(file.size / 1e6)} MB; the limit is ${limit / 1e6} MB.` : "";
      if (!file || note.textContent) return;
      const bytes = await file.arrayBuffer().catch(() => null);
      if (file !== input.files[0]) return; // another file was chosen meanwhile
      if (!bytes) {
        note.textContent = "That file could not be read. Has it been moved?";
        return;
      }
      for (let start = 0; start === 0 || start < file.size; start += PIECE) {
        model.send({ start, last: start + PIECE >= file.size }, undefined, [bytes.slice(start, start + PIECE)]);
      }
    };
  },
};
