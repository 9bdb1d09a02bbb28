// Finds the module that declares a Swift name, by the rules of docs/ABI/Mangling.rst in Swift's sources.
//
// The mangling is postfix, and is read with a stack. A name starts with its context, which stays at the bottom. That
// is mostly the module, but not for an extension of another module's type (`SS 3Sdk E`), a conformance
// (`SS 3Sdk 5Codec AA Mc`) or an associated type (`4Item 3Sdk 5Codec P Tl`). To tell those from the like among a
// function's parameters, all operators that make types are followed. The first operator of any other kind ends the
// reading, since it completes a declaration and what follows cannot move that.
import { NameReader } from "./name-reader.js";
import { DEEPEST_SCOPES, type Origin } from "./origin.js";
import { SwiftIdentifierReader } from "./swift-identifiers.js";

/** Swift 5 and later, 4.2, Embedded Swift, and 4.0. */
const PREFIX = /^(?:\$[sSe]|_T0)/;
/** The Objective-C runtime knows a Swift class by its name in the mangling of Swift 3: `_TtC3Sdk6Client`. */
const RUNTIME_CLASS = /^OBJC_(?:META)?CLASS_\$__Tt[CVO]+/;
/** The module's clients refer to this if it was built with `-autolink-force-load`. */
const FORCE_LOAD = /^_swift_FORCE_LOAD_\$_(\w+)$/;
/** The descriptors, witness tables, accessors and records that end with a conformance. */
const OF_CONFORMANCE = /^(?:M[cA]|W[PpaGrIlL]|Hc)/;
/** No real name comes near this. */
const MOST_NODES = 4096;

interface Node {
  readonly kind: "identifier" | "module" | "type" | "empty-list" | "first-marker" | "requirement" | "signature";
  readonly scopes: readonly string[];
}

const node = (kind: Node["kind"], ...scopes: string[]): Node => ({ kind, scopes });
const STANDARD_TYPE = node("type", "Swift");
/** A tuple, a function, an existential or a generic parameter. */
const STRUCTURAL_TYPE = node("type");

export function isSwiftName(name: string): boolean {
  return PREFIX.test(name);
}

export function swiftOrigin(name: string): Origin | undefined {
  const reader = new ContextReader(name, PREFIX.exec(name)?.[0].length ?? 0);
  reader.attempt(() => reader.read());
  const scopes = reader.scopes();
  return scopes.length > 0 ? { scopes: [...scopes] } : undefined;
}

/** For the names that Swift gives to other runtimes and to the linker. */
export function swiftForeignOrigin(name: string): Origin | undefined {
  const forced = FORCE_LOAD.exec(name);
  if (forced !== null) return { scopes: [forced[1]] };
  const start = RUNTIME_CLASS.exec(name);
  if (start === null) return undefined;
  const reader = new NameReader(name, start[0].length);
  const scopes: string[] = [];
  reader.attempt(() => {
    // A class within an extension has the extension's module first, and then the extended type.
    if (reader.accept("E")) return void scopes.push(reader.counted());
    while (reader.peek() !== "") {
      // A private class has its file's discriminator before its name.
      if (reader.accept("P")) reader.counted();
      scopes.push(reader.counted());
    }
  });
  return scopes.length > 0 ? { scopes } : undefined;
}

class ContextReader extends SwiftIdentifierReader {
  private readonly stack: Node[] = [];
  private readonly substitutions: Node[] = [];
  private declaredIn: readonly string[] | undefined;

  scopes(): readonly string[] {
    return this.declaredIn ?? this.stack.at(0)?.scopes ?? [];
  }

  read(): void {
    while (!this.atOneOf("MWHT")) {
      const context = this.stack.at(0);
      // If the operator is unknown or does not fit the stack, the context so far stands.
      this.declaredIn = context?.scopes;
      if (this.atDigit()) this.pushNew(node("identifier", this.readIdentifier()));
      else this.readOperator(this.next());
    }
    this.declaredIn = this.stack.at(0)?.scopes;
    const operator = this.take(2);
    if (OF_CONFORMANCE.test(operator)) this.declaredIn = this.popConformance();
    else if (/Tl|TM|Mp|TL|Hr/.test(operator)) this.declaredIn = this.popProtocol().scopes;
  }

  private readOperator(letter: string): void {
    switch (letter) {
      case "A":
        return this.readSubstitutions();
      case "S":
        return this.readStandardSubstitution();
      case "s":
        return this.push(node("module", "Swift"));
      case "C":
      case "V":
      case "O":
      case "P":
      case "a":
        return this.pushNew(this.popNominal());
      case "E":
        return this.push(this.popExtension());
      case "L":
        return this.readDiscriminator();
      case "y":
        return this.push(node("empty-list"));
      case "_":
        return this.push(node("first-marker"));
      case "G":
        while (this.pop().kind !== "empty-list");
        return this.pushNew(this.pop());
      case "R":
        return this.readRequirement();
      case "r":
      case "l":
        if (letter === "r") this.until("l");
        while (this.popIf("requirement"));
        return this.push(node("signature"));
      case "Q":
        this.readAssociatedType();
        return this.pushNew(STRUCTURAL_TYPE);
      default:
        return this.readStructuralType(letter);
    }
  }

