// Layout finer than objects: what --symbol-order-file and --section-order-file ask of a link.
import type { Ordering } from "../model/ordering.js";

export type { Movable, Ordering } from "../model/ordering.js";

/** Where both are given, the listed symbols come first. */
export interface LayoutOrder {
  readonly symbols?: Ordering;
  readonly sections?: Ordering;
}

interface LayoutFiles {
  readonly symbolOrderFile?: string;
  readonly sectionOrderFile?: string;
}

export async function readLayoutOrder({ symbolOrderFile, sectionOrderFile }: LayoutFiles): Promise<LayoutOrder> {
  if (symbolOrderFile === undefined && sectionOrderFile === undefined) return {};
  const { Ordering } = await import("../model/ordering.js");
  const { readSymbolOrder } = await import("./symbol-order-file.js");
  const { readSectionOrder } = await import("./section-order-file.js");
  const read = async (path: string | undefined, reader: typeof readSectionOrder): Promise<Ordering | undefined> =>
    path === undefined ? undefined : new Ordering(path, await reader(path));
  return {
    symbols: await read(symbolOrderFile, readSymbolOrder),
    sections: await read(sectionOrderFile, readSectionOrder),
  };
}
