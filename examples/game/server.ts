// 500 moving units, kept in step with patches:  npm run example:game [-- PORT]
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { deserialize, serialize } from "bytecast";
import { apply, diff } from "bytecast/patch";
import { buildSync } from "esbuild";
import { WebSocketServer } from "ws";
import { SIDE, Unit, World } from "./world.js";

const TICKS_A_SECOND = 20;

/** A client that is this many bytes behind is dropped. It connects again, and gets the whole state. */
const BACKLOG_LIMIT = 1 << 20;

let lastId = 0;

/** Its heading has no decorator, so it stays on the server. */
class Walker extends Unit {
  heading = Math.random() * 2 * Math.PI;

  constructor() {
    super();
    const id = ++lastId;
    Object.assign(this, { id, name: `unit ${id}`, team: id % 4, x: Math.random() * SIDE, y: Math.random() * SIDE });
  }

  step(): void {
    this.heading += (Math.random() - 0.5) * 0.4;
    this.x = (this.x + 0.3 * Math.cos(this.heading) + SIDE) % SIDE;
    this.y = (this.y + 0.3 * Math.sin(this.heading) + SIDE) % SIDE;
    if (Math.random() < 0.02) this.health = Math.max(0, this.health - 20);
  }
}

const world = { tick: 0, units: Array.from({ length: 500 }, () => new Walker()) };

/** What every client holds. */
const sent = deserialize(World, serialize(World, world));

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const script = buildSync({
  entryPoints: [beside("page.ts")],
  bundle: true,
  format: "esm",
  target: "es2022",
  write: false,
});
const files = new Map([
  ["/", ["text/html; charset=utf-8", readFileSync(beside("page.html"), "utf8")]],
  ["/page.js", ["text/javascript; charset=utf-8", script.outputFiles[0].text]],
]);

const server = createServer((request, response) => {
  const [type, text] = files.get(request.url ?? "") ?? [];
  response.writeHead(text ? 200 : 404, { "Content-Type": type ?? "text/plain" }).end(text ?? "Not found");
});

const sockets = new WebSocketServer({ server, maxPayload: 1 });
sockets.on("connection", (socket) => socket.on("error", () => socket.terminate()).send(serialize(World, sent)));
sockets.on("error", ({ message }) => {
  console.error(`${message}; choose another port, as in: npm run example:game -- 8081`);
  process.exit(1);
});

setInterval(() => {
  world.tick++;
  for (const unit of world.units) unit.step();
  world.units = world.units.filter(({ health }) => health > 0);
  while (world.units.length < 500) world.units.push(new Walker());

  const patch = diff(World, sent, world);
  apply(World, sent, patch);
  for (const socket of sockets.clients) {
    if (socket.bufferedAmount > BACKLOG_LIMIT) socket.terminate();
    else socket.send(patch);
  }
}, 1000 / TICKS_A_SECOND);

server.listen(Number(process.argv[2] ?? 8080), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
