// The report of `diff`, for people: what can break a customer, the other changes, the sizes, and else the bytes.
import { append } from "../collections/lists-by-key.js";
import type { ByteDifference, Change, ChangeKind, ComparedSlice, DiffReport, SymbolName } from "../index.js";
import { counted, shortened, sliceName, table } from "./report-wording.js";
import type { NameOf } from "./run-audit.js";

const SHOWN_FINDINGS = 20;
const SHOWN_ROWS = 5;
const SHOWN_BYTES = 10;
const NAME_WIDTH = 100;

const HEADINGS: Record<ChangeKind, string> = {
  slice: "Slices",
  linkage: "Kind of library",
  "minimum-os": "Minimum OS",
  "install-name": "Install name",
  "compatibility-version": "Compatibility version",
  export: "Exports",
  class: "Classes",
  category: "Categories",
  method: "Methods",
  header: "Headers and modules",
  resource: "Resources",
  library: "Libraries",
  import: "Imports",
  initializer: "Initializers",
  member: "Members",
};
const SIZES = { file: "file", code: "code", data: "data", zeroFill: "zero-fill", debugInfo: "debug info" } as const;

export function diffLines(report: DiffReport, whole: boolean, nameOf: NameOf): string[] {
  const { findings, changes, slices } = report;
  const writer = new DiffWriter(report, whole, nameOf);
  const resized = slices.filter(({ sizes }) => JSON.stringify(sizes.old) !== JSON.stringify(sizes.new));
  const blocks = [
    titled("Can break a customer:", writer.changeLines(findings, SHOWN_FINDINGS)),
    titled("Other changes:", writer.changeLines(changes, SHOWN_ROWS)),
    // What grew in one slice mostly grew in the others.
    resized.flatMap((slice, i) => writer.sizeLines(slice, i === 0 ? SHOWN_ROWS : 0)),
    whole || findings.length + changes.length === 0 ? titled("The bytes differ in:", writer.byteLines()) : [],
  ];
  return [...blocks.flatMap((block) => (block.length > 0 ? [...block, ""] : [])), diffSummary(report)];
}

export function diffSummary({ findings, changes, slices, files }: DiffReport): string {
  if (findings.length > 0) return `${counted(findings.length, "change")} can break a customer.`;
  const isSame = changes.length + files.length === 0 && slices.every(({ bytes }) => bytes.length === 0);
  return isSame ? "No differences." : "Nothing can break a customer.";
}

/** Its methods take the most rows that a list may have, unless the report is asked for whole. */
class DiffWriter {
  constructor(
    private readonly report: DiffReport,
    private readonly whole: boolean,
    private readonly nameOf: NameOf,
  ) {}

  changeLines(changes: readonly Change[], most: number): string[] {
    const groups = new Map<string, Change[]>();
    for (const change of changes) append(groups, `${HEADINGS[change.kind]} ${change.action}`, change);
    return [...groups].flatMap(([heading, group]) =>
      group.length === 1
        ? `  ${heading}: ${this.changeText(group[0])}`
        : [
            `  ${heading}:`,
            ...this.firstOf(group, most, (change) => this.changeText(change)).map((line) => `    ${line}`),
          ],
    );
  }

  sizeLines(slice: ComparedSlice, most: number): string[] {
    const { sizes, parts, symbols } = slice;
    const totals = (Object.keys(SIZES) as (keyof typeof SIZES)[])
      .filter((key) => sizes.old[key] !== sizes.new[key])
      .map(
        (key) => `${SIZES[key]} ${sizes.new[key].toLocaleString("en-US")} (${signed(sizes.new[key] - sizes.old[key])})`,
      );
    const rows = [parts, symbols].flatMap((list) =>
      (this.whole ? list : list.slice(0, most)).map((each) => [signed(each.new - each.old), this.name(each)]),
    );
    return [`Bytes${this.sliceText(slice)}: ${totals.join(", ")}`, ...table(rows, 1)];
  }

  byteLines(): string[] {
    const { slices, files } = this.report;
    const all = [
      ...slices.flatMap((slice) => slice.bytes.map((each) => ({ ...each, place: each.place + this.sliceText(slice) }))),
      ...files,
    ];
    return this.firstOf(all, SHOWN_BYTES, (each) => this.byteText(each)).map((line) => `  ${line}`);
  }

  private changeText(change: Change): string {
    const { kind, old, new: next, slices } = change;
    const what = [this.name(change), old === undefined ? "" : `${old} -> ${next}`].filter(Boolean).join(": ");
    const isPartial = kind !== "slice" && slices.length < this.report.slices.length;
    return isPartial ? `${what}  (${slices.map(sliceName).join(", ")})` : what;
  }

  private byteText({ place, section, offset, within, old, new: next }: ByteDifference): string {
    const where = [place, `${section} at 0x${offset.toString(16)}`, ...(within ? [`in ${this.name(within)}`] : [])];
    return where.join(", ") + (old === undefined ? "" : `: "${old}" -> "${next}"`);
  }

  private sliceText(slice: ComparedSlice): string {
    return this.report.slices.length > 1 ? ` (${sliceName(slice)})` : "";
  }

  private name(symbol: SymbolName): string {
    return this.whole ? this.nameOf(symbol) : shortened(this.nameOf(symbol), NAME_WIDTH);
  }

  private firstOf<T>(items: readonly T[], most: number, textOf: (item: T) => string): string[] {
    const rest = items.length - most;
    if (this.whole || rest <= 1) return items.map(textOf);
    return [...items.slice(0, most).map(textOf), `and ${rest.toLocaleString("en-US")} more (-v lists all)`];
  }
}

function titled(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines];
}

function signed(count: number): string {
  return count.toLocaleString("en-US", { signDisplay: "always" });
}
