// Layout finer than objects: what --symbol-order-file and --section-order-file ask of a link.
import { type LayoutEntry, type LayoutOrder, Ordering } from "../model/ordering.js";
import { readSectionOrder } from "./section-order-file.js";
import { readSymbolOrder } from "./symbol-order-file.js";

interface LayoutFiles {
  readonly symbolOrderFile?: string;
  readonly sectionOrderFile?: string;
}

export async function readLayoutOrder({ symbolOrderFile, sectionOrderFile }: LayoutFiles): Promise<LayoutOrder> {
  return {
    symbols: await readOrdering(symbolOrderFile, readSymbolOrder),
    sections: await readOrdering(sectionOrderFile, readSectionOrder),
  };
}

async function readOrdering(
  path: string | undefined,
  read: (path: string) => Promise<LayoutEntry[]>,
): Promise<Ordering | undefined> {
  return path === undefined ? undefined : new Ordering(path, await read(path));
}
