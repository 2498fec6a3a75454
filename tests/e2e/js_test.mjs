// The npm package as its users call it. test_js.py runs this where the package is installed.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as td from "tonedial";

const ALL = "123A456B789C*0#D";
const text = (keys) => keys.map(({ key }) => key).join("");
const plan = new td.Plan("hamnet-oe-2010", { home: "OE6" });

function random(seed) {
  return (bound) => {
    seed = (seed * 48271) % 2147483647;
    return seed % bound;
  };
}

function interleaved(left, right) {
  const length = 2 * Math.max(left.length, right.length);
  return Int16Array.from({ length }, (_, i) => (i % 2 ? right : left)[i >> 1] ?? 0);
}

test("every encoding and kind of array is heard", async () => {
  for (const encoding of ["s16", "f32", "ulaw", "alaw"]) {
    const samples = td.generate(ALL, 44100, { encoding });
    const unaligned = Buffer.concat([Buffer.alloc(1), Buffer.from(samples.buffer)]).subarray(1);
    for (const given of [samples, samples.buffer, unaligned]) {
      assert.equal(text(await td.detect(given, 44100, { encoding })), ALL);
    }
  }
  const floats = td.generate(ALL, 8000, { encoding: "f32" });
  assert.equal(text(td.detect(Float64Array.from(floats), 8000)), ALL);
  assert.deepEqual(td.detect(new Int16Array(0), 8000), []);
});

test("keys, decisions and muted audio do not depend on the cuts", () => {
  for (let seed = 1; seed <= 8; seed++) {
    const next = random(seed * 7919);
    const keys = Array.from({ length: 12 }, () => "0123456789,"[next(11)]).join("");
    const audio = interleaved(td.generate(keys), td.generate("633210522223"));
    const options = { channels: 2 };
    const whole = [
      td.detect(audio, 8000, options),
      td.dial(audio, 8000, plan, options),
      [...td.mute(audio, 8000, options)],
    ];
    const streams = [
      new td.Detector(8000, options),
      new td.Dialler(plan, 8000, options),
      new td.Muter(8000, options),
    ];
    streams.forEach((stream, i) => {
      const got = [];
      for (let at = 0, length; at < audio.length; at += length) {
        length = 2 * next(next(2) ? 200 : 9000);
        got.push(...stream.feed(audio.subarray(at, at + length)));
      }
      got.push(...stream.flush());
      const ordered = i === 1 ? got.sort((a, b) => a.time - b.time || a.channel - b.channel) : got;
      assert.deepEqual(ordered.slice(2 * (stream.delay ?? 0)), whole[i], `seed ${seed}`);
    });
    assert.equal(text(whole[0].filter((key) => key.channel === 0)), keys.replaceAll(",", ""));
  }
});

test("channels come as a list, as frames, or one at a time", () => {
  const [left, right] = [td.generate("12"), td.generate("AB")];
  const keys = td.detect([left, right], 8000);
  assert.deepEqual(keys, td.detect(interleaved(left, right), 8000, { channels: 2 }));
  const detector = new td.Detector(8000, { channels: 2, keyDown: true });
  const told = detector.feed(right, { channel: 1 }).map((key) => [key.channel, key.key, key.ended]);
  assert.deepEqual(told.join(" "), "1,A,false 1,A,true 1,B,false 1,B,true");
});

test("a dialler tells of keys and of the number in progress, and its timers count samples", () => {
  const keys = [];
  const dialler = new td.Dialler(plan, 8000, { onKey: (key) => keys.push(key) });
  assert.deepEqual(dialler.feed(td.generate("5222")), []);
  assert.deepEqual([text(keys), dialler.dialled()], ["5222", "5222"]);
  const [call] = dialler.feed(new Int16Array(4 * 8000));
  assert.deepEqual([call.target, call.when, call.via, dialler.dialled()], ["OE6KB", "timer", null, ""]);
});

