// Reads the export trie of a linked image. A node holds the facts of the symbol that ends there, if one does, and then
// its edges, each with the next bytes of the name and the offset of the child.
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import { Cursor } from "../cursor.js";

const EXPORT_SYMBOL_FLAGS_KIND_MASK = 0x03;
const EXPORT_SYMBOL_FLAGS_KIND_THREAD_LOCAL = 0x01;
const EXPORT_SYMBOL_FLAGS_WEAK_DEFINITION = 0x04;
const EXPORT_SYMBOL_FLAGS_REEXPORT = 0x08;

/** Names share their beginnings, so a crafted trie could spell far more than memory holds. Real ones stay below 10. */
const MAX_EXPANSION = 64;
const ALWAYS_ALLOWED_BYTES = 2 ** 24;
const WHAT = "the export trie";

export interface ImageExport {
  /** With its underscore. */
  readonly name: string;
  readonly weak: boolean;
  readonly threadLocal: boolean;
  /** From the image's header. Undefined for a symbol that another library defines. */
  readonly offset?: number;
  /** For a symbol that another library defines: that library's ordinal, and the symbol's name there. */
  readonly reexported?: { readonly ordinal: number; readonly name: string };
}

/** A node to visit. Its name is the first `prefixLength` bytes of the current one, and then its edge's label. */
interface Edge {
  readonly node: number;
  readonly prefixLength: number;
  readonly labelStart: number;
  readonly labelEnd: number;
}

export function readExportTrie(bytes: Uint8Array, place: string): ImageExport[] {
  if (bytes.length === 0) return [];
  const trie = bufferOf(bytes);
  const cursor = new Cursor(bytes, place, WHAT);
  // No two nodes of a tree share a byte. That bounds a name's length, and ends a walk that goes in a circle.
  let unread = bytes.length;
  const name = Buffer.allocUnsafe(bytes.length);
  let allowance = Math.max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * bytes.length);
  const exports: ImageExport[] = [];
  const pending: Edge[] = [{ node: 0, prefixLength: 0, labelStart: 0, labelEnd: 0 }];
  for (let edge = pending.pop(); edge !== undefined; edge = pending.pop()) {
    const { node, prefixLength, labelStart, labelEnd } = edge;
    const length = prefixLength + labelEnd - labelStart;
    if (node >= bytes.length) throw malformed(place, `an edge of ${WHAT} leads outside it`);
    for (let i = labelStart; i < labelEnd; i++) name[prefixLength + i - labelStart] = bytes[i];

    cursor.offset = node;
    const terminalSize = cursor.uleb128();
    const terminal = cursor.offset;
    cursor.skip(terminalSize);
    if (terminalSize > 0) {
      if ((allowance -= length) < 0) throw malformed(place, `the names in ${WHAT} are impossibly long`);
      const facts = new Cursor(bytes, place, WHAT, terminal, cursor.offset);
      exports.push(readTerminal(trie, facts, name.toString("utf8", 0, length)));
    }
    for (let children = cursor.byte(); children > 0; children--) {
      const start = cursor.offset;
      const end = skipString(trie, cursor);
      pending.push({ node: cursor.uleb128(), prefixLength: length, labelStart: start, labelEnd: end });
    }
    if ((unread -= cursor.offset - node) < 0) throw malformed(place, `${WHAT} has a circle, or nodes that overlap`);
  }
  return exports;
}

function readTerminal(trie: Buffer, cursor: Cursor, name: string): ImageExport {
  const flags = cursor.uleb128();
  const weak = (flags & EXPORT_SYMBOL_FLAGS_WEAK_DEFINITION) !== 0;
  const threadLocal = (flags & EXPORT_SYMBOL_FLAGS_KIND_MASK) === EXPORT_SYMBOL_FLAGS_KIND_THREAD_LOCAL;
  if (!(flags & EXPORT_SYMBOL_FLAGS_REEXPORT)) return { name, weak, threadLocal, offset: cursor.uleb128() };
  const ordinal = cursor.uleb128();
  // An empty name means that the other library uses the same one.
  return { name, weak, threadLocal, reexported: { ordinal, name: readString(trie, cursor) || name } };
}

/** Steps over a string and its NUL, and returns where the NUL is. */
function skipString(bytes: Uint8Array, cursor: Cursor): number {
  let end = cursor.offset;
  while (end < cursor.end && bytes[end] !== 0) end++;
  cursor.skip(end + 1 - cursor.offset);
  return end;
}

/** A symbol's name in the stream that `cursor` reads from `bytes`. Unlike `Cursor.cString`, it decodes UTF-8. */
export function readString(bytes: Uint8Array, cursor: Cursor): string {
  return bufferOf(bytes).toString("utf8", cursor.offset, skipString(bytes, cursor));
}
