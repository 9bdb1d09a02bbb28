// Finds the scopes of a name in the mangling of the Itanium C++ ABI (section 5.1), which all targets but Windows use.
// The name of the entity comes first and runs from its outermost scope, so no substitution can stand for a scope of
// it, other than the fixed ones for `std`. The reader stops before the parameters, and so before any suffix.
import { ItaniumGrammar } from "./itanium-grammar.js";
import type { Origin } from "./origin.js";

const ABBREVIATED_CLASSES: Partial<Record<string, string>> = {
  a: "allocator",
  b: "basic_string",
  s: "basic_string",
  i: "basic_istream",
  o: "basic_ostream",
  d: "basic_iostream",
};

/** `name` starts with `_Z`. Undefined if it cannot be read far enough to tell. */
export function itaniumOrigin(name: string): Origin | undefined {
  const reader = new ScopeReader(name, "_Z".length);
  let complete = false;
  reader.attempt(() => {
    reader.readEncoding();
    complete = true;
  });
  return complete || reader.origin.scopes.length > 0 ? reader.origin : undefined;
}

class ScopeReader extends ItaniumGrammar {
  readonly origin: Origin = { scopes: [] };

  readEncoding(): void {
    this.nested(() => {
      if (this.accept("T")) this.readTableOrThunk();
      else if (this.accept("G")) this.readGuardOrClone();
      else this.readName(false);
    });
  }

  private readTableOrThunk(): void {
    // A vtable, VTT, type info, its name, or a construction vtable, whose first type is the class that it serves.
    if (this.acceptOneOf("VTISC")) return this.readType();
    // A thread-local's wrapper or initializer.
    if (this.acceptOneOf("WH")) return this.readName(false);
    // The object that stands for a template argument of class type.
    if (this.accept("AXtl")) return this.readType();
    this.skipCallOffsets();
    this.readEncoding();
  }

  private readGuardOrClone(): void {
    // A guard, or a temporary that a reference is bound to.
    if (this.acceptOneOf("VR")) return this.readName(false);
    if (this.accept("Tt") || this.accept("Tn") || this.accept("A")) return this.readEncoding();
    // A module's initializer lies in no namespace, but users call the module by its name: `sdk.net` as `sdk::net`.
    this.expect("I");
    while (this.accept("WP") || this.accept("W")) this.origin.scopes.push(this.counted());
  }

  /** A pointer to a class, an array of it and a pointer to its member all count as the class. */
  private readType(): void {
    for (;;) {
      if (this.accept("A")) this.until("_");
      else if (!this.acceptOneOf("PROKVrM")) break;
    }
    if (this.atDigit() || this.atOneOf("NSZW")) this.readName(true);
    else this.fail();
  }

  private readName(isType: boolean): void {
    if (this.accept("Z")) return this.readEncoding();
    const { origin } = this;
    const isNested = this.accept("N");
    const isMethod = isNested && this.atOneOf("rVKROH");
    if (isMethod) this.skipAnyOf("rVKROH");

    let identifier = this.readStd() ?? this.readIdentifier();
    while (identifier !== undefined) {
      const isTemplate = this.at("I");
      if (isTemplate) {
        origin.templated = true;
        this.skipTemplateArguments();
      }
      // `M` follows a variable whose initializer holds a closure, which then lies where the variable does.
      const isLast = !isNested || this.atOneOf("EM");
      if (isLast && (!isType || this.at("M"))) break;
      origin.scopes.push(identifier);
      origin.inClass = isLast || isTemplate || (this.atOneOf("CD") && !this.at("DC"));
      identifier = isLast ? undefined : this.readIdentifier();
    }
    if (isMethod) origin.inClass = true;
  }

  /** Undefined for an operator, a constructor, a destructor or an unnamed type, within which no scope can be named. */
  private readIdentifier(): string | undefined {
    this.readModule();
    this.acceptOneOf("LF");
    if (!this.atDigit()) return /[a-zCDU]/.test(this.peek()) ? undefined : this.fail();
    const identifier = this.counted();
    this.skipAbiTags();
    return identifier;
  }

  /** Returns the class, if the abbreviation names one. */
  private readStd(): string | undefined {
    if (!this.accept("S")) return undefined;
    const letter = this.next();
    if (letter !== "t" && ABBREVIATED_CLASSES[letter] === undefined) this.fail();
    this.origin.scopes.push("std");
    return ABBREVIATED_CLASSES[letter];
  }

  private readModule(): void {
    const start = this.offset;
    this.skipModule();
    if (this.offset > start) this.origin.moduleInitializer = `_ZGI${this.text.slice(start, this.offset)}`;
  }
}
