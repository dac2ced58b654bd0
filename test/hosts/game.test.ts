import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../support/tsc.js";
import { findChromium, NODE } from "./tools.js";

async function startServer(): Promise<string> {
  const command = ["--import", "tsx", "examples/game/server.ts", "0"];
  const server = spawn(NODE, command, { cwd: ROOT, stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void server.kill());
  for await (const line of createInterface(server.stdout)) return line.replace("Open ", "");
  throw new Error("the server did not start");
}

test("the game's page draws 500 moving units from patches, which take the fewest bytes", async () => {
  const address = await startServer();
  expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults = [];
  let [connections, frames] = [0, 0];
  page.on("pageerror", (error) => faults.push(error));
  page.on("websocket", (socket) => {
    connections++;
    socket.on("framereceived", () => frames++);
  });
  await page.goto(address, { timeout: 0 });

  const patience = { timeout: 120_000 };
  const picture = () => page.evaluate(() => document.querySelector("canvas").toDataURL());
  await expect.poll(() => page.textContent("#json"), patience).not.toBe("");
  const first = await picture();
  // By then some units have died, and others have joined.
  const enough = frames + 100;
  await expect.poll(() => frames, patience).toBeGreaterThan(enough);
  expect(await picture()).not.toBe(first);
  expect(await page.textContent("#status")).toMatch(/^500 units at tick \d+$/);

  const rates = await page.locator("td").allTextContents();
  const [patches, states, json] = rates.map((rate) => Number(rate.replaceAll(",", "")));
  expect([patches > 0, patches < states / 2, states < json / 2]).toEqual([true, true, true]);
  expect([faults, connections]).toEqual([[], 1]);
});
