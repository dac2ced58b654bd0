import { EncodeError, show } from "../../errors.js";
import { type Computation, NOT_YET } from "../../runtime/callbacks.js";
import { sameValue } from "../../runtime/equality.js";
import type { Field, ObjectSchema } from "../../runtime/model.js";
import { normalizer } from "../../runtime/values.js";
import { type Foresight, type Holders, type Knowledge, Sight, type Viewed } from "./computed-views.js";
import type { WriteState } from "./write-state.js";

const RUNNING = Symbol("running");

/** One call of a function: what it saw, and what it gave or threw. */
interface Call {
  readonly field: Field;
  readonly sight: Sight;
  result?: unknown;
  error?: unknown;
}

/** For each message, the objects that functions have looked into before those were written. Each is worked out once. */
const foreseen = new WeakMap<WriteState, Map<object, FunctionCalls>>();

/** Runs the `@computed` functions of an object that has not been written, and keeps their results. */
export class FunctionCalls implements Knowledge, Foresight {
  /** By the index of the field. */
  protected readonly results: unknown[] = [];
  private readonly running: Field[] = [];
  /** The checks of the results that may rest on a stale value, for when every field is known. */
  protected readonly checks: (() => void)[] = [];

  constructor(
    protected readonly schema: ObjectSchema,
    private readonly owner: object,
    private readonly state: WriteState,
    private readonly holders: Holders,
  ) {}

  isWritten(_field: Field): boolean {
    return false;
  }

  finalValue(field: Field, mayRun: boolean): unknown {
    return typeof field.computed === "function" && !field.when ? this.resultAsRead(field, mayRun) : NOT_YET;
  }

  protected resultAsRead(field: Field, mayRun: boolean): unknown {
    const index = this.schema.fields.indexOf(field);
    if (!mayRun && (!(index in this.results) || this.results[index] === RUNNING)) return NOT_YET;
    const result = this.resultOf(index);
    const normalize = result !== NOT_YET && normalizer(field.type);
    return normalize ? normalize(result) : result;
  }

  /** What the function of the field at `index` gives, or `NOT_YET`. */
  resultOf(index: number): unknown {
    const { results, running } = this;
    const field = this.schema.fields[index];
    if (results[index] === RUNNING) {
      const names = [...running.slice(running.indexOf(field)), field].map(({ name }) => name).join(" reads ");
      throw new EncodeError("callback", `expected no circle of @computed functions, found that ${names}`);
    }
    if (index in results) return results[index];
    results[index] = RUNNING;
    running.push(field);
    results[index] = this.run(field);
    running.pop();
    return results[index];
  }

  foresee(schema: ObjectSchema, owner: object, field: Field, mayRun: boolean): unknown {
    const { state, holders } = this;
    const all = foreseen.get(state) ?? new Map<object, FunctionCalls>();
    let calls = all.get(owner);
    if (calls?.schema !== schema) {
      calls = new FunctionCalls(schema, owner, state, holders);
      foreseen.set(state, all.set(owner, calls));
    }
    const value = calls.finalValue(field, mayRun);
    return calls.checks.length > 0 ? NOT_YET : value;
  }

  /**
   * Views are cheap, but a view is not the object that it shows: it has no `#private` members, and is no key of a Map.
   * So a function that may have noticed is called again with fewer of them.
   */
  private run(field: Field): unknown {
    let call = this.call(field, "all");
    let before = call;
    for (const viewed of ["locked", "none"] as const) {
      if (call.result === NOT_YET || this.stands(call)) break;
      [before, call] = [call, this.call(field, viewed)];
    }
    if (call.error) throw call.error;
    // A call that ran to its end on views has shown which computed fields the function reads.
    const isBlind = before.error || before.sight.isBypassed;
    if (isBlind && call.result !== NOT_YET && call.sight.unfilled.length > 0)
      this.checks.push(() => this.confirm(call, before.sight.readsLocked()));
    return call.result;
  }

  /** Says whether the views of a call made no other difference than their final values. */
  private stands({ field, sight, result, error }: Call): boolean {
    if (!sight.hasViews) return true;
    if (error || sight.isBypassed) return false;
    if (sight.stale.length > 0) return !sight.callsMember || sight.readsLocked();
    const compute = field.computed as Computation;
    // A function may count its calls, as one that gives a sequence number does. So only one that could tell is called again.
    if (!compute.mayPassOn && !sight.callsMember && !sight.looksInside) return true;
    try {
      return sameValue(compute(this.owner), result);
    } catch {
      return false;
    }
  }

  /** Makes a call again, now that all is known. A field that was left out is not stale, unless it `wasRead`. */
  private confirm({ field, result, sight }: Call, wasRead: boolean): void {
    const again = this.call(field, sight.viewed);
    const stale = again.sight.unfilled.find(({ held }) => wasRead || held != null);
    if (!stale && !again.error && sameValue(again.result, result)) return;
    const { name, held } = stale ?? sight.unfilled[0];
    const reason = `expected the function of ${field.name} to see the final value of ${name}, found that it needs the object itself, which holds ${show(held)} there`;
    const cure = name[0] === "#" ? "make that field public" : "do not freeze or seal the object";
    this.state.refuse(new EncodeError("callback", `${reason}; ${cure}`));
  }

  private call(field: Field, viewed: Viewed): Call {
    const sight = new Sight(this.state, this.holders, this, viewed);
    const call: Call = { field, sight };
    try {
      call.result = (field.computed as (owner: object) => unknown)(
        sight.showObject(this.owner, [this.schema], this, field),
      );
    } catch (error) {
      call.error = error;
    }
    sight.loans.giveBack();
    if (!sight.stop) return call;
    if (sight.stop === NOT_YET) return { field, sight, result: NOT_YET };
    throw sight.stop;
  }
}
