// Puts a prefix into a name that Microsoft's C++ ABI has mangled.
import { findPlaces } from "./microsoft.js";

/** A function, variable or template with an ordinary name, which comes first: `?open@zip@@…`. */
const PLAIN_START = /^\?(?:\?\$)?(?=[^?])/;
/** A string literal up to its checksum, and a name so long that the compiler hashed it. No demangler reads those digits. */
const BEFORE_DIGEST = /^\?\?(?:_C@_[01](?:\d|[A-P]+@)|@)/;
/** The descriptor of a type, without the type's qualifier. */
const TYPE_DESCRIPTOR = /^\?\?_R0(?:\?[A-D])?(.*)@8$/s;

/**
 * Later parts refer to earlier identifiers by number, so none may be added before them. The first one grows instead:
 * `zip::open()` becomes `zip::acme_open()`, and an operator takes the prefix in its class or in a parameter's. A name
 * without any identifier has no such numbers, and gets a namespace, or for a built-in type a template around it.
 */
export function prefixMicrosoftName(name: string, prefix: string): string {
  const insert = (at: number, text: string): string => name.slice(0, at) + text + name.slice(at);
  const lead = PLAIN_START.exec(name) ?? BEFORE_DIGEST.exec(name);
  if (lead !== null) return insert(lead[0].length, prefix);

  const { firstIdentifier, scopesEnd } = findPlaces(name);
  if (firstIdentifier !== undefined) return insert(firstIdentifier, prefix);
  const type = TYPE_DESCRIPTOR.exec(name)?.[1];
  if (type !== undefined) return `??_R0?AU?$${prefix}@${type}@@@8`;
  return scopesEnd === undefined ? prefix + name : insert(scopesEnd, `${prefix}@`);
}
