import { codec, deserialize } from "bytecast";
import { apply } from "bytecast/patch";
import { SIDE, World } from "./world.js";

const COLORS = ["#e4572e", "#29a0b1", "#f3a712", "#8cb369"];

const canvas = document.querySelector("canvas") as HTMLCanvasElement;
const context = canvas.getContext("2d") as CanvasRenderingContext2D;

function show(id: string, text: string): void {
  (document.getElementById(id) as HTMLElement).textContent = text;
}

function draw({ tick, units }: World): void {
  const scale = canvas.width / SIDE;
  context.clearRect(0, 0, canvas.width, canvas.height);
  for (const { x, y, team, health } of units) {
    const size = 3 + health / 25;
    context.fillStyle = COLORS[team];
    context.fillRect(x * scale - size / 2, y * scale - size / 2, size, size);
  }
  show("status", `${units.length} units at tick ${tick}`);
}

let totals = { patches: 0, states: 0, json: 0 };
let since = performance.now();

/** Adds up what a tick took, and what it would have taken in the other two ways. */
function count(world: World, patch: ArrayBuffer): void {
  totals.patches += patch.byteLength;
  totals.states += codec(World).sizeOf(world);
  totals.json += new TextEncoder().encode(JSON.stringify(world)).length;
  const seconds = (performance.now() - since) / 1000;
  if (seconds < 1) return;
  for (const [id, bytes] of Object.entries(totals)) show(id, Math.round(bytes / seconds).toLocaleString("en"));
  totals = { patches: 0, states: 0, json: 0 };
  since = performance.now();
}

/** The first message is the whole state, and each later one a patch. The cure for any fault is to start again. */
function connect(): void {
  const socket = new WebSocket(`ws://${location.host}/`);
  let world: World | undefined;
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => {
    try {
      if (world) count(apply(World, world, data), data);
      else world = deserialize(World, data);
      draw(world);
    } catch (error) {
      socket.close();
      throw error;
    }
  };
  socket.onclose = () => {
    show("status", "Connecting…");
    setTimeout(connect, 1000);
  };
}

connect();
