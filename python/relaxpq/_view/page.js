"use strict";

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#555"];
const MOST_DOTTED = 5000;
const MOST_NAMED = 120;
const MARGIN = 28;

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvas = element("drawing");
const backdrop = document.createElement("canvas");
const colourOf = (thread) => COLOURS[thread] ?? `hsl(${thread * 137}, 60%, 42%)`;
const count = (number) => number.toLocaleString("en");

let replay, steps, points;
// The steps before `position` have happened. `selected` has each vertex's latest, or -1.
let position, selected;
let timer = null;
// The parameters of the generated graph on show, if it is not the server's own.
let shape = {};

function load(next) {
  pause();
  replay = next;
  selected = new Int32Array(replay.names.length).fill(-1);
  steps = replay.steps.map(([thread, tail, head, distance, stage, delta], at) => {
    const step = { thread, tail, head, distance, stage, delta, replaces: selected[head] };
    selected[head] = at;
    return step;
  });
  position = element("position").max = steps.length;
  element("speed").value = 10 * Math.log10(Math.max(6, steps.length / 20));
  element("summary").textContent =
    `${count(replay.names.length)} vertices, ${count(replay.indices.length)} arcs. ` +
    `${replay.ran} made ${count(replay.relaxations)} relaxations.`;
  const shares = new Array(replay.threads).fill(0);
  steps.forEach((step) => shares[step.thread]++);
  element("threads").replaceChildren(...shares.map((share, thread) => {
    const item = document.createElement("li");
    item.textContent = `thread ${thread}: ${count(share)} selections`;
    item.style.borderColor = colourOf(thread);
    return item;
  }));
  element("search").elements.source.value = replay.names[replay.source];
  resize();
}

function seek(target) {
  const end = Math.max(0, Math.min(steps.length, target));
  for (; position < end; position++) selected[steps[position].head] = position;
  for (; position > end; position--) selected[steps[position - 1].head] = steps[position - 1].replaces;
  draw();
}

function pause() {
  cancelAnimationFrame(timer);
  timer = null;
  element("run").textContent = "Run";
}

function play() {
  if (position === steps.length) seek(0);
  let last = performance.now();
  let owed = 0;
  const frame = (now) => {
    owed += (Math.max(0, now - last) / 1000) * 10 ** (element("speed").value / 10);
    last = now;
    if (owed >= 1) seek(position + Math.floor(owed));
    owed %= 1;
    if (position === steps.length) pause();
    else timer = requestAnimationFrame(frame);
  };
  element("run").textContent = "Pause";
  timer = requestAnimationFrame(frame);
}

function resize() {
  const { clientWidth: width, clientHeight: height } = canvas;
  const extent = [1e-9, 1e-9];
  replay.places.forEach((value, at) => (extent[at % 2] = Math.max(extent[at % 2], value)));
  const scale = Math.min((width - 2 * MARGIN) / extent[0], (height - 2 * MARGIN) / extent[1]);
  points = replay.names.map((_, vertex) => [
    width / 2 + scale * (replay.places[2 * vertex] - extent[0] / 2),
    height / 2 - scale * (replay.places[2 * vertex + 1] - extent[1] / 2),
  ]);
  for (const surface of [canvas, backdrop]) {
    surface.width = Math.max(1, width * devicePixelRatio);
    surface.height = Math.max(1, height * devicePixelRatio);
    surface.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
  }
  const arcs = replay.names.flatMap((_, tail) =>
    replay.indices.slice(replay.indptr[tail], replay.indptr[tail + 1]).map((head) => ({ tail, head })));
  stroke(backdrop.getContext("2d"), arcs, "#d5d9e0", Math.min(1, thickness()));
  draw();
}

const thickness = () => Math.max(0.5, Math.min(3, 24 / replay.names.length ** 0.38));

function stroke(pen, arcs, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  pen.setLineDash(dashes);
  // One huge path takes a browser far longer than many small ones.
  for (let start = 0; start < arcs.length; start += 500) {
    pen.beginPath();
    for (const { tail, head } of arcs.slice(start, start + 500)) {
      pen.moveTo(...points[tail]);
      pen.lineTo(...points[head]);
    }
    pen.stroke();
  }
  pen.setLineDash([]);
}

function dot(pen, vertex, radius, fill, outline) {
  pen.beginPath();
  pen.arc(...points[vertex], radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: outline, lineWidth: Math.min(1.5, radius / 3) });
  pen.fill();
  pen.stroke();
}

const treeShown = () => [...selected].filter((at) => at >= 0).map((at) => steps[at]);
const hasRounds = () => replay.ran === "bellman-ford";
const bucketOf = ({ stage, delta }) => [stage * delta, (stage + 1) * delta];

function isCurrent(step, latest) {
  if (latest.delta === null) return hasRounds() && step.stage === latest.stage;
  const [start, end] = bucketOf(latest);
  return Number(step.distance) >= start && Number(step.distance) < end;
}

