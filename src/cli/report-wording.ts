// Phrases and layouts that the reports of inspect, order check and order suggest share.
import type { SliceIdentity } from "../index.js";

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

export function sliceName({ architecture = "no architecture", platforms }: SliceIdentity): string {
  return [architecture, ...platforms].join(" ");
}

/** "18 initializers in 2 slices" */
export function initializersIn(slices: readonly { initializerCount: number }[]): string {
  const total = slices.reduce((sum, { initializerCount }) => sum + initializerCount, 0);
  return counted(total, "initializer") + (slices.length > 1 ? ` in ${slices.length} slices` : "");
}

/** A template's name can fill a screen. Its start says most. */
export function shortened(name: string, width: number): string {
  return name.length > width ? `${name.slice(0, width - 3)}...` : name;
}

/** A wider cell pushes its own row aside, and not every other. */
const WIDEST_COLUMN = 72;

/** Pads cells into columns. The first `numbers` columns are aligned right. */
export function table(rows: readonly (readonly string[])[], numbers = 0): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach(
      ({ length }, column) => (widths[column] = Math.max(widths[column] ?? 0, Math.min(length, WIDEST_COLUMN))),
    );
  }
  const padded = (cell: string, column: number): string =>
    column < numbers ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => `  ${row.map(padded).join("  ")}`.trimEnd());
}
