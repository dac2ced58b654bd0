import type { Endian } from "../../codec.js";
import { type Code, js } from "../../codegen/code.js";
import { checkDepth, depthLimit } from "../../codegen/objects.js";
import type { Program } from "../../codegen/program.js";
import { reachable, weightOf } from "../../schema/graph.js";
import type { ListSchema, ObjectSchema, Schema } from "../../schema/model.js";
import type { BinarySettings } from "../index.js";
import { itemsMayBeEmpty } from "../lengths.js";

/** Where in a generated function some code goes. */
export interface Scope {
  readonly endian: Endian;
  /** How many objects enclose it within this function. */
  readonly depth: number;
  /** The locals that hold the enclosing object's earlier fields. */
  readonly earlier: readonly Code[];
  /** Its bytes are already accounted for: there is room on write, or input on read. */
  readonly covered: boolean;
  /** Inside a bit field: the local that takes its number on write, or the expression that gives it on read. */
  readonly bits?: Code;
}

/** An object up to this many nodes is spelled out in its parent. A larger one gets a function, which bounds the text. */
const INLINE_LIMIT = 48;

/** The state of generating one direction of one codec. */
export class Unit {
  /** Whether any code has asked for the ledger, which otherwise is never made. */
  private usesLedger = false;

  constructor(
    readonly program: Program,
    readonly root: Schema,
    readonly settings: BinarySettings,
  ) {}

  get ledger(): Code {
    this.usesLedger = true;
    return js`ledger`;
  }

  /** The scope at the top of a function. */
  top(endian: Endian): Scope {
    return { endian, depth: 0, earlier: [], covered: false };
  }

  inlines(schema: ObjectSchema): boolean {
    const weight = weightOf(schema);
    return weight <= INLINE_LIMIT || (schema === this.root && weight < Infinity);
  }

  /** Declares what a root routine passes down. Call it last, once all the code is generated. */
  preamble(newLedger: () => Code): Code {
    return js`const depth = 0, ledger = ${this.usesLedger ? newLedger() : undefined};`;
  }

  /** Makes the strings that an extensible object interns last only as long as `body`. */
  scopeInterned(schema: ObjectSchema, body: Code): Code {
    if (!reachable(schema).some(({ kind }) => kind === "interned")) return body;
    const kept = this.program.name("kept");
    return js`const ${kept} = ${this.ledger}.internedCount;
      ${body}
      ledger.forgetInterned(${kept});`;
  }

  /** Wraps the code for an item, so that one that turns out to be empty is counted. `offset` is given on read. */
  chargeEmpty(schema: ListSchema, item: Code, offset?: Code): Code {
    if (!itemsMayBeEmpty(schema)) return item;
    const start = this.program.name("start");
    return js`const ${start} = at;
      ${item}
      if (at === ${start}) ${this.ledger}.addEmptyItems(1, ${offset});`;
  }

  /** Checks the depth of an object that starts here. `offset` is given on read. */
  checkDepth(scope: Scope, offset?: Code): Code {
    return checkDepth(this.program, depthLimit(this.root, this.settings.maxDepth), scope.depth + 1, offset);
  }
}
