// Small repairs to every page.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  // The download button saves its notebook. tools/site/downloads.py explains the route from disk.
  const button = document.querySelector(".btn-download-source-button[href$='.ipynb']");
  if (button) {
    button.download = button.pathname.split("/").at(-1);
    button.removeAttribute("target");
  }
  if (button && location.protocol === "file:") {
    window.saveNotebook = (text) => {
      const href = URL.createObjectURL(new Blob([text]));
      Object.assign(document.createElement("a"), { href, download: button.download }).click();
    };
    button.onclick = (event) => {
      event.preventDefault();
      const src = button.href.replace(/ipynb$/, "js");
      document.head.append(Object.assign(document.createElement("script"), { src }));
    };
  }

  // Docutils makes the bibliography a list with no items, which screen readers skip.
  document.querySelectorAll(".citation-list > .citation").forEach((entry) => (entry.role = "listitem"));

  // A tap on a figure shows it in full size, in a window that scrolls. Any tap there closes it.
  for (const image of document.querySelectorAll(".cell_output figure img")) {
    const opener = Object.assign(document.createElement("button"), { className: "enlarge", title: "Enlarge" });
    image.replaceWith(opener);
    opener.append(image);
    opener.onclick = () => {
      const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
      dialog.append(Object.assign(document.createElement("button"), { textContent: "Close" }), image.cloneNode());
      dialog.onclick = () => dialog.close();
      dialog.onclose = () => dialog.remove();
      document.body.append(dialog);
      dialog.showModal();
    };
  }

  // A phone hides its scroll bars, so code or a table that is cut off says so.
  const watcher = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      const content = target.querySelector("pre") ?? target;
      const isCut = content.scrollWidth > content.clientWidth + 2;
      requestAnimationFrame(() => target.classList.toggle("scrolls", isCut)); // it resizes the box
    }
  });
  document.querySelectorAll("article :is(div.highlight, div.text_html)").forEach((box) => watcher.observe(box));

  // A link to a verdict opens its check.
  const openTarget = () => {
    const check = document.querySelector(":target")?.closest("details.check");
    if (check) check.open = true;
  };
  addEventListener("hashchange", openTarget);
  addEventListener("load", openTarget);
  addEventListener("click", (event) => {
    // A link to the present address fires no hashchange.
    if (event.target.closest("a")?.href === location.href) openTarget();
  });
});

// The live figures say autocomplete="off", so that no browser restores their controls behind their
// backs. Safari resets such a form when Back wakes a page, so make that reset change nothing.
addEventListener("pagehide", () => {
  for (const input of document.querySelectorAll("article form input")) {
    [input.defaultValue, input.defaultChecked] = [input.value, input.checked];
  }
  for (const option of document.querySelectorAll("article form option")) {
    option.defaultSelected = option.selected;
  }
});

// Paper is white, and nobody can open a fold on it. book.css has the rest of the printed layout.
addEventListener("beforeprint", () => {
  const settings = document.documentElement.dataset;
  const wasDark = settings.theme === "dark";
  const folds = document.querySelectorAll("details:is(.solution, .check):not([open])");
  settings.theme = "light";
  for (const fold of folds) {
    fold.open = true;
    fold.classList.add("opened-to-print");
  }

  const restore = () => {
    if (wasDark) settings.theme = "dark";
    for (const fold of folds) {
      fold.open = false;
      fold.classList.remove("opened-to-print");
    }
  };
  addEventListener("afterprint", restore, { once: true });
});
