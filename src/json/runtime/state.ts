import type { Enclosing } from "../../runtime/instances.js";
import { countItems, type ItemCounter } from "../../runtime/limits.js";
import { GraphReading, GraphWriting } from "./graph.js";
import { DEFAULTS, type JsonSettings } from "./options.js";

/** The two ways between a type's values and JSON. */
export interface Mapping {
  /** Checks a value, and returns it as a parsed JSON value. */
  write(value: unknown, state: Writing): unknown;
  /** Checks a node that starts at `offset`, and returns its value. `marker` is a key that a union has read. */
  read(node: unknown, offset: number, state: Reading, marker?: string): unknown;
}

/** What both directions keep for one message. */
export class Progress {
  /** The objects around this place, up to the nearest shared one. */
  depth = 0;
  /** The nearest object that looks back at its fields. */
  enclosing: Enclosing | undefined = undefined;
  /** That object so far, if one in its current field wants it as a parent. */
  offered: object | undefined = undefined;

  constructor(readonly settings: JsonSettings) {}
}

/** The state of writing one message. */
export class Writing extends Progress {
  /** A full collection that finds no instance of a class also discards the code that V8 optimized for it. */
  static readonly sample = new Writing(DEFAULTS, false);

  /** The result holds something that `JSON.stringify` would change. */
  needsCare = false;
  private sharing: GraphWriting | undefined;

  /** With `isText` the result is only printed, so it may hold a Map in place of an object. */
  constructor(
    settings: JsonSettings,
    readonly isText: boolean,
  ) {
    super(settings);
  }

  get graph(): GraphWriting {
    this.sharing ??= new GraphWriting(this);
    return this.sharing;
  }
}

/** The state of reading one message. */
export class Reading extends Progress {
  static readonly sample = new Reading(DEFAULTS);

  itemsLeft: number = this.settings.maxItems;
  /** The `json` values have an allowance of their own. */
  readonly jsonItems: ItemCounter = { itemsLeft: this.settings.maxItems };
  private sharing: GraphReading | undefined;

  get graph(): GraphReading {
    this.sharing ??= new GraphReading(this);
    return this.sharing;
  }

  /** Counts one item against `maxItems`. */
  charge(offset: number): void {
    countItems(this, 1, this.settings.maxItems, offset);
  }

  /** Does what was left until after the root value. */
  finish(): void {
    this.sharing?.finish();
  }
}
