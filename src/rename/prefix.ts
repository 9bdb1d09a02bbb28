// The prefix of a job that gives none, and the section names of private linker sets.
import { createHash } from "node:crypto";
import { type Resolution, Scope } from "../model/resolution.js";
import { cName } from "../patterns/c-prefix.js";

const RADIX = 36;
/** Two SDKs with one prefix would share their hidden code. With 41 bits, that takes about a million SDKs in one app. */
const DERIVED_LENGTH = 8;
const MACHO_SECTION_NAME_LENGTH = 16;

/** It depends on the kept names alone, so it stays the same while the API does, and differs between SDKs. */
export function derivePrefix({ names, columns }: Resolution, namePrefix: string): string {
  const kept: string[] = [];
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Kept) kept.push(cName(names.text(id), namePrefix));
  }
  return `h${digest(kept.sort().join("\0"), DERIVED_LENGTH)}_`;
}

/** A Mach-O section's name has 16 characters. One that would be longer ends in a digest in place of what is cut. */
export function privateSetName(set: string, prefix: string): string {
  if (!set.includes(",")) return prefix + set;
  const [segment, section] = set.split(",");
  const name = prefix + section;
  if (name.length <= MACHO_SECTION_NAME_LENGTH) return `${segment},${name}`;
  return `${segment},${name.slice(0, MACHO_SECTION_NAME_LENGTH - DERIVED_LENGTH)}${digest(name, DERIVED_LENGTH)}`;
}

function digest(text: string, length: number): string {
  const bits = createHash("sha256").update(text).digest().readUIntBE(0, 6);
  return (bits % RADIX ** length).toString(RADIX).padStart(length, "0");
}
