// §4.3's live figure, built on line.js: a society and its bounding chains, on the same coins.
// `liveChains` is exposed so that tests can replay a run.
"use strict";

window.liveChains = (() => {
  const { UNIT, sorted, clamp, extremists, step, generator } = liveLine.model;
  const { SIDES, path, text, number } = liveLine.shapes;
  const { calm, hopAt, partway, easeView } = liveLine.motion;
  const { drawCore, drawJumps, drawAgents, drawAxis, show } = liveLine.parts;

  const START = [-0.6, 0, 0.2, 0.5, 0.7, 1.8]; // in tenths, so that every reading is exact
  const SEED = 1;
  const MEMORY = 30; // how many steps the two charts show
  const STEP_SECONDS = 1.4;

  // ---- The chains. Every pair lists the left side first, so the chains are [Y, X]. ----

  const chainStep = (value, outward) => (outward ? value + 1 : Math.max(value - 1, 1));

  // Each extremist's distance is measured from the far edge of the core.
  function measure(x) {
    const line = sorted(x);
    const [edges, ends] = [[line.at(-2), line[1]], [line[0], line.at(-1)]];
    const distances = ends.map((end, side) => Math.abs(end - edges[side]) / UNIT);
    return { x, edges, ends, distances };
  }

  function firstState() {
    const state = measure(START.map((position) => Math.round(position * UNIT)));
    return { ...state, time: 0, chains: state.distances.map(Math.ceil) };
  }

  function nextState({ x, time, chains }, coins) {
    const after = [...x];
    step(after, ...coins);
    const stepped = chains.map((value, side) => chainStep(value, coins[side]));
    return { ...measure(after), time: time + 1, chains: stepped, coins };
  }

  // ---- The picture ----

  const form = document.getElementById("live-chains");
  const controls = form.elements;
  const [picture, axis] = [".now-picture", ".axis"].map((name) => form.querySelector(name));
  const charts = form.querySelectorAll(".past svg");
  const NAMES = [["left distance", "Y"], ["D", "X"]];
  const OUTWARD = [-1, 1];
  const [LEVEL, RISE, MARGIN] = [72, 24, 12]; // pixels
  const RULER_LEVELS = [144, 98];

  let states, random, view; // `states` ends with the present
  let playing = false;
  let phase = 1; // how far the last step has been acted out, from 0 to 1

  const tipOf = ({ edges, chains }, side) => edges[side] + OUTWARD[side] * chains[side] * UNIT;

  // The tips of the rulers lie beyond the extremists, so a view that holds them holds everybody.
  function follow(ease) {
    const tips = states.slice(-2).flatMap((state) => [tipOf(state, 0), tipOf(state, 1)]);
    const [low, high] = [Math.min(...tips) - UNIT / 2, Math.max(...tips) + UNIT / 2];
    view = easeView(view, low, high, 7 * UNIT, ease);
  }

  // A chain is a ruler with one box for each unit, and its distance is a bar inside it.
  function drawRuler(state, side, { across, width }) {
    const [edge, end, top] = [state.edges[side], state.ends[side], RULER_LEVELS[side]];
    const box = (from, to, y, height) =>
      `M${across(from)},${y}H${across(to)}v${height}H${across(from)}Z`;
    const mark = (units) => edge + OUTWARD[side] * units * UNIT;
    const boxes = Array.from({ length: state.chains[side] }, (_, i) =>
      box(mark(i), mark(i + 1), top, 16),
    );
    const guides = [edge, end].map((position) => `M${across(position)},${LEVEL}V${top + 4}`);
    const [distance, chain] = NAMES[side];
    const length = state.distances[side].toFixed(1);
    const words = `${distance} = ${length}, ${chain} = ${state.chains[side]}`;
    const room = 8 * words.length; // pixels, generously
    const place = side ? Math.min(across(edge), width - room) : Math.max(across(edge), room);
    return `<g class="ruler ${SIDES[side]}">${[
      path("guide", guides.join("")),
      path("distance", box(edge, end, top + 4, 8)),
      path("chain", boxes.join("")),
      text("reading", place, top + 32, words),
    ].join("")}</g>`;
  }

  // One side's chain and distance against time, as in the chapter's still figure.
  function drawChart(past, side) {
    const { clientWidth: width, clientHeight: height } = charts[side];
    const highest = Math.max(4, ...past.flatMap(({ chains }) => chains));
    const along = (i) => 22 + (i / MEMORY) * (width - 26);
    const up = (value) => height - 18 - (value / highest) * (height - 26);
    const trail = (kind, values) => {
      const points = past.map((state, i) => `${along(i)},${up(state[values][side])}`);
      return path(kind, `M${points.join(" ")}h0`);
    };
    const [distance, chain] = NAMES[side];
    const key = (kind, x, name) =>
      path(kind, `M${x},${height - 7}h12`) + text("faint", x + 16, height - 3, name);
    charts[side].innerHTML = [
      path("rule", `M${along(0)},${up(highest)}V${up(0)}H${along(MEMORY)}`),
      ...[1, highest].map((value) => text("faint middle", 10, up(value) + 4, value)),
      trail("trail", "distances"),
      trail("chain", "chains"),
      key("chain", along(0), chain),
      key("trail", along(0) + 36, distance),
    ].join("");
  }

  function news({ ends, distances: [left, D], chains: [Y, X] }) {
    const [span, both] = [(ends[1] - ends[0]) / UNIT, D + left].map((value) => value.toFixed(1));
    return `The span is ${span}, the two distances add up to ${both}, and X + Y is ${X + Y}.`;
  }

  function draw() {
    const width = axis.clientWidth;
    if (width <= 2 * MARGIN) return;
    const across = (position) =>
      MARGIN + ((position - view[0]) / (view[1] - view[0])) * (width - 2 * MARGIN);
    const layout = { across, width, level: LEVEL, rise: RISE };

    // The rulers and the numbers change when the agents land.
    const [latest, hop] = [states.at(-1), hopAt(phase)];
    const past = hop < 1 ? states.slice(0, -1) : states;
    const landed = past.at(-1);
    const x = partway(landed.x, latest.x, hop);
    picture.innerHTML = [
      drawCore(x, layout),
      drawRuler(landed, 0, layout),
      drawRuler(landed, 1, layout),
      latest.coins ? drawJumps(states.at(-2).x, latest.x, latest.coins, phase, layout) : "",
      drawAgents(x, extremists(landed.x), hop, layout),
    ].join("");
    axis.innerHTML = drawAxis(view, layout);
    for (const side of [0, 1]) drawChart(past, side);

    show(form, "time", number(landed.time));
    show(form, "news", news(landed));
  }

  // ---- The clock ----

  let request, lastFrame;

  const toss = () => SIDES.map(() => random() < Number(controls.epsilon.value));

  function advance(coins) {
    states = [...states.slice(-MEMORY), nextState(states.at(-1), coins)];
    phase = 0;
  }

  function frame(clock) {
    const seconds = clamp((clock - (lastFrame ?? clock)) / 1000, 0, 0.1);
    lastFrame = clock;
    phase = Math.min(phase + (seconds / STEP_SECONDS) * (playing ? 1 : 2), 1);
    if (playing && phase === 1) advance(toss());
    follow(phase < 1 ? Math.min(6 * seconds, 1) : 1);
    draw();
    request = phase < 1 ? requestAnimationFrame(frame) : (lastFrame = null);
  }

  function setPlaying(wanted) {
    playing = wanted;
    controls.play.textContent = playing ? "Pause" : "Play";
    form.querySelector(".readout").ariaLive = playing ? "off" : "polite";
    if (playing) request ??= requestAnimationFrame(frame);
  }

  // ---- The controls ----

  function stepOnce(coins) {
    setPlaying(false);
    advance(coins);
    if (calm.matches) settle();
    else request ??= requestAnimationFrame(frame);
  }

  function settle() {
    phase = 1;
    follow(1);
    draw();
  }

  function restart() {
    setPlaying(false);
    [states, random, view] = [[firstState()], generator(SEED), [0, UNIT]];
    settle();
  }

  const showEpsilon = () => show(form, "epsilon", controls.epsilon.value);

  controls.play.onclick = () => setPlaying(!playing);
  controls.step.onclick = () => stepOnce(toss());
  controls.restart.onclick = restart;
  controls.epsilon.oninput = showEpsilon;
  for (const button of controls.coins) {
    button.onclick = () => stepOnce(button.value.split(" ").map((face) => face === "out"));
  }
  form.onsubmit = (event) => event.preventDefault();

  form.hidden = false;
  showEpsilon();
  restart();
  new ResizeObserver(draw).observe(picture);

  return { current: () => states.at(-1), toss, advance };
})();
