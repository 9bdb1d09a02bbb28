// Checks the values that a YAML or JSON parser has made of a .tbd file, and reads the spellings that its versions share.
import { ArweldError, malformed } from "../../messages/errors.js";
import { APPLE_PLATFORMS, parseVersion } from "../macho/platform.js";
import type { StubTarget } from "./stub-library.js";

const DEFAULT_VERSION = "1";
const TARGET = /^([^-]+)-(?:<(\d+)>|(.+))$/;

/** A mapping, and the way to it for messages, as in `exports[2]`. Keys that nobody asks for are passed over. */
export class Fields {
  private readonly values: Readonly<Record<string, unknown>>;

  constructor(
    value: unknown,
    readonly place: string,
    private readonly way: string,
  ) {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw malformed(place, `${way} is not a mapping of keys to values`);
    }
    this.values = value as Record<string, unknown>;
  }

  has(key: string): boolean {
    return Object.hasOwn(this.values, key) && this.values[key] !== "" && this.values[key] !== null;
  }

  text(key: string): string {
    const value = this.required(key);
    if (typeof value !== "string" && typeof value !== "number") throw this.fault(key, "is not a single value");
    return String(value);
  }

  /** Empty if the key is absent. */
  texts(key: string): string[] {
    const list = this.list(key);
    if (!list.every((item) => typeof item === "string")) throw this.fault(key, "is not a list of names");
    return list;
  }

  mapping(key: string): Fields {
    return new Fields(this.required(key), this.place, `"${key}" in ${this.way}`);
  }

  /** Empty if the key is absent. */
  mappings(key: string): Fields[] {
    return this.list(key).map((item, i) => new Fields(item, this.place, `entry ${i + 1} of "${key}" in ${this.way}`));
  }

  /** Packed as in a load command. A part that is too large for its field is cut down, as the linker does. */
  version(key: string): number {
    const text = this.has(key) ? this.text(key) : DEFAULT_VERSION;
    const version = parseVersion(text, "cut");
    if (version === undefined) throw this.fault(key, `is "${text}", which is no version`);
    return version;
  }

  /** From a spelling such as `arm64-ios-simulator`, or `arm64-<7>` with the platform's number. */
  target(key: string, spelling: string): StubTarget {
    const [, architecture, number, name] = TARGET.exec(spelling) ?? [];
    if (architecture === undefined) throw this.fault(key, `has "${spelling}", which is no target like arm64-ios`);
    return { architecture, platform: Number(number ?? APPLE_PLATFORMS.find(({ tbd }) => tbd === name)?.number ?? 0) };
  }

  /** The names under a key that must have some. */
  someTexts(key: string): string[] {
    this.required(key);
    return this.texts(key);
  }

  fault(key: string, what: string): ArweldError {
    return malformed(this.place, `"${key}" in ${this.way} ${what}`);
  }

  private required(key: string): unknown {
    if (!this.has(key)) throw malformed(this.place, `${this.way} has no "${key}"`);
    return this.values[key];
  }

  private list(key: string): unknown[] {
    const value = this.has(key) ? this.values[key] : [];
    if (!Array.isArray(value)) throw this.fault(key, "is not a list");
    return value;
  }
}

export function unknownVersion(place: string, version: string): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `it is in version ${version} of the .tbd format, and arweld reads 1 to 4 as YAML and 5 as JSON`,
    remedy: "Convert it with llvm-readtapi --filetype=tbd-v5, or pass an older SDK.",
  });
}
