/** One `--name` of a command. */
export interface Option {
  /** What stands for its value in the help, such as `FILE`. Absent for a switch. */
  readonly value?: string;
  readonly short?: string;
  readonly help: string;
}

/** The options that were given: text for one with a value, and true for a switch. */
export type Given = Readonly<Record<string, string | boolean | undefined>>;

/** One job of the `bytecast` command. */
export interface Command {
  readonly summary: string;
  /** The names of its arguments, all of which are required. */
  readonly operands: readonly string[];
  readonly options: Readonly<Record<string, Option>>;
  /** Does the job. To fail, it throws. */
  run(operands: readonly string[], options: Given): Promise<void>;
}

/** The command line is wrong, which exits with 2. Any other error exits with 1. */
export class UsageError extends Error {}
