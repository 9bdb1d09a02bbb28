import { GlobalSymbols, GlobalSymbolsBuilder } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import { summarize } from "./summarize.js";

const builder = new GlobalSymbolsBuilder();

/** The member with other contents, as if those had been read from its library. */
export function reloadMember(member: LoadedMember, contents: readonly Uint8Array[]): LoadedMember {
  const bytes = sharedBytes(contents.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const part of contents) {
    bytes.set(part, at);
    at += part.length;
  }
  builder.length = 0;
  const { summary, strings } = summarize(bytes, member.place, builder);
  const records = sharedInt32s(builder.length);
  records.set(builder.view(0));
  return { ...member, summary, bytes, globals: new GlobalSymbols({ records, strings }) };
}
