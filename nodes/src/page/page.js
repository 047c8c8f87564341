
"use strict";
// Names and messages only ever reach the page as text: through textContent, or drawn on a canvas.

const STICK_PERIOD_MS = 50;
const OFFLINE_AFTER_MS = 1500;
const DEAD_ZONE = 0.15;
const KEYS = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, 1], ArrowRight: [0, -1] };

const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

let socket = null;
let beat = 0;
let heardAt = -Infinity;
let state = null;
let network = { routes: [], places: [] };
let frame = null;
let noticeNumber = null;
// The odometry's path, and the places named on it, while a route is recorded.
let lesson = null;
// The route whose way back is being recorded.
let returning = null;

// The link

function connect() {
  socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}/socket${location.search}`);
  socket.onopen = () => send({ do: "next_frame" });
  socket.onclose = () => {
    heardAt = -Infinity;
    setTimeout(connect, 1000);
  };
  socket.onmessage = async ({ data }) => {
    if (data instanceof Blob) {
      // It is drawn with the next state, which has its markers.
      const newer = await createImageBitmap(data).catch(() => null);
      frame?.close();
      frame = newer;
      return send({ do: "next_frame" });
    }
    const message = JSON.parse(data);
    if (message.network) {
      network = message.network;
      showPlaces();
    } else if (message.state) {
      ({ beat, state } = message);
      heardAt = performance.now();
      show();
    }
  };
}

function send(request) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

const order = (order) => send({ do: "order", order, beat });

setInterval(() => {
  const isOffline = performance.now() - heardAt > OFFLINE_AFTER_MS;
  document.body.classList.toggle("offline", isOffline);
  if (isOffline) {
    byId("status").textContent = "No link to the robot. STOP cannot reach it.";
    letGo();
  }
  // It also tells the robot that the page is still there.
  send({ do: "next_frame" });
}, 500);

// The stick

let thumb = null;
const keysDown = new Set();

function stickPosition() {
  if (thumb || !keysDown.size) return thumb;
  return [0, 1].map((axis) => [...keysDown].reduce((sum, key) => sum + KEYS[key][axis], 0));
}

function passStickOn() {
  const position = stickPosition();
  byId("stick").classList.toggle("held", position !== null);
  const [ahead, left] = position ?? [0, 0];
  byId("knob").style.transform = `translate(${-75 * left}%, ${-75 * ahead}%)`;
  // A thumb is never exactly straight, and a robot should be.
  const eased = (share) => (Math.sign(share) * Math.max(0, Math.abs(share) - DEAD_ZONE)) / (1 - DEAD_ZONE);
  if (position) send({ do: "stick", ahead: eased(ahead), left: eased(left), beat });
}

function letGo() {
  if (stickPosition()) send({ do: "let_go" });
  thumb = null;
  keysDown.clear();
  passStickOn();
}

function moveThumb({ clientX, clientY }) {
  const { left, top, width } = byId("stick").getBoundingClientRect();
  const offset = [top + width / 2 - clientY, left + width / 2 - clientX].map((pixels) => pixels / (0.35 * width));
  thumb = offset.map((share) => share / Math.max(1, Math.hypot(...offset)));
}

byId("stick").onpointerdown = (event) => {
  byId("stick").setPointerCapture(event.pointerId);
  moveThumb(event);
};
byId("stick").onpointermove = (event) => thumb && moveThumb(event);
byId("stick").onlostpointercapture = letGo;
byId("stick").oncontextmenu = (event) => event.preventDefault();
addEventListener("blur", letGo);
document.addEventListener("visibilitychange", letGo);
addEventListener("keydown", (event) => {
  if (byId("ask").open || !(event.key in KEYS)) return;
  event.preventDefault();
  if (!event.repeat) keysDown.add(event.key);
});
addEventListener("keyup", ({ key }) => (keysDown.size === 1 && keysDown.has(key) ? letGo() : keysDown.delete(key)));
setInterval(passStickOn, STICK_PERIOD_MS);

// The buttons

function ask(title, suggestion, offersDock, then) {
  letGo();
  byId("ask-title").textContent = title;
  byId("ask-name").value = suggestion;
  byId("ask-dock").checked = false;
  byId("ask-dock-row").hidden = !offersDock;
  byId("ask-form").onsubmit = (event) => {
    event.preventDefault();
    byId("ask").close();
    then(byId("ask-name").value.trim(), byId("ask-dock").checked);
  };
  byId("ask").showModal();
  byId("ask-name").select();
}

function stop() {
  letGo();
  send({ do: "stop" });
}

function newRouteName() {
  let number = network.routes.length + 1;
  while (network.routes.some(({ name }) => name === `route ${number}`)) number++;
  return `route ${number}`;
}

// A stop does not wait for the finger to lift.
byId("stop").onpointerdown = byId("stop").onclick = stop;
byId("release").onclick = () => order("release");
byId("pause").onclick = () => order(state.status?.is_paused && !state.status.reason ? "resume" : "pause");
byId("record").onclick = () => {
  returning = null;
  order("record");
};
byId("discard").onclick = () => confirm("Discard this recording?") && order("cancel");
byId("undo").onclick = () => confirm("Undo the last save or edit?") && order("undo");
byId("save").onclick = () => ask("The route's name", returning ?? newRouteName(), false, (save) => order({ save }));
byId("name").onclick = () =>
  ask("This place's name", "", true, (name, isDock) => {
    if (lesson) lesson.naming = { name, at: state.odometry };
    order(isDock ? { name_dock: name } : { name_place: name });
  });
byId("ask-cancel").onclick = () => byId("ask").close();
for (const canvas of document.querySelectorAll("canvas")) canvas.onclick = () => canvas.classList.toggle("large");

// What is shown

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const isIn = (name) => state?.status?.states.includes(name) ?? false;

function headline() {
  const { status, trip, robot } = state;
  if (state.is_stopped) return "Stopped";
  if (!status) return "The forager is not running";
  if (status.is_paused) return status.reason ? `Paused: ${status.reason}` : "Paused";
  if (isIn("Record")) return status.reason ? `Recording, but ${status.reason}` : `Recording: ${lesson.metres.toFixed(1)} m`;
  if (isIn("GoTo")) {
    const doing = { Find: "Looking round", Dock: "Docking", Wait: "Waiting", Blocked: "Blocked" }[status.states.at(-1)] ?? "Driving";
    if (!trip) return doing;
    const left = trip.metres === null ? "" : `: ${trip.metres.toFixed(0)} m, ${minutes(trip.seconds)} left`;
    return `${doing} for ${trip.place}${left}`.replace("Driving for", "Driving to");
  }
  if (status.states.length && !isIn("Sleep")) return status.states.slice(1).join(" › ");
  return robot ? `Ready, on ${robot.route}` : "Ready";
}

function minutes(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function followLesson() {
  if (!isIn("Record")) return (lesson = null);
  lesson ??= { path: [state.odometry], places: [], metres: 0 };
  const [x, y] = lesson.path.at(-1);
  const step = Math.hypot(state.odometry[0] - x, state.odometry[1] - y);
  if (step > 0.1) {
    lesson.path.push(state.odometry);
    lesson.metres += step;
  }
}

function show() {
  document.body.classList.remove("offline");
  followLesson();
  byId("status").textContent = headline();
  const { number, success, message } = state.notice;
  // One from before the page was opened is no news.
  if (noticeNumber !== null && number !== noticeNumber) {
    Object.assign(byId("notice"), { textContent: message.replaceAll("`", '"'), className: success ? "" : "bad" });
    if (lesson?.naming && success) lesson.places.push(lesson.naming);
    if (lesson) lesson.naming = null;
  }
  noticeNumber = number;

  const isDriving = isIn("GoTo") || isIn("RepeatPath");
  for (const id of ["save", "discard"]) byId(id).hidden = !lesson;
  for (const id of ["record", "undo"]) Object.assign(byId(id), { hidden: !!lesson, disabled: isDriving });
  byId("release").hidden = !state.is_stopped;
  Object.assign(byId("pause"), { hidden: state.is_stopped, disabled: !isDriving });
  byId("pause").textContent = state.status?.is_paused && !state.status.reason ? "Resume" : "Pause";
  for (const button of byId("places").children) {
    button.disabled = !!lesson || state.is_stopped;
    button.classList.toggle("goal", button.dataset.place === state.trip?.place);
  }
  showHealth();
  drawCamera();
  drawNetwork();
}

