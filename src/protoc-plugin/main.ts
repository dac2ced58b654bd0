#!/usr/bin/env node
import { buffer } from "node:stream/consumers";
import { DecodeError } from "../errors.js";
import { deserialize, serialize } from "../protobuf/index.js";
import { Request, Response } from "./descriptors.js";
import { generate } from "./generate.js";

// protoc-gen-bytecast. protoc or buf starts it, writes a request to its input, and reads the response from its output.

function refuse(reason: string): void {
  console.error(`${reason}. Run this plug-in through protoc or buf, as in: npx protoc --bytecast_out=src shop.proto`);
  process.exitCode = 1;
}

function answer(input: Uint8Array): void {
  try {
    process.stdout.write(serialize(Response, generate(deserialize(Request, input))));
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    refuse(`protoc-gen-bytecast cannot read its request: ${error.message}`);
  }
}

if (process.argv.length > 2 || process.stdin.isTTY) refuse("protoc-gen-bytecast makes classes from .proto files");
else buffer(process.stdin).then(answer);
