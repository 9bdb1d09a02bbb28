// Property lists, in XML or binary form, as the `plist` package reads and writes them.
import type { PlistValue } from "plist";

export type { PlistValue };
export type Dictionary = Readonly<Record<string, PlistValue>>;

export function isDictionary(value: unknown): value is Dictionary {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** `contents` is the text of an XML property list, or the bytes of a binary one. Undefined if it is not well formed. */
export async function parsePropertyList(contents: string | Uint8Array): Promise<PlistValue | undefined> {
  const { parse } = await import("plist");
  // The XML parser reports faults on the console and reads on, and `plist` has no option to stop that.
  const { error: print } = console;
  console.error = (complaint: string): never => {
    throw new Error(complaint);
  };
  try {
    return parse(typeof contents === "string" ? contents.trim() : contents);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return undefined;
  } finally {
    console.error = print;
  }
}

/** As XML with the keys of each dictionary in order, like Apple's tools. */
export async function formatPropertyList(root: Dictionary): Promise<Uint8Array> {
  const { build } = await import("plist");
  // A binary property list can hold control characters, and XML cannot.
  return Buffer.from(`${build(withSortedKeys(root), { indent: "\t", invalidCharReplacement: "\ufffd" })}\n`);
}

function withSortedKeys(value: PlistValue): PlistValue {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isDictionary(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [key, withSortedKeys(value[key])]));
}
