import { codec, configure, precompile, struct, u8 } from "bytecast";
import * as protobuf from "bytecast/protobuf";
import * as xml from "bytecast/xml";
import { Order } from "../classes/order.js";
import { report } from "../classes/report.js";
import { surveyCompression, surveyStreams } from "./transport.js";
import { surveyLimits, surveyRandomTypes, surveyText } from "./values.js";

export { configure };

/** Builds the order's codecs now. */
export function prepare(): void {
  precompile(Order);
  protobuf.codec(Order);
  xml.codec(Order, { indent: false });
}

/** Asks for the compiled engine by name, and says what came of it. */
export function insist(): string {
  try {
    return codec(struct({ id: u8 }), { engine: "compiled" }).engine;
  } catch (error) {
    return `${error.name} ${error.code}`;
  }
}

/** Uses every entry point but `bytecast/file` on the default engine, and returns what each gave. */
export async function survey() {
  return {
    classes: report({}),
    random: surveyRandomTypes(),
    text: surveyText(),
    limits: surveyLimits(),
    compression: await surveyCompression(),
    streams: await surveyStreams(),
  };
}