function showPlaces() {
  const buttons = network.places.map(({ name, is_dock }) => {
    const button = element("button", is_dock ? `${name} (dock)` : name);
    button.dataset.place = name;
    button.onclick = () => order({ go_to: name });
    return button;
  });
  byId("places").replaceChildren(...buttons);
  byId("no-places").hidden = buttons.length > 0;
}

let shownHealth = "";

function showHealth() {
  const item = ({ name, level, message }) => [`${name.replace(/^.*\//, "")}: ${message}`, ["", "warning"][level] ?? "error"];
  const groups = new Set(network.routes.map(({ group }) => group)).size;
  const problems = [
    ...state.diagnostics.filter(({ level }) => level > 0).map(item),
    ...(groups > 1 ? [[`The routes fall into ${groups} networks that are not joined; name one place on two of them.`, "warning"]] : []),
    ...network.routes.flatMap(({ name, weak }) => weak.map(({ remedy }) => [`${name}: ${remedy}`, "warning"])),
    ...network.routes.filter(({ is_one_way }) => is_one_way).map(({ name }) => [`${name} goes one way. From its end: `, "warning", name]),
  ].slice(0, 50);
  const well = state.diagnostics.filter(({ level }) => level === 0).map(item);
  // Rebuilding the lists would swallow a tap on one of their buttons.
  if (shownHealth === (shownHealth = JSON.stringify([problems, well]))) return;
  const listed = ([text, className, oneWay]) => {
    const line = element("li", text, className);
    if (oneWay) {
      line.appendChild(element("button", "Record the way back")).onclick = () => {
        if (lesson) return;
        returning = oneWay;
        order({ record_return: oneWay });
      };
    }
    return line;
  };
  byId("problems").replaceChildren(...problems.map(listed));
  byId("well").replaceChildren(...well.map(listed));
  byId("well-count").textContent = `${well.length} of ${state.diagnostics.length} nodes are well`;
}

