// The planar model, live in §6. `livePlane` is exposed so that tests can replay a run.
"use strict";

window.livePlane = (() => {
  const AGENTS = 4000;
  const WIDTH = 120; // of the starting disc or square
  const FRAME_MS = 33;
  const STEPS_PER_FRAME = 10;
  const SMALLEST_VIEW = 6;
  const GREEN = "#009e73";

  // ---- The model. Agents are [x, y] pairs, and never all on one line. ----

  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - b[1]) > (b[1] - a[1]) * (c[0] - b[0]);

  function halfHull(agents) {
    const chain = [];
    for (const agent of agents) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), agent)) chain.pop();
      chain.push(agent);
    }
    return chain.slice(0, -1);
  }

  // Andrew's monotone chain. Sorting in place is quick, since a step disturbs few agents.
  function hull(agents) {
    agents.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    return [...halfHull(agents), ...halfHull([...agents].reverse())];
  }

  function unit(x, y) {
    const length = Math.sqrt(x * x + y * y);
    return [x / length, y / length];
  }

  // As in erratic_lib: a + b fails at a flat corner, so the normal to b - a is added.
  function inward(previous, [x, y], following) {
    const [ax, ay] = unit(previous[0] - x, previous[1] - y);
    const [bx, by] = unit(following[0] - x, following[1] - y);
    return unit(ax + bx - (by - ay), ay + by + (bx - ax));
  }

  function step(agents, epsilon, random) {
    const ring = hull(agents);
    const jumps = ring.map((agent, i) => inward(ring.at(i - 1), agent, ring[i + 1] ?? ring[0]));
    ring.forEach((agent, i) => {
      const sign = random() < epsilon ? -1 : 1;
      agent[0] += sign * jumps[i][0];
      agent[1] += sign * jumps[i][1];
    });
  }

  // The greatest distance between two agents. Both are corners of the hull.
  function diameter(ring) {
    const farthestFrom = (a) => Math.max(...ring.map((b) => Math.hypot(a[0] - b[0], a[1] - b[1])));
    return Math.max(...ring.map(farthestFrom));
  }

  function scatter(shape) {
    const agents = [];
    while (agents.length < AGENTS) {
      const [x, y] = [Math.random() - 0.5, Math.random() - 0.5];
      if (shape === "square" || Math.hypot(x, y) < 0.5) agents.push([x * WIDTH, y * WIDTH]);
    }
    return agents;
  }

  // ---- The picture ----

  const form = document.getElementById("live-plane");
  const controls = form.elements;
  const canvas = form.querySelector("canvas");
  let agents, time, timer;
  let view; // the x and y of the picture's centre, and its width
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  let onScreen = false;

  function show(name, value, format) {
    form.querySelector(`[data-show=${name}]`).textContent = value.toLocaleString("en", format);
  }

  // The view eases towards the hull, or it would shake with every outward jump.
  function follow(ease) {
    const ring = hull(agents);
    const [xs, ys] = [0, 1].map((axis) => ring.map((agent) => agent[axis]));
    const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2;
    const extent = (values) => Math.max(...values) - Math.min(...values);
    const width = Math.max(1.25 * extent(xs), 1.25 * extent(ys), SMALLEST_VIEW);
    view = [middle(xs), middle(ys), width].map((goal, i) => view[i] + ease * (goal - view[i]));
    // Easing lags behind a jump, so the view widens at once if a corner would leave it.
    const offsets = ring.flatMap(([x, y]) => [Math.abs(x - view[0]), Math.abs(y - view[1])]);
    view[2] = Math.max(view[2], 1.06 * 2 * Math.max(...offsets));
  }

  function draw() {
    const size = canvas.clientWidth;
    canvas.width = canvas.height = size * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const scale = size / view[2];
    const place = ([x, y]) => [size / 2 + (x - view[0]) * scale, size / 2 - (y - view[1]) * scale];

    pen.fillStyle = getComputedStyle(canvas).color;
    const jumps = view[2] > 40 ? 10 : 1;
    pen.font = "13px sans-serif";
    pen.fillRect(8, size - 12, jumps * scale, 3);
    pen.fillText(jumps > 1 ? `${jumps} jumps` : "1 jump", 14 + jumps * scale, size - 6);
    pen.globalAlpha = 0.45;
    for (const [x, y] of agents.map(place)) pen.fillRect(x - 1, y - 1, 2, 2);

    const corners = hull(agents);
    const ring = corners.map(place);
    pen.globalAlpha = 1;
    pen.strokeStyle = pen.fillStyle = GREEN;
    pen.beginPath();
    for (const point of ring) pen.lineTo(...point);
    pen.closePath();
    pen.stroke();
    for (const point of ring) {
      pen.beginPath();
      pen.arc(...point, 3, 0, 2 * Math.PI);
      pen.fill();
    }
    show("time", time);
    show("movers", ring.length);
    show("diameter", diameter(corners), { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  }

  // ---- The controls ----

  function advance(steps) {
    for (let i = 0; i < steps; i++) step(agents, controls.epsilon.valueAsNumber, Math.random);
    time += steps;
    follow(0.2);
    draw();
  }

  function setPlaying(wanted) {
    playing = wanted;
    controls.play.textContent = playing ? "Pause" : "Play";
    clearInterval(timer);
    if (playing && onScreen && !document.hidden) {
      timer = setInterval(advance, FRAME_MS, STEPS_PER_FRAME);
    }
  }

  function restart() {
    [agents, time, view] = [scatter(controls.shape.value), 0, [0, 0, 0]];
    follow(1);
    draw();
  }

  const showEpsilon = () => show("epsilon", controls.epsilon.valueAsNumber);

  form.hidden = false;
  form.onsubmit = (event) => event.preventDefault();
  form.querySelector("fieldset").onchange = controls.restart.onclick = restart;
  controls.epsilon.oninput = showEpsilon;
  controls.play.onclick = () => setPlaying(!playing);
  controls.step.onclick = () => {
    setPlaying(false);
    advance(1);
  };
  showEpsilon();
  restart();
  document.addEventListener("visibilitychange", () => setPlaying(playing));
  new IntersectionObserver((changes) => {
    onScreen = changes.at(-1).isIntersecting;
    setPlaying(playing);
  }).observe(canvas);
  new ResizeObserver(draw).observe(canvas);
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });

  return { step, agents: () => agents };
})();
