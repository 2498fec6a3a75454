// The status page. All that comes from the gateway goes into textContent, so it stays text.
"use strict";

const POLL_MS = 200;
const MAX_ROWS = 6;
const ROW_GAP_S = 3; // a key after a longer pause starts a new row
const MAX_KEYS_IN_ROW = 64;
const cards = new Map();
let last = 0;

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Leaves an unchanged text alone, so that it can be selected.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function addRow(list, record, ...parts) {
  const time = new Date(record.utc).toLocaleTimeString([], { hourCycle: "h23" });
  const row = element("li", "");
  const body = element("div", "");
  body.append(...parts, element("span", "stream muted", record.stream));
  row.append(element("time", "muted", time), body);
  list.prepend(row);
  while (list.children.length > MAX_ROWS) list.lastChild.remove();
  return row;
}

function showKey(card, key) {
  const list = card.querySelector(".keys");
  let row = [...list.children].find((each) => each.lastKey.stream === key.stream);
  const pause = row && (new Date(key.utc) - new Date(row.lastKey.utc)) / 1000;
  const full = row?.querySelector(".dialled").textContent.length >= MAX_KEYS_IN_ROW;
  if (!row || full || pause > ROW_GAP_S) row = addRow(list, key, element("code", "dialled"));
  row.lastKey = key;
  row.querySelector(".dialled").append(key.key);
}

function showDecision(card, decision) {
  const routed = decision.status === "routed";
  const details = routed ? [decision.kind, decision.via && `via ${decision.via}`] : [];
  addRow(
    card.querySelector(".decisions"),
    decision,
    element("strong", routed ? "good" : "bad", routed ? decision.target : decision.status),
    element("code", "", decision.keys),
    element("span", "", [...details, decision.reason].filter(Boolean).join(", ")),
  );
}

function showNearMiss(card, miss) {
  const list = card.querySelector(".near-misses");
  addRow(list, miss, element("code", "", miss.key), element("span", "", miss.reason));
}

function describeLevel(dbfs) {
  if (dbfs === null) return "silent";
  return dbfs > -0.1 ? "clipping" : `${Math.round(dbfs)} dBFS`;
}

function showChannel(channel) {
  if (!cards.has(channel.name)) {
    const card = document.getElementById("channel").content.firstElementChild.cloneNode(true);
    cards.set(channel.name, document.getElementById("channels").appendChild(card));
  }
  const part = (name) => cards.get(channel.name).querySelector(name);
  const counts = Object.entries(channel.counts).filter(([, count]) => count);
  const streams = `${channel.streams} ${channel.streams === 1 ? "stream" : "streams"}`;
  setText(part(".name"), channel.name);
  setText(part(".state"), channel.state);
  setText(part(".about"), `${channel.input}, ${streams}`);
  setText(part(".reason"), channel.reason);
  setText(part(".peak"), describeLevel(channel.peak_dbfs));
  setText(part(".counts"), counts.map(([name, n]) => `${name.replaceAll("_", " ")}\u00a0${n}`).join(", "));
  part(".state").className = `state ${channel.state === "up" ? "good" : "bad"}`;
  part(".reason").hidden = !channel.reason;
  part("meter").value = channel.peak_dbfs ?? -60;
}

function showLinks(links) {
  const place = document.getElementById("links");
  if (place.children.length === links.length) return;
  const anchor = (link) => Object.assign(element("a", "", link.title), { href: `.${link.path}` });
  place.replaceChildren(...links.map(anchor));
}

function show(status) {
  const shows = { "key-down": showKey, decision: showDecision, "near-miss": showNearMiss };
  const names = new Set(status.channels.map((channel) => channel.name));
  for (const [name, card] of cards) if (!names.has(name) && cards.delete(name)) card.remove();
  status.channels.forEach(showChannel);
  showLinks(status.links);
  for (const record of status.records)
    if (cards.has(record.channel)) shows[record.type]?.(cards.get(record.channel), record);
  last = status.last;
}

async function poll() {
  let status;
  try {
    const reply = await fetch(`status.json?after=${last}`, { signal: AbortSignal.timeout(10000) });
    status = await reply.json();
  } catch {
    status = null;
  }
  setTimeout(poll, status ? POLL_MS : 5 * POLL_MS);
  document.getElementById("offline").hidden = Boolean(status);
  if (status) show(status);
}

poll();
