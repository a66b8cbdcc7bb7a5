// Comforts only: the editor works without this file.
const box = document.getElementById("query");

function showPosition() {
  const lines = box.value.slice(0, box.selectionStart).split("\n");
  const place = `line ${lines.length}, column ${lines.at(-1).length + 1}`;
  document.getElementById("position").textContent = `Ctrl+Enter runs it. The cursor is at ${place}.`;
}

box.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form.requestSubmit();
});
for (const name of ["keyup", "click", "input"]) box.addEventListener(name, showPosition);
showPosition();
