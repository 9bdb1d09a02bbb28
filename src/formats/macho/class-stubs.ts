// The names of Objective-C class stubs. For `[Logger shared]`, clang 23 calls the undefined symbol
// `_objc_msgSendClass$shared$_OBJC_CLASS_$_Logger`. The final linker writes that function from its name alone: it loads
// the class and the selector, and jumps to `objc_msgSend`. So the name is a reference to the class, and the object may
// have no other.
import { startsWith } from "../bytes.js";

/** An ordinary stub loads only the selector that ends its name. */
export const MESSAGE_STUB_PREFIX = "_objc_msgSend$";
export const CLASS_STUB_PREFIX = "_objc_msgSendClass$";

export interface ClassStub {
  readonly selector: string;
  /** Such as `_OBJC_CLASS_$_Logger`. It is the end of the stub's name, so a string table holds it there too. */
  readonly classSymbol: string;
}

/** Whether the name at `offset` starts as a class stub's does. It makes no string, so it can be asked of every import. */
export function hasClassStubPrefix(strings: Uint8Array, offset: number): boolean {
  return startsWith(strings, CLASS_STUB_PREFIX, offset);
}

export function classStubName({ selector, classSymbol }: ClassStub): string {
  return `${CLASS_STUB_PREFIX}${selector}$${classSymbol}`;
}

/** Undefined for any other name. A class's name may hold a `$`, but clang uses no stub for a selector that does. */
export function parseClassStub(name: string): ClassStub | undefined {
  if (!name.startsWith(CLASS_STUB_PREFIX)) return undefined;
  const end = name.indexOf("$", CLASS_STUB_PREFIX.length);
  if (end <= CLASS_STUB_PREFIX.length || !name.startsWith("_OBJC_CLASS_$_", end + 1)) return undefined;
  return { selector: name.slice(CLASS_STUB_PREFIX.length, end), classSymbol: name.slice(end + 1) };
}
