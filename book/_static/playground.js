// The front page's playground, built on line.js.
// `erratic` is exposed so that tests can replay a run.
"use strict";

window.erratic = (() => {
  const { UNIT, sorted, mean, clamp, extremists, step, isGathered, generator } = liveLine.model;
  const { path, text, number, ticks } = liveLine.shapes;
  const { calm, hopAt, partway, easeView } = liveLine.motion;
  const { drawCore, drawJumps, drawAgents, drawAxis, show } = liveLine.parts;

  const ROWS = 160; // the most past states that a picture holds
  const JUMP_SECONDS = 2.2;
  const ACCURACY = 0.1; // a single predicted time is shown only if it is proved to be this close

  // `memory` is how many steps the picture shows, and `seconds` how long it takes to fill.
  // `sizes` multiplies the number of agents, once for each society.
  const SCENES = {
    jump: { n: 6, spread: 8, seed: 32, sizes: [1], memory: 8, slow: true },
    gathering: { n: 24, spread: 24, seed: 4, sizes: [1], seconds: 12, stops: true },
    wandering: { n: 8, spread: 1, seed: 4, sizes: [1], memory: 320, seconds: 10, average: true },
    inertia: { n: 8, spread: 1, seed: 3, sizes: [1, 10], memory: 480, seconds: 8, average: true },
  };

  // ---- A run ----

  // Theorem B: the mean gathering time lies between `low` and `high`. No run beats the noiseless one.
  function predict(start, epsilon) {
    const x = [...start];
    let noiseless = 0;
    for (; !isGathered(x); noiseless++) step(x, false, false);
    const drift = 1 - 2 * epsilon;
    const estimate = noiseless / drift;
    const margin = Math.sqrt((2 * epsilon * (1 - epsilon) * noiseless) / drift ** 3);
    return { low: Math.max(estimate - margin, noiseless), estimate, high: estimate + margin };
  }

  function newSociety(n, spread, shape, random) {
    const place = (i) => (shape === "camps" ? 0.9 * (i % 2) + 0.1 * random() : random());
    return Array.from({ length: n }, (_, i) => Math.round((place(i) - 0.5) * spread * UNIT));
  }

  const snapshot = (time, x) => ({ time, x: [...x], line: sorted(x), average: mean(x) });

  // All the societies of a run toss the same coins.
  function newRun(starts, epsilon, random, fixedMemory) {
    const predicted = predict(starts[0], epsilon);
    const memory = fixedMemory ?? Math.ceil(1.4 * predicted.estimate + 10);
    const societies = starts.map((x) => ({
      x,
      origin: mean(x),
      gatheredAt: isGathered(x) ? 0 : null,
      rows: [snapshot(0, x)],
    }));
    const run = { societies, epsilon, random, predicted, memory, time: 0, coins: null };
    run.advance = () => {
      run.coins = [random() < epsilon, random() < epsilon];
      run.time++;
      for (const society of societies) {
        const { x, rows } = society;
        society.before = [...x];
        step(x, ...run.coins);
        if (society.gatheredAt === null && isGathered(x)) society.gatheredAt = run.time;
        if (run.time % Math.ceil(memory / ROWS) === 0) rows.unshift(snapshot(run.time, x));
        if (rows.at(-1).time < run.time - memory - 1) rows.pop();
      }
    };
    return run;
  }

  // ---- The picture ----

  const form = document.getElementById("playground");
  const controls = form.elements;
  const lanes = [...form.querySelectorAll(".lane")];
  const axis = form.querySelector(".axis");
  const GUTTER = 44; // pixels on the left, for the times

  let scene, run, view; // `view` is the range of opinions in the picture
  let width; // of the picture, in pixels
  let playing = false;
  let resting = false; // whether the scene, and not the reader, stopped the clock
  let phase = 1; // how far the last step has been acted out, from 0 to 1
  let chosen = 0; // the agent that the pointer or the keyboard moves

  const scale = () => (width - GUTTER) / (view[1] - view[0]);
  const across = (position) => GUTTER + (position - view[0]) * scale();
  const point = (position, y) => `${across(position).toFixed(1)},${y.toFixed(1)}`;

  // Keep every society in view, with its past.
  function follow(ease) {
    const ends = run.societies.flatMap(({ x, rows }) =>
      [sorted(x), ...rows.map((row) => row.line)].flatMap((line) => [line[0], line.at(-1)]),
    );
    const room = (scene.average ? 2 : 1) * UNIT;
    const [low, high] = [Math.min(...ends) - room, Math.max(...ends) + room];
    const least = Math.max(1.1 * controls.spread.value + 2, scene.average ? 16 : 0) * UNIT;
    view = easeView(view, low, high, least, ease);
    // Easing lags behind a fast run, and may use up only half of the room.
    view = [Math.min(view[0], low + room / 2), Math.max(view[1], high - room / 2)];
  }

  // Time runs up the picture: the present is on the line, and the past sinks below it.
  function drawPast(society, rows, down) {
    const now = rows[0].time;
    const trail = (pick, some = rows) => some.map((row) => point(pick(row), down(row.time)));
    const band = [...trail((row) => row.line[1]), ...trail((row) => row.line.at(-2)).reverse()];
    let svg = path("core", `M${band.join(" ")}Z`);
    if (scene.average) {
      svg += path("origin", `M${point(society.origin, down(now))}V999`);
    } else {
      const corners = (i) =>
        rows.filter((row, k) => row.x[i] !== rows[k - 1]?.x[i] || row.x[i] !== rows[k + 1]?.x[i]);
      const paths = society.x.map((_, i) => `M${trail((row) => row.x[i], corners(i)).join(" ")}`);
      svg += path("paths", paths.join(""));
    }
    svg += path("trail left", `M${trail((row) => row.line[0]).join(" ")}`);
    svg += path("trail right", `M${trail((row) => row.line.at(-1)).join(" ")}`);
    if (scene.average) svg += path("trail average", `M${trail((row) => row.average).join(" ")}`);

    const gap = 32 / (down(0) - down(1));
    for (const time of ticks(Math.max(now - run.memory, 0), now - gap / 2, gap)) {
      svg += text("faint", 6, down(time) + 4, time ? `step ${number(time)}` : "start");
    }
    if (society.gatheredAt && society.gatheredAt <= now) {
      const y = down(society.gatheredAt);
      svg += path("moment", `M64,${y}H${width}`);
      svg += text("moment", width - 6, y + 15, "gathered");
    }
    return svg;
  }

  function drawSociety(society, lane) {
    const picture = lane.querySelector("svg");
    const [level, rise] = run.societies.length > 1 ? [30, 0] : [72, 24];
    const layout = { across, width, level, rise };
    const acted = rise > 0 && run.time > 0 && (scene.slow || !playing);
    const hop = acted ? hopAt(phase) : 1;
    const before = hop < 1 ? society.before : society.x;
    const x = partway(before, society.x, hop);
    const now = snapshot(run.time - 1 + hop, x);
    const rows = [now, ...society.rows.filter((row) => row.time < now.time)];
    const down = (time) =>
      level + ((now.time - time) / run.memory) * (picture.clientHeight - level - 8);

    let svg = drawPast(society, rows, down) + drawCore(x, layout);
    svg += text("faint", 6, level - 8, run.societies.length > 1 ? `${x.length} agents` : "now");
    if (acted) svg += drawJumps(society.before, society.x, run.coins, phase, layout);
    if (scene.slow && run.time < 5) {
      const bottom = picture.clientHeight;
      svg += text(
        "faint middle",
        width / 2,
        bottom - 40,
        "Each dot is an agent. Try dragging one.",
      );
      svg += text("faint middle", width / 2, bottom - 22, "Their past sinks down the picture.");
    }

    const held = Math.min(chosen, x.length - 1);
    picture.innerHTML = svg + drawAgents(x, extremists(before), hop, layout, held);

    const handle = lane.querySelector(".handle");
    handle.style.top = `${level}px`;
    if (playing && handle.ariaValueNow) return; // or a screen reader would never stop
    [handle.ariaValueMin, handle.ariaValueMax] = view.map((end) => end / UNIT);
    handle.ariaValueNow = society.x[held] / UNIT;
    handle.ariaValueText = `agent ${held + 1} at ${number(society.x[held] / UNIT, 1)}`;
  }

  function prediction({ low, estimate, high }) {
    if (estimate === 0) return "This core is gathered from the start.";
    if (run.epsilon === 0) return `Without noise, gathering comes at step ${number(estimate)}.`;
    const opening = "Theory puts the mean gathering time";
    const steps = Math.round(estimate);
    if (Math.max(steps - low, high - steps) <= ACCURACY * steps) {
      return `${opening} within ${100 * ACCURACY}% of ${number(steps)} steps.`;
    }
    return `${opening} between ${number(Math.floor(low))} and ${number(Math.ceil(high))} steps.`;
  }

  function gatherings() {
    const names = run.societies.length > 1 ? ["The small one", "The large one"] : ["It"];
    const sentences = run.societies.map(({ gatheredAt }, i) =>
      gatheredAt ? `${names[i]} gathered at step ${number(gatheredAt)}.` : "",
    );
    return sentences.join(" ").trim();
  }

  function news() {
    if (scene.average) {
      const [small, large] = run.societies.map(({ x, origin }) => (mean(x) - origin) / UNIT);
      const moved = `has moved ${Math.abs(small).toFixed(2)} to the ${small < 0 ? "left" : "right"}`;
      if (large === undefined) return `The average opinion ${small ? moved : "is where it started"}.`;
      if (small === 0) return "Both averages are where they started.";
      return `The small society ${moved}, the large one ${Math.abs(large).toFixed(3)}.`;
    }
    if (scene.slow) {
      const out = Math.round(100 * run.epsilon);
      return `Each coin says “in” with chance ${100 - out}%, and “out” with chance ${out}%.`;
    }
    return prediction(run.predicted);
  }

  function draw() {
    width = axis.clientWidth;
    if (width <= GUTTER) return;
    run.societies.forEach((society, i) => drawSociety(society, lanes[i]));
    axis.innerHTML = drawAxis(view, { across, width });
    show(form, "time", number(run.time));
    show(form, "news", news());
    show(form, "gathered", gatherings());
  }

  // ---- The clock ----

  let request, lastFrame;
  let owed = 0; // the fraction of a step that the last frame left over

  function frame(clock) {
    const seconds = clamp((clock - (lastFrame ?? clock)) / 1000, 0, 0.1);
    lastFrame = clock;
    phase = Math.min(phase + (seconds / JUMP_SECONDS) * (playing ? 1 : 2), 1);
    if (playing && scene.slow && phase === 1) {
      run.advance();
      phase = 0;
    } else if (playing && !scene.slow) {
      owed += seconds * Math.max(run.memory / scene.seconds, 4);
      for (; owed >= 1; owed--) run.advance();
      if (scene.stops && !run.told && isTold()) {
        setPlaying(false);
        run.told = resting = true;
      }
    }
    follow(playing || phase < 1 ? Math.min(6 * seconds, 1) : 1);
    draw();
    request = playing || phase < 1 ? requestAnimationFrame(frame) : (lastFrame = null);
  }

  // Whether the picture is full, and shows the gathering if that is its subject.
  function isTold() {
    const { gatheredAt } = run.societies[0];
    return run.time >= run.memory && (!scene.stops || (gatheredAt ?? Infinity) <= 0.9 * run.time);
  }

  function setPlaying(wanted) {
    [playing, resting] = [wanted, false];
    controls.play.textContent = playing ? "Pause" : "Play";
    if (playing) request ??= requestAnimationFrame(frame);
  }

  // ---- The controls ----

  function begin(starts, random) {
    run = newRun(starts, Number(controls.epsilon.value), random, scene.memory);
    phase = 1;
  }

  function refresh() {
    follow(1);
    draw();
  }

  function restart() {
    const { n, spread, shape, seed } = controls;
    for (const name of ["n", "epsilon", "spread"]) show(form, name, controls[name].value);
    const isStill = scene.average && controls.epsilon.valueAsNumber === 0;
    const subject = isStill ? "still" : form.dataset.scene;
    for (const line of form.querySelectorAll(".watch p")) line.hidden = line.dataset.on !== subject;
    const random = generator(seed.value === "" ? Math.random() * 2 ** 32 : seed.value);
    const society = (size) => newSociety(size * n.value, spread.value, shape.value, random);
    begin(scene.sizes.map(society), random);
    view = [0, 0];
    refresh();
    if (resting) setPlaying(true);
  }

  function setScene(name) {
    scene = SCENES[name];
    form.dataset.scene = name;
    for (const button of controls.scene) button.ariaPressed = button.value === name;
    for (const setting of ["n", "spread", "seed"]) controls[setting].value = scene[setting];
    controls.shape.value = "uniform";
    lanes[1].hidden = scene.sizes.length === 1;
    restart();
    setPlaying(!calm.matches);
    if (calm.matches) {
      // The finished picture stands in for the film.
      do run.advance();
      while (!scene.slow && !isTold());
      run.told = true;
      refresh();
    }
  }

  // Moving an agent makes a new start, so the clock and the prediction begin again.
  function moveChosen(lane, position) {
    const starts = run.societies.map(({ x }) => x);
    starts[lane][chosen] = Math.round(position);
    begin(starts, run.random);
  }

  lanes.forEach((element, lane) => {
    const handle = element.querySelector(".handle");
    const under = (event) => view[0] + (event.offsetX - GUTTER) / scale();
    let drag = null;

    handle.onpointerdown = (event) => {
      const distances = run.societies[lane].x.map((x) => Math.abs(across(x) - event.offsetX));
      if (Math.min(...distances) > 30) return;
      chosen = distances.indexOf(Math.min(...distances));
      drag = { run, from: event.offsetX };
      handle.setPointerCapture(event.pointerId);
      cancelAnimationFrame(request); // the view must hold still under the pointer
      [request, lastFrame, phase] = [null, null, 1];
      draw();
    };
    handle.onpointermove = (event) => {
      // A finger that only scrolls the page moves nobody.
      if (!drag || Math.abs(event.offsetX - drag.from) < 4) return;
      drag.from = Infinity;
      moveChosen(lane, clamp(under(event), ...view));
      draw();
    };
    handle.onlostpointercapture = () => {
      const isNewRun = drag && drag.run !== run;
      if (playing || (resting && isNewRun)) setPlaying(true);
      drag = null;
      refresh();
    };
    handle.onkeydown = (event) => {
      const { x } = run.societies[lane];
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const turn = { ArrowDown: -1, ArrowUp: 1 }[event.key];
      if (!move && !turn) return;
      event.preventDefault();
      event.stopPropagation(); // the theme turns the page on these keys
      setPlaying(false);
      chosen = Math.min(chosen, x.length - 1);
      const order = [...x.keys()].sort((i, j) => x[i] - x[j]);
      if (turn) chosen = order.at((order.indexOf(chosen) + turn) % x.length);
      else moveChosen(lane, x[chosen] + (move * UNIT) / 2);
      refresh();
    };
  });

  for (const button of controls.scene) button.onclick = () => setScene(button.value);
  form.oninput = controls.restart.onclick = restart;
  form.onsubmit = (event) => event.preventDefault();
  controls.play.onclick = () => setPlaying(!playing);
  controls.step.onclick = () => {
    setPlaying(false);
    run.advance();
    phase = calm.matches ? 1 : 0;
    refresh();
    request ??= requestAnimationFrame(frame);
  };

  form.hidden = false;
  setScene("jump");
  new ResizeObserver(draw).observe(axis.parentElement);

  return { UNIT, step, isGathered, current: () => run };
})();
