// The page's controls. There is one session at a time: the keypad's, the microphone's or a file's.
import { Plan, plans } from "../src/index.js";
import { LINE_RATE, Line, play, tonesOf } from "./keypad.js";
import { type Microphone, openMicrophone } from "./microphone.js";
import { shownSeconds } from "./picture.js";
import { decode, RECORDING_RATE } from "./recording.js";
import { Session } from "./session.js";
import { complain, element, show } from "./view.js";

const KEYS = "123A456B789C*0#D";
const [FIRST_PLAN, FIRST_HOME] = ["hamnet-oe-2010", "OE6"];

const planChoice = element<HTMLSelectElement>("plan");
const homeChoice = element<HTMLSelectElement>("home");

let plan: Plan;
let session: Session | undefined;
let line: Line | undefined;
let microphone: Microphone | undefined;
let showing = false;

function showSoon(): void {
  if (showing) return;
  showing = true;
  requestAnimationFrame(() => {
    showing = false;
    show(session);
  });
}

/** Does what the user asked for, or says why it cannot be done. */
async function attempt(job: () => void | Promise<void>): Promise<void> {
  complain("");
  try {
    await job();
  } catch (error) {
    complain((error as Error).message);
  }
  showSoon();
}

function stopSources(): void {
  line?.stop();
  if (microphone) {
    microphone.onSamples = undefined;
    microphone.close();
    session?.end();
  }
  line = microphone = undefined;
  element("microphone").textContent = "Microphone";
  element("microphone").setAttribute("aria-pressed", "false");
}

/** With the microphone on, the keys reach it through the air. */
function dial(keys: string): void {
  const tones = tonesOf(keys, element<HTMLSelectElement>("fault").value);
  play(tones);
  if (microphone) return;
  line ??= new Line(new Session("Keys", plan, LINE_RATE), showSoon);
  session = line.session;
  line.send(tones);
}

/** AD1C could be keys too, so a text with letters is first tried as a callsign. */
function keysFor(text: string): string {
  try {
    return /\p{L}/u.test(text) ? plan.number(text) : text;
  } catch (error) {
    if (/^[0-9A-D*#,\s().-]+$/i.test(text)) return text;
    throw error;
  }
}

function dialTyped(): void {
  const keys = keysFor(element<HTMLInputElement>("number").value);
  if (!microphone) stopSources(); // a new call, and not the tail of the last
  dial(keys);
}

async function toggleMicrophone(): Promise<void> {
  if (microphone) return stopSources();
  const opened = await openMicrophone();
  stopSources();
  microphone = opened;
  session = new Session("Microphone", plan, opened.rate);
  opened.onSamples = (samples) => {
    session?.feed(samples);
    showSoon();
  };
  opened.onLost = () =>
    attempt(() => {
      stopSources();
      complain("The microphone has stopped. It may have been unplugged.");
    });
  element("microphone").textContent = "Stop listening";
  element("microphone").setAttribute("aria-pressed", "true");
}

function hearRecording(name: string, channels: Float32Array[]): void {
  stopSources();
  session = new Session(name, plan, RECORDING_RATE, channels);
  const first = session.tones.find((tone) => !tone.refusal) ?? session.tones[0];
  const end = (first?.start ?? 0) - 0.3 + shownSeconds(element("picture"));
  session.shownEnd = Math.min(end, session.spectrogram.seconds);
}

async function hearFile(file: File | undefined): Promise<void> {
  if (file) hearRecording(file.name, await decode(file));
}

function offer(choice: HTMLSelectElement, names: readonly string[], wanted: string): void {
  choice.replaceChildren(...names.map((name) => new Option(name, name, false, name === wanted)));
}

/** A recording is heard again under the new plan, and the microphone goes on under it. */
function choosePlan(): void {
  const { title, regions } = new Plan(planChoice.value);
  offer(homeChoice, regions, homeChoice.value || FIRST_HOME);
  element("home-label").hidden = !regions.length;
  element("plan-title").textContent = title;
  plan = new Plan(planChoice.value, { home: homeChoice.value || undefined });
  if (microphone) session = new Session("Microphone", plan, microphone.rate);
  else if (session?.recording) hearRecording(session.name, session.recording);
  else stopSources();
}

function connectDialling(): void {
  for (const key of KEYS) {
    const button = document.createElement("button");
    button.textContent = key;
    button.onclick = () => attempt(() => dial(key));
    element("keypad").append(button);
  }
  document.onkeydown = ({ key, target, repeat, ctrlKey, metaKey }) => {
    const typing = target instanceof Element && target.matches("input, select");
    const isKey = key?.length === 1 && KEYS.includes(key.toUpperCase());
    if (isKey && !typing && !repeat && !ctrlKey && !metaKey) void attempt(() => dial(key));
  };
  element("dial").onsubmit = (event) => {
    event.preventDefault();
    void attempt(dialTyped);
  };
  planChoice.onchange = homeChoice.onchange = () => attempt(choosePlan);
}

function connectListening(): void {
  const picker = element<HTMLInputElement>("file");
  element("microphone").onclick = () => attempt(toggleMicrophone);
  element("open").onclick = () => picker.click();
  picker.onchange = () => {
    const file = picker.files?.[0];
    picker.value = ""; // so that the same file can be chosen again
    void attempt(() => hearFile(file));
  };
  document.ondragover =
    document.ondragleave =
    document.ondrop =
      (event) => {
        event.preventDefault();
        document.body.classList.toggle("dragging", event.type === "dragover");
        if (event.type === "drop") void attempt(() => hearFile(event.dataTransfer?.files[0]));
      };
  element("position").oninput = () => {
    if (session) session.shownEnd = element<HTMLInputElement>("position").valueAsNumber;
    showSoon();
  };
}

void attempt(() => {
  offer(planChoice, plans(), FIRST_PLAN);
  choosePlan();
  connectDialling();
  connectListening();
  window.onresize = showSoon;
});