  private readStructuralType(letter: string): void {
    const operator = letter === "X" || letter === "Y" ? letter + this.next() : letter;
    // Metatypes, and attributes of parameters and functions, leave one type where there was one.
    if (/^(?:[mzhndK]|X[pDouw]|Y[abAikt])$/.test(operator)) return;
    if (operator === "q") this.skipParameterIndex();
    else if (operator === "t") this.popList(() => this.popTupleElement());
    else if (operator === "p" || operator === "Xl") this.popList(() => this.popProtocol());
    else if (/^(?:c|X[EBCfKA])$/.test(operator)) this.popFunctionSignature();
    else if (operator !== "x") this.fail();
    this.push(STRUCTURAL_TYPE);
  }

  /** `AB` is the second node that was made, `AaB` the first two, `A2B` the second twice, and `A_` the 27th. */
  private readSubstitutions(): void {
    for (let more = true; more;) {
      const number = this.atDigit() ? this.decimal() : undefined;
      const letter = this.next();
      const isLarge = letter === "_";
      const index = isLarge
        ? this.letterIndex("z") + 1 + (number === undefined ? 0 : number + 1)
        : this.letterIndex(letter);
      this.push(this.substitutions[index] ?? this.fail(), isLarge ? 1 : number);
      more = letter >= "a";
    }
  }

  private readStandardSubstitution(): void {
    if (this.acceptOneOf("oC")) return this.push(node("module", "__C"));
    if (this.accept("g")) {
      this.pop();
      return this.pushNew(STANDARD_TYPE);
    }
    const count = this.atDigit() ? this.decimal() : 1;
    this.accept("c");
    this.next();
    this.push(STANDARD_TYPE, count);
  }

  /** That of a private declaration is an identifier, and that of a local one a number. */
  private readDiscriminator(): void {
    if (this.accept("L")) this.pop("identifier");
    else if (this.atDigit() || this.at("_")) this.until("_");
    else if (!/[a-jA-J]/.test(this.next())) this.fail();
  }

  private readAssociatedType(): void {
    const kind = this.next();
    if (!"zyxaZYX".includes(kind)) this.fail();
    this.popAssociatedNames(kind < "a");
    if ("yY".includes(kind)) this.skipParameterIndex();
    else if ("xXa".includes(kind)) this.pop("type");
  }

  /** The letter after `R` tells both what is constrained, and by what. */
  private readRequirement(): void {
    const kind = this.atOneOf("pPQbcCBstTSlmMhiIjJvV") ? this.next() : "";
    const isOneOf = (kinds: string): boolean => kind !== "" && kinds.includes(kind);
    if (isOneOf("iIjJ")) this.until("_");
    if (isOneOf("QBSI")) this.pop("type");
    else this.skipParameterIndex();
    if (isOneOf("pctmjPCTMJ")) {
      this.popAssociatedNames(kind < "a");
      this.substitutions.push(STRUCTURAL_TYPE);
    }
    if (kind === "" || isOneOf("pPQ")) this.popProtocol();
    else if (isOneOf("bcCBstTShV")) this.pop("type");
    else if (isOneOf("lmM")) this.skipLayout();
    this.push(node("requirement"));
  }

  private skipLayout(): void {
    const layout = this.next();
    if ("EeMm".includes(layout)) this.until("_");
    if ("EM".includes(layout)) this.until("_");
  }

  private skipParameterIndex(): void {
    if (this.acceptOneOf("zs")) return;
    if (this.accept("d")) this.until("_");
    this.decimal();
    this.expect("_");
  }

  private popNominal(): Node {
    const name = this.pop("identifier");
    const { scopes } = this.pop();
    return node("type", ...scopes, ...(scopes.length < DEEPEST_SCOPES ? name.scopes : []));
  }

  private popProtocol(): Node {
    return this.popIf("type") ?? this.popNominal();
  }

  private popExtension(): Node {
    const module = this.popModule();
    return node("type", ...scopesOfAddition(module, this.pop("type")));
  }

  private popConformance(): readonly string[] {
    const module = this.popModule();
    this.popProtocol();
    return scopesOfAddition(module, this.pop("type"));
  }

  /** With the generic signature that may follow it. */
  private popModule(): string {
    this.popIf("signature");
    return (this.popIf("module") ?? this.pop("identifier")).scopes[0];
  }

  private popAssociatedNames(isList: boolean): void {
    const popName = (): void => {
      this.popIf("type");
      this.pop("identifier");
    };
    if (isList) this.popList(popName);
    else popName();
  }

  private popTupleElement(): void {
    this.popIf("identifier");
    this.pop("type");
  }

  /** The parameters, and then the result. */
  private popFunctionSignature(): void {
    for (let i = 0; i < 2; i++) if (!this.popIf("empty-list")) this.pop("type");
  }

  /** A marker follows a list's first element. */
  private popList(popElement: () => void): void {
    if (this.popIf("empty-list")) return;
    while (!this.popIf("first-marker")) popElement();
    popElement();
  }

  private pop(kind?: Node["kind"]): Node {
    return (kind === undefined ? this.stack.pop() : this.popIf(kind)) ?? this.fail();
  }

  private popIf(kind: Node["kind"]): Node | undefined {
    return this.stack.at(-1)?.kind === kind ? this.stack.pop() : undefined;
  }

  private push(pushed: Node, count = 1): void {
    if (this.stack.length + count > MOST_NODES) this.fail();
    for (let i = 0; i < count; i++) this.stack.push(pushed);
  }

  /** Pushes a node that later substitutions can refer to. */
  private pushNew(pushed: Node): void {
    this.substitutions.push(pushed);
    this.push(pushed);
  }
}

/** What a module adds to its own type lies in that type, and what it adds to another's lies in the module. */
function scopesOfAddition(module: string, { scopes }: Node): readonly string[] {
  return scopes.at(0) === module ? scopes : [module];
}
