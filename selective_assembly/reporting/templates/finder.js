"use strict";
{
  const { places, values, unused, spares } = JSON.parse(document.getElementById("parts").textContent);
  const box = document.getElementById("part");
  const found = document.getElementById("found");

  // Ids are users' text, so they only ever become textContent.
  function add(parent, tag, text = "", className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
  }

  // Several components may have a part of one id.
  function matches(lists, isWanted) {
    return lists.flatMap(([name, ids]) => ids.flatMap((id, index) => (isWanted(id) ? [{ name, id, index }] : [])));
  }

  function showAssembly({ name, id, index }) {
    const card = add(found, "div", "", "card");
    add(card, "p", `${id}: assembly ${index + 1}, as ${name}`, "answer");
    add(card, "p", values.map(([characteristic, texts]) => `${characteristic} ${texts[index]}`).join("; "));
    const partners = add(card, "div", "", "ids");
    for (const [place, ids] of places) {
      const partner = add(partners, place === name ? "mark" : "span");
      add(partner, "small", place);
      partner.append(` ${ids[index]}`);
    }
  }

  function show() {
    const typed = box.value.trim();
    found.replaceChildren();
    if (!typed) return;
    // A scanner may be set to either case, so case counts only where it tells two ids apart.
    for (const isWanted of [(id) => id === typed, (id) => id.toLowerCase() === typed.toLowerCase()]) {
      matches(places, isWanted).forEach(showAssembly);
      spares.filter(({ id }) => isWanted(id)).forEach(showAssembly);
      for (const { name, id } of matches(unused, isWanted)) {
        add(add(found, "div", "", "card unused"), "p", `${id}: in no assembly. ${name}.`, "answer");
      }
      if (found.hasChildNodes()) return;
    }
    add(found, "p", `No part has the id ${typed}.`);
  }

  box.addEventListener("input", show);
  // A scanner ends with Enter or Tab. The next scan then replaces this one.
  box.addEventListener("keydown", (event) => {
    const justScanned = box.value && box.selectionStart === box.selectionEnd;
    if (event.key === "Enter" || (event.key === "Tab" && justScanned)) {
      event.preventDefault();
      box.select();
    }
  });
}
