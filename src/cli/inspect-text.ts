import { append } from "../collections/lists-by-key.js";
import type {
  BuildPath,
  ExportedSymbol,
  ImageIdentity,
  InitializerReport,
  InspectedSlice,
  InspectReport,
  Sizes,
} from "../index.js";
import { counted, shortened, table } from "./report-wording.js";

const FORMAT_NAMES = { macho: "Mach-O", elf: "ELF", coff: "COFF", wasm: "WebAssembly" } as const;
const SHOWN_ROWS = 20;
const NAME_WIDTH = 80;
/** As in /Users/name/project. */
const TREE_DEPTH = 3;
const SIZE_COLUMNS = [
  ["file", "file"],
  ["code", "code"],
  ["data", "data"],
  ["zeroFill", "zero-fill"],
  ["debugInfo", "debug info"],
] as const;

/** With initializers, the other lists give way to them, unless `whole` asks for everything. */
export function inspectionLines({ slices }: InspectReport, whole: boolean): string[] {
  return slices.flatMap((slice, i) => [
    ...(i > 0 ? [""] : []),
    ...heading(slice),
    ...(slice.initializers === undefined || whole ? contents(slice, whole) : []),
    ...(slice.initializers === undefined ? [] : initializerLines(slice.initializers)),
  ]);
}

function heading({ format, architecture, platforms, minimumOs, ...slice }: InspectedSlice): string[] {
  const kind = format === undefined ? "No objects" : `${FORMAT_NAMES[format]} ${architecture ?? ""}`.trimEnd();
  const systems = [...new Set([...platforms, ...Object.keys(minimumOs)])].map((name) =>
    Object.hasOwn(minimumOs, name) ? `${name} ${name === "Android" ? "API " : ""}${minimumOs[name]} or later` : name,
  );
  const { image } = slice;
  const counts = [
    image === undefined ? counted(slice.members.length, "member") : image.kind,
    counted(slice.exports.length, "export"),
    counted(slice.undefinedSymbols.length, image === undefined ? "undefined symbol" : "import"),
  ];
  const sizes = SIZE_COLUMNS.map(([key, label]) => `${label} ${slice.sizes[key].toLocaleString("en-US")}`);
  return [
    `${[kind, ...systems].join(", ")}: ${counts.join(", ")}`,
    ...(image === undefined ? [] : identityLines(image)),
    `Bytes: ${sizes.join(", ")}`,
  ];
}

function identityLines({
  path,
  kind,
  installName,
  currentVersion,
  compatibilityVersion,
  uuid,
  runPaths,
}: ImageIdentity): string[] {
  const versions =
    currentVersion === undefined ? "" : `, version ${currentVersion}, compatibility version ${compatibilityVersion}`;
  return [
    `File: ${path}`,
    ...(installName === undefined
      ? []
      : [`${kind === "dylib" ? "Install name" : "Soname"}: ${installName}${versions}`]),
    ...(uuid === undefined ? [] : [`ID: ${uuid}`]),
    ...(runPaths.length === 0 ? [] : [`Run paths: ${runPaths.join(", ")}`]),
  ];
}

