// Reads version 5 of the .tbd format, which is JSON.
import { malformed } from "../../messages/errors.js";
import { Fields, unknownVersion } from "./fields.js";
import { objCSymbols } from "./objc-symbols.js";
import type { StubLibrary, StubTarget } from "./stub-library.js";

const JSON_VERSION = "5";

export function readJsonStubs(text: string, place: string): StubLibrary[] {
  const file = new Fields(parse(text, place), place, "the file");
  const version = file.text("tapi_tbd_version");
  if (version !== JSON_VERSION) throw unknownVersion(place, version);
  return [file.mapping("main_library"), ...file.mappings("libraries")].map(readLibrary);
}

function parse(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // V8 gives a position for most faults, and for the others quotes the text around them.
    const [, reason, position] = /^(.*?)(?: in JSON at position (\d+).*)?$/s.exec(error.message) ?? [];
    const line = position === undefined ? "" : `:${text.slice(0, Number(position)).split("\n").length}`;
    throw malformed(
      place + line,
      `it is not valid JSON: ${reason.replace(/ is not valid JSON$/, "").replace(/\s+/g, " ")}`,
    );
  }
}

function readLibrary(library: Fields): StubLibrary {
  const all = library.mappings("target_info").map((info) => info.target("target", info.text("target")));
  if (all.length === 0) throw library.fault("target_info", "lists no target");
  // An entry that names no targets is for all of them.
  const targetsOf = (entry: Fields): StubTarget[] =>
    entry.has("targets") ? entry.texts("targets").map((each) => entry.target("targets", each)) : all;
  const installName = library.mappings("install_names").at(0)?.text("name");
  if (installName === undefined) throw library.fault("install_names", "lists no name");
  const exports = ["exported_symbols", "reexported_symbols"].flatMap((key) => library.mappings(key));
  return {
    installName,
    currentVersion: (library.mappings("current_versions").at(0) ?? library).version("version"),
    targets: all,
    sections: [
      ...exports.map((entry) => ({ targets: targetsOf(entry), symbols: symbolsOf(entry), reexports: [] })),
      ...library
        .mappings("reexported_libraries")
        .map((entry) => ({ targets: targetsOf(entry), symbols: [], reexports: entry.texts("names") })),
    ],
  };
}

function symbolsOf(entry: Fields): string[] {
  return ["text", "data"]
    .flatMap((key) => (entry.has(key) ? entry.mapping(key) : []))
    .flatMap((segment) => [
      ...["global", "weak", "thread_local"].flatMap((key) => segment.texts(key)),
      ...objCSymbols(segment.texts("objc_class"), segment.texts("objc_eh_type"), segment.texts("objc_ivar")),
    ]);
}
