const PROPERTY_KEYS = new Map([
  ["gc", "gc"],
  ["generalcategory", "gc"],
  ["sc", "sc"],
  ["script", "sc"],
  ["scx", "scx"],
  ["scriptextensions", "scx"],
]);
/** Unicode's names have no more words than this. */
const MOST_WORDS = 5;

/** JavaScript's `\p{…}` for Rust's `name` or `key=name`. Undefined if the engine has no such property. */
export function propertyEscape(key: string | undefined, name: string): string | undefined {
  const knownKey = PROPERTY_KEYS.get(key?.toLowerCase().replace(/[ _-]/g, "") ?? "");
  if (key !== undefined && knownKey === undefined) return undefined;
  const prefixes = knownKey === undefined ? ["", "sc="] : [`${knownKey}=`];
  const names = [name, name.replace(/^is/i, "")].flatMap(spellingsOf);
  return prefixes.flatMap((prefix) => names.map((spelling) => `\\p{${prefix}${spelling}}`)).find(isKnownToEngine);
}

/** Rust ignores case and separators, where JavaScript wants `Uppercase_Letter`, `XID_Start` or `AHex`. */
function spellingsOf(name: string): string[] {
  if (!/^[\w -]+$/.test(name)) return [];
  const words = name.split(/[ _-]+|(?<=[a-z])(?=[A-Z])/).filter((word) => word !== "");
  if (words.length > MOST_WORDS) return [];
  const cased = words.reduce<string[][]>(
    (starts, word) => starts.flatMap((start) => casesOf(word).map((form) => [...start, form])),
    [[]],
  );
  return cased.flatMap((forms) => [forms.join("_"), forms.join("")]);
}

function casesOf(word: string): string[] {
  return [word, word[0].toUpperCase() + word.slice(1).toLowerCase(), word.toUpperCase(), word.toLowerCase()];
}

function isKnownToEngine(escape: string): boolean {
  try {
    new RegExp(escape, "u");
    return true;
  } catch {
    return false;
  }
}
