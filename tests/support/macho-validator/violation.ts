export interface Violation {
  /** A short name for the broken rule, such as `alt-entry-at-start`. */
  rule: string;
  message: string;
}

export type Report = (rule: string, message: string) => void;

/** One fault in a writer can break a rule 100,000 times; the first few tell the story. */
const MESSAGES_PER_RULE = 10;

/** A `Report` that appends to `violations`, naming `place` in each message. */
export function reportInto(violations: Violation[], place: string): Report {
  const counts = new Map<string, number>();
  return (rule, message) => {
    const count = (counts.get(rule) ?? 0) + 1;
    counts.set(rule, count);
    if (count <= MESSAGES_PER_RULE) violations.push({ rule, message: `${place}: ${message}` });
  };
}

/** Readers throw a RangeError at bytes they cannot follow. This turns it into a violation of `rule`. */
export function readOrReport<T>(rule: string, report: Report, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    report(rule, `cannot be read: ${error.message}`);
    return undefined;
  }
}

export function hex(value: number): string {
  return `${value < 0 ? "-" : ""}0x${Math.abs(value).toString(16)}`;
}