function draw() {
  const pen = canvas.getContext("2d");
  const [width, tree, latest] = [thickness(), treeShown(), steps[position - 1]];
  const running = latest && position < steps.length;
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  pen.drawImage(backdrop, 0, 0, canvas.clientWidth, canvas.clientHeight);
  for (let thread = 0; thread < replay.threads; thread++) {
    stroke(pen, tree.filter((step) => step.thread === thread), colourOf(thread), width);
  }
  if (running) {
    if (latest.replaces >= 0) stroke(pen, [steps[latest.replaces]], "#b3261e", width, [3, 8]);
    stroke(pen, [latest], colourOf(latest.thread), 2.5 * width);
  }
  if (points.length <= MOST_DOTTED) {
    points.forEach((_, vertex) => {
      const step = steps[selected[vertex]];
      if (running && step && isCurrent(step, latest)) dot(pen, vertex, 3.6 * width, "#ffe9a8", "#a67c00");
      dot(pen, vertex, 1.6 * width, step ? colourOf(step.thread) : "#fff", step ? "#fff" : "#7d8696");
    });
  }
  dot(pen, replay.source, 8, "#1d2430", "#fff");
  if (points.length <= MOST_NAMED) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#1d2430" });
    points.forEach(([x, y], vertex) => {
      pen.textAlign = x > canvas.clientWidth - 120 ? "right" : "left";
      pen.fillText(replay.names[vertex].slice(0, 24), x + (pen.textAlign === "left" ? 7 : -7), y - 7);
    });
  }
  element("position").value = position;
  element("status").textContent = describe(latest, tree.length);
}

function describe(latest, size) {
  const arc = ({ tail, head }) => `${replay.names[tail]} → ${replay.names[head]}`;
  const progress = `Step ${count(position)} of ${count(steps.length)}`;
  if (position === steps.length) {
    return `${progress}: done.\nThe shortest-path tree from ${replay.names[replay.source]} has ${count(size)} edges.`;
  }
  if (!latest) return `${progress}: only the source, ${replay.names[replay.source]}, is reached.`;
  let stage = hasRounds() ? `, round ${latest.stage}` : "";
  if (latest.delta !== null) {
    const [start, end] = bucketOf(latest).map((bound) => Number(bound.toPrecision(4)));
    stage = `, bucket ${latest.stage}: distances from ${start} to ${end}`;
  }
  const dropped = latest.replaces < 0 ? "" : `, and de-selects ${arc(steps[latest.replaces])}`;
  return `${progress}${stage}\nThread ${latest.thread} selects ${arc(latest)} at distance ${latest.distance}${dropped}.`;
}

async function request(nextShape, overrides = {}) {
  const search = Object.fromEntries(new FormData(element("search")));
  try {
    const response = await fetch(`run?${new URLSearchParams({ ...search, ...nextShape, ...overrides })}`);
    if (!response.ok) throw new Error(await response.text());
    load(await response.json());
    shape = nextShape;
    element("error").textContent = "";
    play();
  } catch (error) {
    element("error").textContent = error instanceof TypeError ? "The server has stopped." : error.message;
  }
}

function goLive({ methods, limits }) {
  const [search, graph] = [element("search"), element("graph")];
  const { method, delta, threads, source } = search.elements;
  const first = methods.find((name) => `${name}:`.startsWith(`${replay.method}:`)) ?? replay.method;
  method.append(...[...new Set([...methods, first])].map((name) => new Option(name)));
  [method.value, delta.value, threads.value] = [first, replay.delta, replay.threads];
  for (const [name, [min, max]] of Object.entries(limits)) {
    Object.assign(search.elements[name] ?? graph.elements[name], { min, max });
  }
  method.onchange = () => {
    delta.disabled = !method.value.startsWith("delta-stepping");
    threads.disabled = method.value === "dijkstra";
  };
  method.onchange();
  search.hidden = graph.hidden = false;
  search.onsubmit = (event) => {
    event.preventDefault();
    request(shape);
  };
  graph.onsubmit = (event) => {
    event.preventDefault();
    request(Object.fromEntries(new FormData(graph)), { source: "" });
  };
  canvas.onclick = ({ offsetX, offsetY }) => {
    const gaps = points.map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
    const nearest = gaps.reduce((best, gap, vertex) => (gap < gaps[best] ? vertex : best), 0);
    if (gaps[nearest] > 14) return;
    source.value = replay.names[nearest];
    request(shape);
  };
}

function stopAt(target) {
  pause();
  seek(target);
}

element("run").onclick = () => (timer === null ? play() : pause());
element("step").onclick = () => stopAt(position === steps.length ? 1 : position + 1);
element("reset").onclick = () => stopAt(0);
element("position").oninput = (event) => stopAt(Number(event.target.value));
window.onresize = resize;
load(data.replay);
if (data.live) goLive(data.live);
