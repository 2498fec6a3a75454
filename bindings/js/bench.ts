// Times the module beside native spandsp: bench.mjs PEER [SECONDS]. The audio is speech with a
// number every minute, as in the C bench. Both hear it from memory, in turns, by CPU time,
// once Node has compiled the module to its fastest code.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { about, Detector, generate } from "./src/index.js";

const SPEECH = "/usr/share/asterisk/sounds/en_US_f_Allison";
const NUMBER = "0316452789";
const [RATE, WARM_UP_ROUNDS, ROUNDS] = [8000, 40, 15];
const [peer, seconds = "1200"] = process.argv.slice(2);

interface Result {
  keys: string;
  cpuSeconds: number;
}

function speech(length: number): { samples: Int16Array; keys: string } {
  const files = readdirSync(SPEECH).filter((name) => name.endsWith(".wav"));
  const bodies = files.sort().map((name) => {
    const file = readFileSync(`${SPEECH}/${name}`);
    return file.subarray(file.indexOf("data") + 8);
  });
  const bytes = Buffer.alloc(2 * length, Buffer.concat(bodies));
  const samples = new Int16Array(bytes.buffer, bytes.byteOffset, length);
  const number = generate(`,${NUMBER}`, RATE, { onMs: 80, offMs: 80, pauseMs: 200 });
  let keys = "";
  for (let at = 5 * RATE; at + number.length <= length; at += 60.001 * RATE) {
    samples.set(number, Math.round(at));
    keys += NUMBER;
  }
  return { samples, keys };
}

function ours(packets: Int16Array[]): Result {
  const detector = new Detector(RATE);
  let keys = "";
  const before = process.cpuUsage();
  for (const packet of packets) {
    for (const { key } of detector.feed(packet)) keys += key;
  }
  const { user, system } = process.cpuUsage(before);
  detector.close();
  return { keys, cpuSeconds: (user + system) / 1e6 };
}

function theirs(samples: Int16Array, chunk: number): Result {
  const said = execFileSync(peer, [`${samples.length}`, `${chunk}`], { input: samples });
  const [keys, cpuSeconds] = said.toString().split(" ");
  return { keys, cpuSeconds: Number(cpuSeconds) };
}

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1];
}

const { samples, keys } = speech(Number(seconds) * RATE);
console.log(`Node ${process.version}, kernel ${about().kernel}, ${cpus()[0].model}`);
for (const [title, chunk] of [
  ["Speech, as a whole recording", samples.length],
  ["Speech, in packets of 20 ms", RATE / 50],
] as const) {
  const packets = Array.from({ length: Math.ceil(samples.length / chunk) }, (_, i) =>
    samples.subarray(i * chunk, (i + 1) * chunk),
  );
  for (let i = 0; i < WARM_UP_ROUNDS; i++) ours(packets);
  const rounds = Array.from({ length: ROUNDS }, () => [ours(packets), theirs(samples, chunk)]);
  if (rounds.some(([we]) => we.keys !== keys)) throw new Error(`${title}: we heard wrong keys`);
  const ratio = median(rounds.map(([we, they]) => they.cpuSeconds / we.cpuSeconds));
  const channels = Math.round(Number(seconds) / median(rounds.map(([we]) => we.cpuSeconds)));
  console.log(
    `${title}: ${ratio.toFixed(1)} times as fast as spandsp, ${channels} times real time`,
  );
}