function contents(slice: InspectedSlice, whole: boolean): string[] {
  const { image, members, exports, undefinedSymbols } = slice;
  const nameOf = ({ name }: { name: string }): string => (whole ? name : shortened(name, NAME_WIDTH));
  const cells = (sizes: Sizes): string[] => SIZE_COLUMNS.map(([key]) => sizes[key].toLocaleString("en-US"));
  const section = <T>(title: string, items: readonly T[], lines: (shown: readonly T[]) => string[]): string[] => {
    const shown = whole ? items : items.slice(0, SHOWN_ROWS);
    const rest = items.length - shown.length;
    if (items.length === 0) return [];
    return [
      "",
      title,
      ...lines(shown),
      ...(rest > 0 ? [`  and ${rest.toLocaleString("en-US")} more (-v lists all)`] : []),
    ];
  };
  // A linked image is its own only member.
  const byMember = <T extends { member: string }>(
    title: string,
    items: readonly T[],
    text: (item: T) => string,
  ): string[] =>
    section(title, items, (shown) => table(shown.map((item) => (image ? [text(item)] : [item.member, text(item)]))));
  const buildPaths = whole ? slice.buildPaths.map((each) => [each]) : byTree(slice.buildPaths);
  return [
    ...section("Libraries:", image?.libraries ?? [], (shown) =>
      table(shown.map(({ name, weak, reexported }) => [name + bracketed(weak && "weak", reexported && "re-exported")])),
    ),
    ...section("Members:", image ? [] : members, (shown) => {
      const rows = shown.map(({ member, kind, sizes }) => [
        ...cells(sizes),
        kind === undefined ? member : `${member} (${kind})`,
      ]);
      return table([SIZE_COLUMNS.map(([, label]) => label), ...rows], SIZE_COLUMNS.length);
    }),
    ...byMember("Exports:", exports, (symbol) => nameOf(symbol) + versionOf(symbol) + traits(symbol)),
    ...byMember(
      image ? "Imports:" : "Undefined symbols, each with the first member that needs it:",
      undefinedSymbols,
      (symbol) => {
        const { version, library, weak } = symbol;
        return `${nameOf(symbol)}${version ? `@${version}` : ""}${library ? ` (from ${library})` : ""}${bracketed(weak && "weak")}`;
      },
    ),
    ...byMember("Objective-C classes:", slice.classes, ({ name, superclass, isSwift }) => {
      return `${name}${superclass === undefined ? "" : ` : ${superclass}`}${bracketed(isSwift && "Swift")}`;
    }),
    ...byMember("Objective-C categories:", slice.categories, ({ extended, name, methods }) =>
      nameOf({ name: [`${extended}(${name})`, ...methods].join(" ") }),
    ),
    ...byMember(
      "Libraries that the objects ask for, each with the first that does:",
      slice.requestedLibraries,
      ({ kind, name }) => (kind === "framework" ? `${name}.framework` : name),
    ),
    ...byMember("Build paths:", buildPaths.map(pathRow), ({ text }) => text),
  ];
}

/** A library with debug info has a path for each of its sources, so those of one tree share a row. */
function byTree(paths: readonly BuildPath[]): BuildPath[][] {
  const groups = new Map<string, BuildPath[]>();
  for (const each of paths) append(groups, each.path.split(/[\\/]/, TREE_DEPTH + 1).join("/"), each);
  return [...groups.values()];
}

function pathRow(group: readonly BuildPath[]): { member: string; text: string } {
  const [{ member, path }, ...others] = group;
  const homes = new Set(group.flatMap(({ foundIn }) => foundIn));
  return {
    member,
    text: `${path}${others.length > 0 ? ` and ${counted(others.length, "more", "more")} like it` : ""}${bracketed(...homes)}`,
  };
}

function versionOf({ version, superseded }: ExportedSymbol): string {
  return version === undefined ? "" : `${superseded ? "@" : "@@"}${version}`;
}

function traits({ binding, hidden }: ExportedSymbol): string {
  return bracketed(binding !== "strong" && binding, hidden && "hidden");
}

function bracketed(...words: (string | false)[]): string {
  const shown = words.filter((word) => word !== false);
  return shown.length === 0 ? "" : ` [${shown.join(", ")}]`;
}

function initializerLines(initializers: readonly InitializerReport[]): string[] {
  if (initializers.length === 0) return ["", "No static initializers."];
  const rows = initializers.map(({ number, priority, section, member, source, name }) => [
    String(number),
    String(priority ?? (section === ".init" || section === ".preinit_array" ? section : "-")),
    source === undefined ? member : `${member} (${source})`,
    name,
  ]);
  const title = `${counted(initializers.length, "static initializer")}, in running order:`;
  return ["", title, ...table([["", "priority", "member (source)", "function"], ...rows], 2)];
}