test("a plan is a name, a digit map, or a file's text as editors save it", () => {
  assert.ok(td.plans().includes("echolink"));
  assert.equal(new td.Plan("(1xx|9)").judge("1-23").target, "123");
  const file = "\uFEFFtonedial-plan = 1\r\ntitle = Grüße\r\n[rule a]\r\nkeys = 8x\r\nkind = room\r\n";
  assert.deepEqual([new td.Plan(file).title, new td.Plan(file).judge("81").kind], ["Grüße", "room"]);
  assert.throws(() => new td.Plan(`${file}nonsense`), { name: "ParseError", line: 6 });
});

test("a whole number is muted until its #", () => {
  const tone = (length) => Int16Array.from({ length }, (_, i) => 3000 * Math.sin(i));
  const audio = Int16Array.from([...td.generate("1"), ...tone(800), ...td.generate("#"), ...tone(8000)]);
  const muted = td.mute(audio, 8000, { wholeNumber: true });
  assert.ok(muted.subarray(0, 3200).every((sample) => sample === 0));
  assert.deepEqual(muted.subarray(-4000), audio.subarray(-4000));
  assert.deepEqual(td.mute(audio, 8000).subarray(1700, 2200), audio.subarray(1700, 2200));
});

test("bad input names its cause, and the engine goes on", () => {
  const samples = td.generate("1");
  for (const [job, name, message] of [
    [() => td.detect(samples, 100), "ArgumentError", /4000/],
    [() => td.detect(samples, 8000.5), "ArgumentError", /sample rate/],
    [() => td.detect(samples), "TypeError", /sample rate/],
    [() => td.detect([1, 2, 3], 8000), "TypeError", /Int16Array/],
    [() => td.detect(null, 8000), "TypeError", /Int16Array/],
    [() => td.detect(new Uint8Array(3), 8000), "ArgumentError", /whole frames/],
    [() => td.detect(samples, 8000, { encoding: "ulaw" }), "ArgumentError", /not ulaw/],
    [() => td.detect(samples.buffer, 8000, { encoding: "mp3" }), "ArgumentError", /mp3/],
    [() => td.detect(samples, 8000, { profile: "nobody" }), "NotFoundError", /nobody/],
    [() => new td.Detector(8000).feed(samples, { channel: 1 }), "ArgumentError", /no channel 1/],
    [() => new td.Detector(8000).feed([samples, samples]), "ArgumentError", /2 channels/],
    [() => td.generate(123), "TypeError", /keys/],
    [() => td.generate("1\0"), "ArgumentError", /NUL/],
    [() => td.generate("1", 8000, { levelDbm0: 5 }), "ArgumentError", /clip/],
    [() => td.generate(",".repeat(40000), 48000), "LimitError", /GiB/],
    [() => td.dial(samples, 8000, "echolink"), "TypeError", /Plan/],
    [() => plan.judge("12x"), "ParseError", /'X'/],
    [() => plan.judge("1".repeat(64)), "LimitError", /63/],
    [() => td.parseCallsign("VP2E/W1AW"), "AmbiguousError", /W1AW/],
    [() => td.mute(samples, 8000, { delayMs: 0 }), "ArgumentError", /delay/],
  ]) {
    assert.throws(job, { name, message }, `${job}`);
  }
  assert.equal(text(td.detect(samples, 8000)), "1");
});

test("what is closed refuses to work", () => {
  const own = new td.Plan("echolink");
  const [dialler, detector] = [new td.Dialler(own, 8000), new td.Detector(8000)];
  for (const it of [own, detector, detector]) it.close();
  for (const it of [dialler, detector]) assert.throws(() => it.feed(new Int16Array(8)), /close/);
});

test("a stream survives the growth of the engine's memory", () => {
  const [detector, samples] = [new td.Detector(8000), td.generate("12")];
  const first = detector.feed(samples.subarray(0, 2000));
  new td.Detector(8000, { channels: 20000 }).close();
  assert.equal(text([...first, ...detector.feed(samples.subarray(2000))]), "12");
});
