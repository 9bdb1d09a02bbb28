// Reads versions 1 to 4 of the .tbd format, which are YAML. Each document is a library, and its tag tells the version.
import { defineMappingTag, FAILSAFE_SCHEMA, loadAll, YAMLException } from "js-yaml";
import { malformed } from "../../messages/errors.js";
import { cpuNamed } from "../macho/cpu.js";
import { effectivePlatform } from "../macho/platform.js";
import { Fields, unknownVersion } from "./fields.js";
import { objCSymbols } from "./objc-symbols.js";
import type { StubLibrary, StubSection, StubTarget } from "./stub-library.js";

const TAG_PREFIX = "!tapi-tbd";
/** No .tbd file has this key, so a document can carry its tag under it. */
const TAG = "!tag";
const END_MARKER = /^\.\.\./m;
const LAST_YAML_VERSION = "4";
const VERSIONS_BY_TAG = new Map([1, 2, 3].map((version) => [`${TAG_PREFIX}-v${version}`, version]));

/** Before version 4: the platforms, as version 4 spells them, that are not called the same. */
const OLD_PLATFORMS = new Map([
  ["macosx", ["macos"]],
  ["iosmac", ["maccatalyst"]],
  ["zippered", ["macos", "maccatalyst"]],
]);

/** Every scalar stays text, so that version 1.10 does not become 1.1, nor a class named `No` a Boolean. */
const SCHEMA = FAILSAFE_SCHEMA.withTags(
  defineMappingTag<Record<string, unknown>>(TAG_PREFIX, {
    matchByTagPrefix: true,
    create: (tag) => Object.assign(Object.create(null) as Record<string, unknown>, { [TAG]: tag }),
    addPair: (mapping, key, value) => {
      mapping[String(key)] = value;
      return "";
    },
    has: (mapping, key) => Object.hasOwn(mapping, String(key)),
    keys: (mapping) => Object.keys(mapping),
    get: (mapping, key) => mapping[String(key)],
    identify: () => false,
  }),
);

export function readYamlStubs(text: string, place: string): StubLibrary[] {
  const documents = parse(text, place).filter((document) => document !== "" && document !== null);
  // Cut short at the end of a line, a file would otherwise pass for one with fewer symbols. The linkers refuse it too.
  if (documents.length > 0 && !END_MARKER.test(text)) throw malformed(place, 'it has no line "..." to end it');
  return documents.map((document, i) => {
    const fields = new Fields(document, place, documents.length > 1 ? `document ${i + 1}` : "the file");
    const tag = fields.has(TAG) ? fields.text(TAG) : `${TAG_PREFIX}-v1`;
    const version = VERSIONS_BY_TAG.get(tag);
    if (version !== undefined) return readBeforeVersion4(fields, version);
    const stated = tag === TAG_PREFIX ? fields.text("tbd-version") : tag;
    if (stated !== LAST_YAML_VERSION) throw unknownVersion(place, stated);
    return readVersion4(fields);
  });
}

function parse(text: string, place: string): unknown[] {
  try {
    // Aliases could multiply a small file, and no tool writes them.
    return loadAll(text, { schema: SCHEMA, maxAliases: 0 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    throw malformed(error.mark ? `${place}:${error.mark.line + 1}` : place, `it is not valid YAML: ${error.reason}`);
  }
}

function readVersion4(document: Fields): StubLibrary {
  const targetsOf = (fields: Fields): StubTarget[] =>
    fields.someTexts("targets").map((each) => fields.target("targets", each));
  const exports = ["exports", "reexports", "re-exports"].flatMap((key) => document.mappings(key));
  return {
    installName: document.text("install-name"),
    currentVersion: document.version("current-version"),
    targets: targetsOf(document),
    sections: [
      ...exports.map((each) => ({ targets: targetsOf(each), symbols: symbolsOf(each, 4), reexports: [] })),
      ...document
        .mappings("reexported-libraries")
        .map((each) => ({ targets: targetsOf(each), symbols: [], reexports: each.texts("libraries") })),
    ],
  };
}

/** These name one platform and list architectures. An Intel one stands for the platform's simulator. */
function readBeforeVersion4(document: Fields, version: number): StubLibrary {
  const platform = document.text("platform");
  const targetsOf = (fields: Fields): StubTarget[] =>
    fields.someTexts("archs").flatMap((architecture) =>
      (OLD_PLATFORMS.get(platform) ?? [platform]).map((name) => {
        const target = fields.target("archs", `${architecture}-${name}`);
        const cpu = cpuNamed(architecture);
        return cpu === undefined ? target : { architecture, platform: effectivePlatform(target.platform, cpu) };
      }),
    );
  return {
    installName: document.text("install-name"),
    currentVersion: document.version("current-version"),
    targets: targetsOf(document),
    sections: document.mappings("exports").map((each): StubSection => {
      return { targets: targetsOf(each), symbols: symbolsOf(each, version), reexports: each.texts("re-exports") };
    }),
  };
}

function symbolsOf(section: Fields, version: number): string[] {
  // The first two versions put C's underscore before Objective-C's names too.
  const bare = (key: string): string[] =>
    section.texts(key).map((name) => (version < 3 ? name.replace(/^_/, "") : name));
  return [
    ...["symbols", "weak-symbols", "weak-def-symbols", "thread-local-symbols"].flatMap((key) => section.texts(key)),
    ...objCSymbols(bare("objc-classes"), bare("objc-eh-types"), bare("objc-ivars")),
  ];
}
