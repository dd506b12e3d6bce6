// Two changes to Sphinx's search: it takes a number or a name as people type it, and its snippets show formulas.
"use strict";

{
  // Each is turned into its spelling in the index. For the numbers, see tools/site/search.py.
  const spellings = [
    [/^(?:figures?|figs?) ?(\d+) ?[a-z]?$/, "figure $1"], // a panel is found with its figure
    [/^(?:equations?|eqn?s?) ?(\d+)$/, "equation $1"],
    [/^(?:theorems?|thm|th)(?: ?(\d+)| ([a-z]))$/, "theorem $1$2"],
    [/^(lemma|claim) ?1$/, "$1"], // the paper has one of each
    [/^(?:lemma|lem) ([a-z])$/, "lemma $1"],
    [/^(?:proposition|prop) ([a-z])$/, "proposition $1"],
    [/^(?:appendix|app) ([a-z])$/, "appendix $1"],
    [/^(?:§|(?:sub)?section|sect?|chapter) ?(\d+(?:\.\d+)?)$/, "§$1"],
    [/^([1-9]\.[1-9])$/, "§$1"],
    [/^el (.+)$/, "erratic_lib $1"], // the chapters' name for the library
  ];
  const asIndexed = (query) => {
    // Brackets and full stops count as spaces, but for the one in "4.2".
    const plain = query.toLowerCase().replace(/(?:[\s()]|(?<!\d)\.|\.(?!\d))+/g, " ").trim();
    const [typed, indexed] = spellings.find(([pattern]) => pattern.test(plain)) ?? [];
    return typed ? plain.replace(typed, indexed) : query;
  };
  const search = Search.query;
  Search.query = (query) => search(asIndexed(query));

  // Or "Theorem B" would highlight every b in the snippets.
  const split = splitQuery;
  splitQuery = (query) => split(query).filter((word, place) => place === 0 || !/^[a-z]$/i.test(word));

  // While Sphinx cuts out a snippet, one private character stands for each formula, so none is cut in two.
  const FIRST_STAND_IN = 0xe000;
  const STAND_IN = /([\ue000-\uf8ff])/;
  const CONTROLS = "script, style, .headerlink, details.hide > summary, .result-links";
  const summarise = Search.makeSearchSummary;
  Search.makeSearchSummary = (html, keywords, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const place = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
    place.querySelectorAll(CONTROLS).forEach((part) => part.remove());
    const formulas = [...place.querySelectorAll(".math")].map((formula, number) => {
      const tex = formula.textContent.trim().slice(2, -2); // less its \( \) or \[ \]
      formula.textContent = String.fromCharCode(FIRST_STAND_IN + number);
      return tex;
    });
    // A snippet quotes code only if the prose lacks the words.
    const withCode = place.textContent;
    place.querySelectorAll(".cell_input").forEach((code) => code.remove());
    const prose = place.textContent;
    const isInProse = anchor || [...keywords].some((word) => prose.toLowerCase().includes(word));
    const main = page.createElement("div");
    main.setAttribute("role", "main");
    main.textContent = isInProse ? prose : withCode;
    // A hit on a theorem or a section is shown from its start, where the empty word is found.
    const snippet = summarise(main.outerHTML, anchor ? [""] : keywords, "");

    const typeset = (standIn) => {
      const holder = document.createElement("span");
      const tex = formulas[standIn.charCodeAt(0) - FIRST_STAND_IN];
      MathJax.startup.promise = MathJax.startup.promise.then(() => {
        holder.textContent = `\\(${tex}\\)`; // not sooner, or highlighting would split the TeX
        return MathJax.typesetPromise([holder]);
      });
      return holder;
    };
    const pieces = snippet.textContent.split(STAND_IN);
    snippet.replaceChildren(...pieces.map((piece) => (STAND_IN.test(piece) ? typeset(piece) : piece)));
    return snippet;
  };
}
