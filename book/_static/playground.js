// The model, live on the front page. `erratic` is exposed so that tests can replay a run.
"use strict";

window.erratic = (() => {
  const UNIT = 1e9; // positions are whole billionths, as in erratic_lib, so nothing is rounded
  const ROWS = 500; // how many past frames are drawn
  const FRAME_MS = 33;

  // ---- The model ----

  const sorted = (x) => Float64Array.from(x).sort();

  // Two different agents, even when everybody coincides.
  const extremists = (x) => [x.indexOf(Math.min(...x)), x.lastIndexOf(Math.max(...x))];

  function step(x, leftOut, rightOut) {
    const [left, right] = extremists(x);
    x[left] += leftOut ? -UNIT : UNIT;
    x[right] += rightOut ? UNIT : -UNIT;
  }

  function isGathered(x) {
    const line = sorted(x);
    return line.at(-2) - line[1] <= UNIT;
  }

  function predict(start, epsilon) {
    const x = [...start];
    let noiseless = 0;
    for (; !isGathered(x); noiseless++) step(x, false, false);
    return noiseless / (1 - 2 * epsilon);
  }

  // SFC32, the small sibling of the library's generator. Math.random cannot be seeded.
  function generator(seed) {
    let [a, b, c, counter] = [0, seed, 0, 1];
    const random = () => {
      const output = (a + b + counter++) | 0;
      [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + output) | 0];
      return (output >>> 0) / 2 ** 32;
    };
    for (let i = 0; i < 20; i++) random();
    return random;
  }

  function newRun({ n, epsilon, spread, shape, seed }) {
    const random = generator(seed);
    const place = (i) => (shape === "camps" ? 0.9 * (i % 2) + 0.1 * random() : random());
    const x = Array.from({ length: n }, (_, i) => Math.round((place(i) - 0.5) * spread * UNIT));
    const run = { x, time: 0, coins: null, predicted: predict(x, epsilon), rows: [[...x]] };
    run.gatheredAt = isGathered(x) ? 0 : null;
    run.advance = (steps) => {
      for (let i = 0; i < steps; i++) {
        run.coins = [random() < epsilon, random() < epsilon];
        step(x, ...run.coins);
        run.time++;
        if (run.gatheredAt === null && isGathered(x)) run.gatheredAt = run.time;
      }
      run.rows = [[...x], ...run.rows.slice(0, ROWS - 1)];
    };
    return run;
  }

  // ---- The picture ----

  const form = document.getElementById("playground");
  const controls = form.elements;
  const canvas = form.querySelector("canvas");
  let run, timer;

  function show(name, value) {
    const field = form.querySelector(`[data-show=${name}]`);
    const text = value.toLocaleString("en");
    if (field.textContent !== text) field.textContent = text; // or screen readers would repeat it
  }

  function draw() {
    const [width, height, top] = [canvas.clientWidth, canvas.clientHeight, 34];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.strokeStyle = pen.fillStyle = getComputedStyle(canvas).color;

    const farthest = Math.max(...run.rows.map((row) => Math.max(...row.map(Math.abs))));
    const reach = Math.max((controls.spread.value / 2 + 2) * UNIT, farthest);
    const across = (position) => width / 2 + (position / reach) * (width / 2 - 8);
    const rowHeight = (height - top) / Math.max(run.rows.length, 100);

    pen.font = "12px sans-serif";
    pen.fillRect(0, top, width, 1);
    pen.fillRect(4, 10, across(UNIT) - across(0), 3);
    pen.fillText("one jump", 10 + across(UNIT) - across(0), 15);
    pen.fillText("↓ the past", 4, height - 6);
    pen.globalAlpha = 0.35;
    run.x.forEach((_, agent) => {
      pen.beginPath();
      run.rows.forEach((row, age) => pen.lineTo(across(row[agent]), top + age * rowHeight));
      pen.stroke();
    });

    pen.globalAlpha = 1;
    const dot = (position, radius) => {
      pen.beginPath();
      pen.arc(across(position), top, radius, 0, 2 * Math.PI);
      pen.fill();
    };
    run.x.forEach((position) => dot(position, 3));
    extremists(run.x).forEach((agent, side) => {
      pen.fillStyle = ["#0072b2", "#d55e00"][side];
      dot(run.x[agent], 6);
    });

    show("time", run.time);
    show("predicted", Math.round(run.predicted));
    show("observed", run.gatheredAt ?? "not yet");
  }

  // ---- The controls ----

  function advance(steps) {
    run.advance(steps);
    draw();
  }

  function setPlaying(playing) {
    clearInterval(timer);
    // Take more steps in a frame when needed, so that any society gathers within seconds.
    const frame = () => advance(Math.ceil((run.predicted + 1) / 200));
    timer = playing ? setInterval(frame, FRAME_MS) : null;
    controls.play.textContent = playing ? "Pause" : "Play";
  }

  function restart() {
    if (run && !form.reportValidity()) return;
    const settings = { shape: controls.shape.value, seed: Number(controls.seed.value) };
    for (const name of ["n", "epsilon", "spread"]) {
      settings[name] = Number(controls[name].value);
      show(name, settings[name]);
    }
    run = newRun(settings);
    draw();
  }

  form.hidden = false;
  form.oninput = controls.restart.onclick = restart;
  form.onsubmit = (event) => event.preventDefault();
  controls.play.onclick = () => setPlaying(!timer);
  controls.step.onclick = () => {
    setPlaying(false);
    advance(1);
  };
  restart();
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  new ResizeObserver(draw).observe(canvas);
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });

  return { UNIT, step, isGathered, current: () => run };
})();
