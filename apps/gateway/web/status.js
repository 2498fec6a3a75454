// The status page. All that comes from the gateway goes into textContent, so it stays text.
"use strict";

const POLL_MS = 200;
const TIMEOUT_MS = 4000; // a gateway that takes longer to answer counts as gone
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

// A row starts with an ellipsis if the keys before it were missed, or stand in a row that is full.
function showKey(card, key) {
  const list = card.querySelector(".keys");
  let row = [...list.children].find((each) => each.lastKey.stream === key.stream);
  const follows = row && (new Date(key.utc) - new Date(row.lastKey.utc)) / 1000 <= ROW_GAP_S;
  const full = follows && row.querySelector(".dialled").textContent.length >= MAX_KEYS_IN_ROW;
  const cut = full || card.missedKeys;
  if (!follows || cut) row = addRow(list, key, element("code", "dialled", cut ? "\u2026" : ""));
  card.missedKeys = false;
  row.lastKey = key;
  row.querySelector(".dialled").append(key.key);
}

// The gateway keeps only its latest keys, but counts them all. The count starts anew with it.
function noteMissedKeys(card, counted, received) {
  const known = counted < card.keysCounted ? 0 : (card.keysKnown ?? 0);
  card.missedKeys = received > 0 && counted > known + received;
  card.keysKnown = Math.max(counted, known + received);
  card.keysCounted = counted;
}

function showDecision(card, decision) {
  const routed = decision.status === "routed";
  const forwarded = decision.forwarded_from && `forwarded from ${decision.forwarded_from}`;
  const details = routed ? [forwarded, decision.kind, decision.via && `via ${decision.via}`] : [];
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

// Without news of a channel, its last level would be a lie.
function showState(card, state, dbfs) {
  const known = state !== "unknown" && state !== "stuck";
  const colour = { up: "good", unknown: "muted" }[state] ?? "bad";
  setText(card.querySelector(".state"), state);
  setText(card.querySelector(".peak"), known ? describeLevel(dbfs) : "no level");
  card.querySelector(".state").className = `state ${colour}`;
  if (!known) showAir(card, {});
  card.querySelector("meter").value = known ? (dbfs ?? -60) : -60;
}

function showAir(card, air) {
  const place = air.room ? `${air.linked_to}, room ${air.room}` : air.linked_to;
  setText(card.querySelector(".squelch"), air.squelch ? `squelch ${air.squelch}` : "");
  setText(card.querySelector(".sending"), air.sending ? "sending" : "");
  setText(card.querySelector(".linked"), air.linked_to ? `linked to ${place}` : "");
  setText(card.querySelector(".fault"), air.fault ?? "");
  card.querySelector(".squelch").classList.toggle("good", air.squelch === "open");
  card.querySelector(".fault").hidden = !air.fault;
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
  setText(part(".about"), `${channel.input}, ${streams}`);
  setText(part(".reason"), channel.reason);
  setText(part(".counts"), counts.map(([name, n]) => `${name.replaceAll("_", " ")}\u00a0${n}`).join(", "));
  part(".reason").hidden = !channel.reason;
  showAir(cards.get(channel.name), channel.air);
  showState(cards.get(channel.name), channel.state, channel.peak_dbfs);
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
  const keys = new Map();
  for (const { type, channel } of status.records)
    if (type === "key-down") keys.set(channel, (keys.get(channel) ?? 0) + 1);
  for (const { name, counts } of status.channels)
    noteMissedKeys(cards.get(name), counts.keys, keys.get(name) ?? 0);
  for (const record of status.records)
    if (cards.has(record.channel)) shows[record.type]?.(cards.get(record.channel), record);
  last = status.last;
}

async function poll() {
  let status;
  try {
    const reply = await fetch(`status.json?after=${last}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    status = await reply.json();
  } catch {
    status = null;
  }
  setTimeout(poll, status ? POLL_MS : 5 * POLL_MS);
  document.getElementById("offline").hidden = Boolean(status);
  document.body.classList.toggle("offline", !status);
  if (status) show(status);
  else for (const card of cards.values()) showState(card, "unknown");
}

poll();
