import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { credentials, loadPackageDefinition, status } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { expect, onTestFinished, test } from "vitest";
import { proto, serve } from "../../examples/grpc.js";

test("a client built from toProto's output calls the example's server", async () => {
  const folder = mkdtempSync(join(tmpdir(), "bytecast-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "shop.proto"), proto);
  const { Shop } = loadPackageDefinition(loadSync(join(folder, "shop.proto"), { longs: Number })).shop.v1;
  const { server, address } = await serve();
  onTestFinished(() => server.forceShutdown());
  const client = new Shop(address, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  onTestFinished(() => client.close());
  const price = promisify(client.price.bind(client));

  const lines = [
    { sku: "tea", count: 2 },
    { sku: "cup", count: 1 },
  ];
  const placed = { seconds: 1_700_000_000, nanos: 5_000_000 };
  const expires = { seconds: 1_700_003_600, nanos: 5_000_000 };
  expect(await price({ lines, placed })).toEqual({ total: 21, expires });
  expect(await price({ lines, placed, coupon: "HALF" })).toEqual({ total: 10.5, expires });
  await expect(price({ lines: [{ sku: "hat" }] })).rejects.toMatchObject({ code: status.NOT_FOUND });
  // The count is a u16 on our side.
  await expect(price({ lines: [{ sku: "tea", count: 70_000 }] })).rejects.toThrow("Error deserializing request");
});
