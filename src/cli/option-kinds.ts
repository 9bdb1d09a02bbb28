/** Without `nargs`, yargs would read `--fatal-warnings=yes` as false, and take an input named `true` for a value. */
export const flag = { type: "boolean", nargs: 0 } as const;

/** Repeatable, with one value each time. yargs's own arrays refuse a value that begins with a dash. */
export const list = { type: "string", nargs: 1, coerce: (values: string | string[]) => [values].flat() } as const;

export function single(name: string): { type: "string"; nargs: 1; coerce: (value: unknown) => string } {
  const coerce = (value: unknown): string => {
    if (typeof value !== "string") throw new Error(`--${name} is given more than once`);
    return value;
  };
  return { type: "string", nargs: 1, coerce };
}

export function count(name: string): { type: "string"; nargs: 1; coerce: (value: unknown) => number } {
  const text = single(name);
  const coerce = (value: unknown): number => {
    const digits = text.coerce(value);
    if (!/^0*[1-9]\d*$/.test(digits)) throw new Error(`--${name} takes a whole number from 1 up, not "${digits}"`);
    return Number(digits);
  };
  return { ...text, coerce };
}

/** A repeatable `count`. */
export function counts(name: string): { type: "string"; nargs: 1; coerce: (values: unknown) => number[] } {
  const one = count(name);
  return { ...one, coerce: (values) => [values].flat().map(one.coerce) };
}
