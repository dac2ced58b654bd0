import { EncodeError, show } from "../../errors.js";
import { NOT_YET } from "../../runtime/callbacks.js";
import type { Field, ObjectSchema } from "../../runtime/model.js";
import { fieldSegment, within } from "../../runtime/paths.js";
import { type Coverage, hideField, hideUnknown } from "./backfill.js";
import { FunctionCalls } from "./computed-calls.js";
import type { Holders } from "./computed-views.js";
import { countMatches } from "./lengths.js";
import type { WriteState } from "./write-state.js";

/** What `plan/functions.ts` says of an object that has a `@computed` function. */
export interface FunctionPlan {
  readonly schema: ObjectSchema;
  readonly fields: readonly {
    readonly step: number;
    /** Writing the field may read an earlier function's result. */
    readonly looks: boolean;
    /** The functions, by their fields' indexes, without whose results it cannot be written. */
    readonly needs: readonly number[];
    /** For a function, why its field cannot leave a gap. */
    readonly obstacle: string | undefined;
    readonly coverage: Coverage | undefined;
  }[];
  readonly holders: Holders;
}

const WAITS = "reads a computed field that is known only later";

/** Tells the writer of one object which of its functions and checksums are known. Each index is that of a field. */
export class ComputedFields extends FunctionCalls {
  /** The field that is being written. */
  private current = 0;
  /** The functions and checksums whose gaps are not filled yet. */
  private readonly gaps: number[] = [];
  private hasFilled = false;

  /** `values` has the computed fields so far, as they will be read. The writer adds to it. */
  constructor(
    private readonly plan: FunctionPlan,
    owner: object,
    private readonly values: unknown[],
    state: WriteState,
  ) {
    super(plan.schema, owner, state, plan.holders);
  }

  override isWritten(field: Field): boolean {
    const index = this.schema.fields.indexOf(field);
    return index < this.current && !this.gaps.includes(index);
  }

  override finalValue(field: Field, mayRun: boolean): unknown {
    const index = this.schema.fields.indexOf(field);
    if (field.computed === true) return this.values[index] ?? NOT_YET;
    // A function that has been reached has met its condition, and so has a result or a gap.
    if (field.computed && (!field.when || index in this.results || this.gaps.includes(index)))
      return this.resultAsRead(field, mayRun);
    return this.isWritten(field) ? this.values[index] : NOT_YET;
  }

  /** Runs a function, unless it has a result. What it waited for last time may be known by now. */
  private tryOut(index: number): boolean {
    const { results } = this;
    for (let other = 0; other < results.length; other++) if (results[other] === NOT_YET) delete results[other];
    return this.resultOf(index) !== NOT_YET;
  }

  /** Moves on to a field that looks at earlier ones, and so tries the functions that wait again. */
  lookFrom(index: number): void {
    const { gaps, values, schema, plan } = this;
    this.current = index;
    for (const gap of gaps) {
      const field = schema.fields[gap];
      // A result that has computed fields of its own is final only once it is written.
      if (field.computed && !plan.holders.has(field.type) && this.tryOut(gap))
        values[gap] ??= this.resultAsRead(field, false);
    }
  }

  /** Throws unless the functions that give a field its key or its offset have their results. */
  require(index: number): void {
    const missing = this.plan.fields[index].needs.find((each) => this.values[each] === undefined);
    if (missing === undefined) return;
    const { name } = this.schema.fields[missing];
    throw new EncodeError(
      "callback",
      `expected ${name} to be known here, found that its function ${WAITS}; read other fields`,
    );
  }

  /** Makes the fields that are not known throw when they are read, among those that another function gets. */
  hideUnknown(schema: ObjectSchema, soFar: object): object {
    hideUnknown(schema, soFar);
    for (const gap of this.gaps)
      if (this.values[gap] === undefined) hideField(soFar, schema.fields[gap].name, "read other fields");
    return soFar;
  }

  /** Says whether a function or a checksum is known when its field is reached. If not, the writer leaves a gap. */
  isKnownAt(index: number): boolean {
    this.current = index;
    if (this.schema.fields[index].computed && this.tryOut(index)) return true;
    const { obstacle } = this.plan.fields[index];
    if (obstacle) throw new EncodeError("callback", `the function of @computed ${WAITS}, but ${obstacle}`);
    this.gaps.push(index);
    return false;
  }

  /** After the last step, says whether a field has a gap that can be filled now. The writer then fills it. */
  isDue(index: number): boolean {
    const { gaps, plan } = this;
    this.current = plan.fields.length;
    if (!gaps.includes(index)) return false;
    const { coverage } = plan.fields[index];
    const isCovered = (gap: number) =>
      gap !== index && coverage && plan.fields[gap].step >= coverage.first && plan.fields[gap].step <= coverage.last;
    if (coverage ? gaps.some(isCovered) : !this.tryOut(index)) return false;
    // A length that refers to a function which waits has left its count here.
    const [count, result] = [
      this.values[index],
      coverage ? undefined : this.resultAsRead(this.schema.fields[index], false),
    ];
    if (count !== undefined && !Object.is(count, result) && !countMatches(result, Number(count))) {
      const reason = `expected the function of @computed to give the length that refers to the field, ${count}, found ${show(result)}`;
      throw new EncodeError("length", reason);
    }
    gaps.splice(gaps.indexOf(index), 1);
    this.hasFilled = true;
    return true;
  }

  /** Says whether gaps are left after a round of `isDue`, and throws if another round would be in vain or a result was stale. */
  hasGaps(): boolean {
    const { gaps, hasFilled, schema } = this;
    this.hasFilled = false;
    this.current = schema.fields.length;
    if (gaps.length === 0) for (const check of this.checks) check();
    if (gaps.length === 0 || hasFilled) return gaps.length > 0;
    const { name } = schema.fields[gaps.find((gap) => schema.fields[gap].computed) as number];
    const never = 'a checksum that covers its own field, a computed "rest", or a length in a shared object';
    const reason = `expected the function of @computed to read only what can be known first, found that it reads ${never}`;
    throw within(new EncodeError("callback", `${reason}; break that circle`), fieldSegment(name));
  }
}