function trace(pen, points, style, width) {
  Object.assign(pen, { strokeStyle: style, lineWidth: width, lineJoin: "round", lineCap: "round" });
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  // A weak end has no length, and shows as a dot.
  if (points.length) pen.lineTo(points.at(-1)[0] + 0.1, points.at(-1)[1]);
  pen.stroke();
}

function label(pen, text, [x, y], style, halo) {
  Object.assign(pen, { font: "600 24px system-ui", textAlign: "center", fillStyle: style, strokeStyle: halo, lineWidth: 5 });
  const half = Math.min(pen.measureText(text).width, 200) / 2;
  const at = [Math.min(Math.max(x, half + 4), pen.canvas.width - half - 4), Math.max(y, 24), 200];
  pen.strokeText(text, ...at);
  pen.fillText(text, ...at);
}

function drawCamera() {
  const canvas = byId("camera");
  if (!frame) return;
  if (canvas.width !== frame.width || canvas.height !== frame.height) Object.assign(canvas, { width: frame.width, height: frame.height });
  const pen = canvas.getContext("2d");
  pen.drawImage(frame, 0, 0);
  for (const { id, corners, is_recognised } of state?.markers ?? []) {
    const outline = corners.map(([x, y]) => [x * canvas.width, y * canvas.height]);
    const style = is_recognised ? "#3ddc73" : "#ffd23f";
    trace(pen, [...outline, outline[0]], style, 4);
    label(pen, is_recognised ? `${id} ✓` : id, [(outline[0][0] + outline[2][0]) / 2, Math.min(...outline.map(([, y]) => y)) - 8], style, "#000");
  }
}

function drawNetwork() {
  const canvas = byId("network");
  const pen = canvas.getContext("2d");
  // A lesson is in the odometry's frame, so it is drawn alone.
  const routes = lesson ? [{ path: lesson.path, weak: [] }] : network.routes;
  const places = lesson ? lesson.places : network.places;
  const robot = lesson ? { pose: state.odometry, is_sure: true, way: [] } : state.robot;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  if (!routes.length) return label(pen, "No routes yet", [200, 158], colour("faint"), colour("card"));

  const points = routes.flatMap(({ path }) => path);
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => points.reduce((best, at) => pick(best, at[axis]), points[0][axis])));
  const scale = Math.min((canvas.width - 70) / (high[0] - low[0]), (canvas.height - 80) / (high[1] - low[1]), 70);
  const placed = ([x, y]) => [canvas.width / 2 + (x - (low[0] + high[0]) / 2) * scale, canvas.height / 2 + 8 - (y - (low[1] + high[1]) / 2) * scale];

  for (const { path } of routes) trace(pen, path.map(placed), colour("route"), 5);
  for (const { path } of routes.flatMap(({ weak }) => weak)) trace(pen, path.map(placed), colour("weak"), 11);
  if (robot) trace(pen, robot.way.map(placed), colour("way"), 6);
  for (const { name, at } of places.slice(0, 100)) {
    const [x, y] = placed(at);
    trace(pen, [[x, y]], colour("ink"), 13);
    label(pen, name, [x, y - 14], colour("ink"), colour("card"));
  }
  if (robot) {
    const [x, y] = placed(robot.pose);
    const arrow = [[0, 19], [2.5, 15], [Math.PI, 5], [-2.5, 15], [0, 19]];
    trace(pen, arrow.map(([angle, radius]) => [x + radius * Math.cos(robot.pose[2] + angle), y - radius * Math.sin(robot.pose[2] + angle)]), colour("way"), 3);
    pen.fillStyle = colour(robot.is_sure ? "way" : "card");
    pen.fill();
  }
}

connect();
