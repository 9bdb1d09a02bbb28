export const flag = { type: "boolean" } as const;

/** Repeatable, with one value each time, so that it never swallows the inputs that follow. */
export const list = { type: "string", array: true, nargs: 1, requiresArg: true } as const;

export function single(name: string): { type: "string"; requiresArg: true; coerce: (value: unknown) => string } {
  const coerce = (value: unknown): string => {
    if (typeof value !== "string") throw new Error(`--${name} takes one value`);
    return value;
  };
  return { type: "string", requiresArg: true, coerce };
}
