// Reads a .tbd file, the text that an Apple SDK has in place of a dynamic library.
import { malformed } from "../../messages/errors.js";
import { readJsonStubs } from "./read-json.js";
import { readYamlStubs } from "./read-yaml.js";
import type { StubLibrary } from "./stub-library.js";

/** The library itself, and then those that it re-exports, if the file holds them too. */
export function readStubLibraries(text: string, place: string): StubLibrary[] {
  const libraries = /^\s*\{/.test(text) ? readJsonStubs(text, place) : readYamlStubs(text, place);
  if (libraries.length === 0) throw malformed(place, "it describes no library");
  return libraries;
}
