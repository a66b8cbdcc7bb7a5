"use strict";
(() => {
  const MOST = 100;
  const form = document.getElementById("search-form");
  const field = form.querySelector("input");
  const results = document.getElementById("search-results");
  const [count, list] = results.children;
  // What comes before a local name in the address of a term, by prefix.
  const starts = JSON.parse(form.dataset.starts);
  const prefixes = Object.keys(starts);
  const terms = {{ search_index | tojson }}.map(([name, label, kind, meaning]) => {
    const [prefix, local] = name.split(":");
    const named = `${name} ${label}`.toLowerCase();
    const exact = [name, local, label].map((text) => text.toLowerCase());
    return { name, prefix, local, kind, meaning: meaning || label, exact, named, all: `${named} ${meaning.toLowerCase()}` };
  });

  function matches(text) {
    const words = text.toLowerCase().split(/\s+/);
    // The very name comes first; then the core, whose few terms the many of QIF would bury.
    const rank = (term) =>
      (term.exact.includes(words.join(" ")) ? 0 : 100) +
      10 * (term.prefix === "kgi" ? 9 : prefixes.indexOf(term.prefix)) +
      (words.every((word) => term.named.includes(word)) ? 0 : 1);
    return terms
      .filter((term) => words.every((word) => term.all.includes(word)))
      .map((term) => [rank(term), term])
      .sort((a, b) => a[0] - b[0] || a[1].name.length - b[1].name.length)
      .map(([, term]) => term);
  }

  function item(term) {
    const element = (tag, values) => Object.assign(document.createElement(tag), values);
    const row = element("li");
    row.append(
      element("a", { href: starts[term.prefix] + term.local, textContent: term.name }),
      element("small", { textContent: ` ${term.prefix === "kgi" ? "internal " : ""}${term.kind}` }),
      element("div", { textContent: term.meaning }),
    );
    return row;
  }

  function search() {
    const text = field.value.trim();
    const found = text ? matches(text) : [];
    const number = `${found.length.toLocaleString("en")} ${found.length === 1 ? "term" : "terms"}`;
    count.textContent = !found.length ? "No term has all of these words." : found.length > MOST ? `The first ${MOST} of ${number}` : number;
    list.replaceChildren(...found.slice(0, MOST).map(item));
    results.hidden = !text;
    results.scrollTop = 0;
  }

  form.hidden = false;
  field.addEventListener("input", search);
  field.addEventListener("focus", search);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    list.querySelector("a")?.click();
  });
  document.addEventListener("keydown", (event) => { if (event.key === "Escape") results.hidden = true; });
  document.addEventListener("click", (event) => { if (event.target !== field) results.hidden = true; });

  // The single page may be served at every namespace: at .../qif, #Value means qif:Value.
  const folder = location.pathname.split("/").filter(Boolean).pop();
  const own = Object.entries({{ folders | tojson }}).find(([, name]) => name === folder)?.[0];
  const meant = own && starts[own] !== "#" && document.getElementById(`${own}:${location.hash.slice(1)}`);
  if (meant) location.replace(`#${meant.id}`);
})();
