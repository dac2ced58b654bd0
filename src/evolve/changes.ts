/** One difference between two versions of a type. */
export interface Change {
  /** The class and the field, under today's name if it has one. */
  readonly path: string;
  /** What changed, and the cure if it needs one. It is for people, and the wording may change. */
  readonly message: string;
  /** Old data can be read across this change without `migrate`. */
  readonly resolves: boolean;
  /** Every old value can be. If it resolves and this is false, as for a narrower number, those that fit can be. */
  readonly everyValue: boolean;
}

/**
 * Which old values survive a change: all, those that fit, those that do not hold a member or variant that is gone, or
 * none.
 */
export type Survivors = "all" | "fitting" | "others" | "none";

/** The changes that one resolution has met. */
export class Changes {
  readonly list: Change[] = [];
  /** The first that no value survives. */
  obstacle: Change | undefined = undefined;
  private readonly paths = new Set<string>();

  add(path: string, survivors: Survivors, message: string): void {
    const everyValue = survivors === "all";
    const change = { path, message, resolves: everyValue || survivors === "fitting", everyValue };
    if (survivors === "none") this.obstacle ??= change;
    this.list.push(change);
    this.paths.add(path);
  }

  /** Notes a difference between two described parts, unless something more has been said about the place. */
  addLayout(path: string, old: unknown, today: unknown): void {
    if (!this.paths.has(path) && JSON.stringify(old) !== JSON.stringify(today))
      this.add(path, "all", "the layout changed");
  }
}
