import { SchemaError } from "../src/errors.js";

// This runs just before reflect-metadata loads, which would fail without saying why.
if (!Object.isExtensible(Reflect) && !("getOwnMetadata" in Reflect)) {
  const cure = "load bytecast before they freeze, as in node --require bytecast --frozen-intrinsics";
  throw new SchemaError(
    "unsupported",
    `reflect-metadata cannot extend Reflect, since the intrinsics are frozen; ${cure}`,
  );
}
