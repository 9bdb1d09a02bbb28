import type { ExportedSymbol, InitializerReport, InspectedSlice, InspectReport, Sizes } from "../index.js";
import { counted, shortened, table } from "./report-wording.js";

const FORMAT_NAMES = { macho: "Mach-O", elf: "ELF", coff: "COFF", wasm: "WebAssembly" } as const;
const SHOWN_ROWS = 20;
const NAME_WIDTH = 80;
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
  const systems = platforms.map((name) =>
    Object.hasOwn(minimumOs, name) ? `${name} ${minimumOs[name]} or later` : name,
  );
  const counts = [
    counted(slice.members.length, "member"),
    counted(slice.exports.length, "export"),
    counted(slice.undefinedSymbols.length, "undefined symbol"),
  ];
  const sizes = SIZE_COLUMNS.map(([key, label]) => `${label} ${slice.sizes[key].toLocaleString("en-US")}`);
  return [`${[kind, ...systems].join(", ")}: ${counts.join(", ")}`, `Bytes: ${sizes.join(", ")}`];
}

function contents({ members, exports, undefinedSymbols }: InspectedSlice, whole: boolean): string[] {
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
  return [
    ...section("Members:", members, (shown) => {
      const rows = shown.map(({ member, kind, sizes }) => [
        ...cells(sizes),
        kind === undefined ? member : `${member} (${kind})`,
      ]);
      return table([SIZE_COLUMNS.map(([, label]) => label), ...rows], SIZE_COLUMNS.length);
    }),
    ...section("Exports:", exports, (shown) =>
      table(shown.map((symbol) => [symbol.member, nameOf(symbol) + traits(symbol)])),
    ),
    ...section("Undefined symbols, each with the first member that needs it:", undefinedSymbols, (shown) =>
      table(shown.map((symbol) => [symbol.member, nameOf(symbol) + (symbol.weak ? " [weak]" : "")])),
    ),
  ];
}

function traits({ binding, hidden }: ExportedSymbol): string {
  const words = [...(binding === "strong" ? [] : [binding]), ...(hidden ? ["hidden"] : [])];
  return words.length === 0 ? "" : ` [${words.join(", ")}]`;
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
