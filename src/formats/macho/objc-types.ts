// The names in Objective-C's type encodings and property attributes. An object's type is `@"Class<First><Second>"`, and
// a property's attributes are its type and a list: `T@"Logger",R,N,GcurrentLogger,V_logger`.

export type TypeNameKind = "class" | "protocol";
export type NameChanger = (kind: TypeNameKind, name: string) => string | undefined;

/** Quoted text with what precedes it, or a bracket of a structure or union. */
const TOKEN = /([@=]?)"([^"]*)"|[{(})]/g;
/** A block's first argument is the block itself. */
const BLOCK_SIGNATURE = /^\S.*?\d@\?0/;

export function renameInType(encoding: string, change: NameChanger): string {
  if (!encoding.includes('@"')) return encoding;
  /** For each structure that is open: whether its fields have names. */
  const open: boolean[] = [];
  return encoding.replace(TOKEN, (token: string, lead: string | undefined, quoted: string, at: number) => {
    if (lead === undefined) {
      if ("{(".includes(token)) open.push(false);
      else open.pop();
    } else if (lead === "=" && open.length > 0) open[open.length - 1] = true;
    if (lead !== "@") return token;
    // In `{Pair="first"@"second"i}` the first field is a plain id. Only a field's name has a type after it.
    if (open.at(-1) === true && !'"})'.includes(encoding.charAt(at + token.length))) return token;
    const names = quoted.replace(
      /(<?)([^<>]+)/g,
      (_: string, bracket: string, name: string) => bracket + (change(bracket ? "protocol" : "class", name) ?? name),
    );
    return `@"${names}"`;
  });
}

/** Those of one kind, or else of both. */
export function namesInType(encoding: string, wanted?: TypeNameKind): string[] {
  const names: string[] = [];
  renameInType(encoding, (kind, name) => void (kind === (wanted ?? kind) && names.push(name)));
  return names;
}

/** Whether the text starts as an object's type does, or as the attributes of a property of that type. */
export function startsWithObjectType(text: string): boolean {
  return text.startsWith('@"') || text.startsWith('T@"');
}

export function isBlockSignature(text: string): boolean {
  return text.includes("@?0") && BLOCK_SIGNATURE.test(text);
}

/** The key by which key-value coding reaches an accessor: `name` for `name`, `isName` and `setName:`. */
export function keysOf(selector: string): string[] {
  const [, stem] = /^(?:set(?=\w+:$)|is|get)([A-Z_]\w*):?$/.exec(selector) ?? [undefined, undefined];
  const derived = stem === undefined ? [] : [stem, stem[0].toLowerCase() + stem.slice(1)];
  return selector.includes(":") ? derived : [selector, ...derived];
}

export function setterOf(key: string): string {
  return `set${key.charAt(0).toUpperCase()}${key.slice(1)}:`;
}

/** The attributes with the property's accessors renamed. One that had the usual name must now be spelled out. */
export function renameAccessors(
  property: string,
  attributes: string,
  change: (selector: string) => string | undefined,
): string {
  const usual = { G: property, S: setterOf(property) };
  const isReadOnly = /,R(?:,|$)/.test(attributes);
  return (["G", "S"] as const).reduce((text, letter) => {
    const stated = new RegExp(`(?<=,${letter})[^,]+`);
    const selector = stated.exec(text)?.[0] ?? (letter === "S" && isReadOnly ? undefined : usual[letter]);
    const newName = selector === undefined ? undefined : change(selector);
    if (newName === undefined) return text;
    // The ivar comes last.
    return stated.test(text)
      ? text.replace(stated, () => newName)
      : text.replace(/(?=,V[^,]*$)|$/, () => `,${letter}${newName}`);
  }, attributes);
}
