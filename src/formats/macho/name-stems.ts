// What linkers read in the name of a local symbol, which is always its beginning. A name that replaces it under
// --strip-names must begin in the same way. Most names begin with nothing of the kind.
import { startsWith } from "../bytes.js";

export interface NameStem {
  readonly text: string;
  /** The name may reach the app's symbol table or be compared with another library's, so it needs the library's tag. */
  readonly tagged: boolean;
  /** Only its first letter counts, so that letter may be repeated. */
  readonly isLoose: boolean;
}

export const NO_STEM: NameStem = { text: "", tagged: true, isLoose: true };
const LABEL: NameStem = { text: "l_", tagged: false, isLoose: true };
const ASSEMBLER_LABEL: NameStem = { ...LABEL, text: "L_" };

/** A name that begins with this text gets a new one with this stem. */
type Spelling = readonly [beginning: string, stem: NameStem];

const keeping = (text: string, tagged = false): Spelling => [text, { text, tagged, isLoose: false }];

/** ld64 passes over such a label if another symbol is at its address. */
const TEMPORARY = keeping("ltmp");

/** The first that matches applies. */
const SPELLINGS: readonly Spelling[] = [
  // Labels stay out of the app's symbol table, and a literal is merged with its equals only if it has no other name.
  TEMPORARY,
  ["l", LABEL],
  // ld64 starts no atom at an "L" label. Some mark data in code, in objects from before LC_DATA_IN_CODE.
  ...["data", "code", "jt8", "jt16", "jt32", "jta32"].map((kind) => keeping(`L$start$${kind}$`)),
  ["L", ASSEMBLER_LABEL],
  // No crash report names an exception table.
  ["GCC_except_table", LABEL],
  // ld64 saves the app from binding such a pointer if it has this name, or if it is a label.
  ["__swift_FORCE_LOAD_$_swift", LABEL],
  // lld tells by these which method lists it can make relative, and which language a category or a class is in.
  keeping("__OBJC_$_INSTANCE_METHODS_", true),
  keeping("__OBJC_$_CLASS_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_INSTANCE_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_CLASS_METHODS_", true),
  keeping("__OBJC_$_CATEGORY_", true),
  keeping("__CATEGORY_", true),
  keeping("_OBJC_CLASS_$_", true),
];

/**
 * For the section that holds Objective-C classes. lld knows a Swift class by its mangling. ld64 merges references to
 * classes of one name, so even a class that `ld -r -x` left with only a label needs the library's tag.
 */
const CLASS_SPELLINGS: readonly Spelling[] = [keeping("_$s", true), TEMPORARY, keeping("l", true), ...SPELLINGS];
const CLASS_SECTION = "__objc_data";

/** An absolute symbol has no section. */
export function stemOf(name: Uint8Array, sectionName: string | undefined): NameStem {
  const spellings = sectionName === CLASS_SECTION ? CLASS_SPELLINGS : SPELLINGS;
  return spellings.find(([beginning]) => startsWith(name, beginning))?.[1] ?? NO_STEM;
}
