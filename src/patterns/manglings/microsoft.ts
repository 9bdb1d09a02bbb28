// Finds the scopes of a name in the mangling of Microsoft's C++ compiler. It has no published specification; this
// follows what clang writes and llvm-undname reads. A name runs from the inside out, as in `?open@File@sdk@@`, so the
// namespace shows only after all template arguments have been passed.
import { NameReader } from "./name-reader.js";
import type { Origin } from "./origin.js";

/** The tables that describe a thrown type: `_TI2?AVError@sdk@@`, `_CTA2?AV…` and `_CT??_R0?AV…`. */
const THROW_TABLE = /^_(?:(?:TI|CTA)C?V?U?\d+|CT(?=\?))/;
/** One digit refers back to a name. */
const REMEMBERED_NAMES = 10;
/** Constructors, destructors of all kinds, vftables, vbtables, vcall thunks and the records of RTTI. */
const CLASS_OPERATOR = /^(?:[01]|_[789DEGRS])/;
const BASE_DESCRIPTOR_NUMBERS = 4;
/** By the letter after `$`: how many numbers follow in a template argument that points to a member. */
const MEMBER_POINTER_NUMBERS: Partial<Record<string, number>> = { 1: 0, E: 0, H: 1, I: 2, J: 3, F: 2, G: 3 };

interface Piece {
  readonly identifier: string;
  /** With its template arguments, which make it a name of its own. */
  readonly mangled: string;
}

export function isMicrosoftName(name: string): boolean {
  return name.startsWith("?") || (THROW_TABLE.test(name) && name.includes("@"));
}

/** Undefined for a string literal, for a name so long that the compiler hashed it, and for one that cannot be read. */
export function microsoftOrigin(name: string): Origin | undefined {
  const reader = new ScopeReader(name, THROW_TABLE.exec(name)?.[0].length ?? 0);
  let origin: Origin | undefined;
  reader.attempt(() => {
    origin = reader.offset === 0 || reader.at("??") ? reader.readSymbolName() : reader.readType();
  });
  return origin;
}

/** Offsets in a symbol's name, as far as it can be read. */
export interface Places {
  readonly firstIdentifier: number | undefined;
  /** The "@" that ends the list of its scopes. */
  readonly scopesEnd: number | undefined;
}

export function findPlaces(name: string): Places {
  const reader = new ScopeReader(name, 0);
  let scopesEnd: number | undefined;
  reader.attempt(() => {
    reader.readSymbolName();
    scopesEnd = reader.offset - 1;
    if (reader.firstIdentifier === undefined) reader.skipKindAndType();
  });
  return { firstIdentifier: reader.firstIdentifier, scopesEnd };
}

class ScopeReader extends NameReader {
  firstIdentifier: number | undefined;
  private remembered: Piece[] = [];

  readSymbolName(): Origin | undefined {
    this.expect("?");
    if (this.at("?@") || this.at("?_C@")) this.fail();
    if (this.accept("?_R0")) return this.readType();
    // A variable's dynamic initializer or destructor holds its name, or for a static member its whole symbol.
    if ((this.accept("?__E") || this.accept("?__F")) && this.at("?") && !this.at("?$")) {
      return this.nested(() => this.readSymbolName());
    }
    const templated = this.at("?$");
    const inClass = this.at("?") && CLASS_OPERATOR.test(this.text.slice(this.offset + 1, this.offset + 3));
    if (templated) this.readTemplate();
    else this.readOwnName();
    return this.readScopes({ scopes: [], templated, inClass });
  }

  /** The origin of the class that the type is, or points to. */
  readType(): Origin | undefined {
    return this.nested(() => {
      // A qualifier, or in a return type the name of a placeholder such as `<auto>`.
      if (this.accept("$$C") || (this.at("?") && this.atOneOf("ABCD", 1))) this.take(this.at("?") ? 2 : 1);
      if (this.accept("?")) return void this.readScopes({ scopes: [] });
      if (this.acceptOneOf("TUV") || this.accept("W4")) return this.readScopes({ scopes: [], inClass: true });
      if (this.acceptOneOf("ABPQRS") || this.accept("$$Q") || this.accept("$$R")) return this.readPointee();
      if (this.accept("$$B")) return this.readType();
      if (this.accept("Y")) {
        for (let bounds = this.readNumber(); bounds > 0; bounds--) this.readNumber();
        return this.readType();
      }
      if (this.accept("$$A6")) this.skipFunctionType();
      else if (this.accept("$$A8@@")) this.skipMethodType();
      else if (this.accept("_") || this.atDigit() || this.atOneOf("CDEFGHIJKMNOX")) this.next();
      else this.expect("$$T");
      return undefined;
    });
  }

  private readPointee(): Origin | undefined {
    if (this.accept("6")) return void this.skipFunctionType();
    if (this.accept("8")) {
      const owner = this.readScopes({ scopes: [], inClass: true });
      this.skipMethodType();
      return owner;
    }
    const owner = this.readQualifiers();
    const pointee = this.readType();
    return owner ?? pointee;
  }

  /** Those of a pointer to a data member name its class. */
  private readQualifiers(): Origin | undefined {
    this.skipAnyOf("EIFGH");
    if (this.acceptOneOf("QRST")) return this.readScopes({ scopes: [], inClass: true });
    return this.acceptOneOf("ABCD") ? undefined : this.fail();
  }

  private readOwnName(): void {
    if (!this.accept("?")) return void this.readPiece();
    if (this.accept("__K")) return void this.readIdentifier();
    if (this.accept("_R1")) return this.skipNumbers(BASE_DESCRIPTOR_NUMBERS);
    if (!this.accept("__") && !this.accept("_R")) this.accept("_");
    this.next();
  }

  private readScopes(origin: Origin): Origin {
    const innermostFirst: string[] = [];
    let enclosing: Origin | undefined;
    while (!this.accept("@")) {
      if (this.at("?") && !this.at("?$") && !this.at("?A0x") && !this.at("?A@")) {
        enclosing = this.readEnclosingFunction();
        continue;
      }
      const { identifier, mangled } = this.readPiece();
      if (mangled.startsWith("?$")) origin.templated = true;
      // A closure or an unnamed type has a name in angle brackets, and nothing within it can be named.
      if (identifier.startsWith("<")) innermostFirst.length = 0;
      else innermostFirst.push(identifier);
    }
    return enclosing ?? { ...origin, scopes: innermostFirst.reverse() };
  }

  /** `?1?` numbers a block of the function whose whole symbol follows. */
  private readEnclosingFunction(): Origin | undefined {
    this.expect("?");
    this.readNumber();
    this.expect("?");
    return this.readWholeSymbol();
  }

  private readPiece(): Piece {
    if (this.atDigit()) return this.remembered.at(Number(this.next())) ?? this.fail();
    const start = this.offset;
    const identifier = this.at("?$") ? this.readTemplate() : this.readIdentifier();
    const piece = { identifier, mangled: this.text.slice(start, this.offset) };
    const { remembered } = this;
    if (remembered.length < REMEMBERED_NAMES && !remembered.some(({ mangled }) => mangled === piece.mangled)) {
      remembered.push(piece);
    }
    return piece;
  }

  /** An unnamed namespace has a mark in its place, `?A0x…`. */
  private readIdentifier(): string {
    if (!this.at("?")) this.firstIdentifier ??= this.offset;
    return this.until("@");
  }

  /** Returns the template's name. Its arguments have back references of their own. */
  private readTemplate(): string {
    this.expect("?$");
    const outer = this.remembered;
    this.remembered = [];
    this.nested(() => this.readOwnName());
    const identifier = this.remembered.at(0)?.identifier ?? "";
    while (!this.accept("@")) this.nested(() => this.skipTemplateArgument());
    this.remembered = outer;
    return identifier;
  }

  private skipTemplateArgument(): void {
    // Empty packs, and the mark between two packs.
    if (this.accept("$$V") || this.accept("$$$V") || this.accept("$$Z") || this.accept("$S")) return;
    if (this.accept("$$Y")) return void this.readScopes({ scopes: [] });
    // An `auto` parameter's value comes after its type.
    if (this.accept("$M")) this.readType();
    else if (this.at("$$") || !this.accept("$")) return void this.readType();
    this.skipValue();
  }

  private skipValue(): void {
    const kind = this.next();
    if ("0AB".includes(kind)) return void this.readNumber();
    if (kind === "2" || kind === "3") return this.nested(() => this.skipAggregate(kind === "3"));
    const numbers = MEMBER_POINTER_NUMBERS[kind] ?? this.fail();
    if (kind !== "F" && kind !== "G" && this.at("?")) this.readWholeSymbol();
    this.skipNumbers(numbers);
  }

  /** The value of a class, whose scalar members each come after their type, or of an array. */
  private skipAggregate(isArray: boolean): void {
    this.readType();
    while (!this.accept("@")) {
      if (!isArray && !this.atOneOf("23")) this.readType();
      this.skipValue();
      if (isArray) this.expect("@");
    }
  }

  private readWholeSymbol(): Origin | undefined {
    return this.nested(() => {
      const origin = this.readSymbolName();
      this.skipKindAndType();
      return origin;
    });
  }

  skipKindAndType(): void {
    this.accept("$$J0");
    if (this.accept("9")) return;
    if (this.acceptOneOf("01234")) {
      this.readType();
      this.readQualifiers();
    } else if (this.accept("$B")) {
      // A vcall thunk: its offset in the vftable, its memory model and its calling convention.
      this.readNumber();
      this.take(2);
    } else if (this.acceptOneOf("YZCDKLST")) {
      this.skipFunctionType();
    } else {
      if (this.acceptOneOf("GHOPWX")) this.readNumber();
      else this.next();
      this.skipMethodType();
    }
  }

  private skipMethodType(): void {
    this.readQualifiers();
    this.skipFunctionType();
  }

  /** The calling convention, the result, which a constructor lacks, the parameters and the exception specification. */
  private skipFunctionType(): void {
    this.next();
    if (!this.accept("@")) this.readType();
    if (!this.accept("X")) while (!this.acceptOneOf("@Z")) this.readType();
    if (!this.accept("_E")) this.expect("Z");
  }

  private skipNumbers(count: number): void {
    for (let i = 0; i < count; i++) this.readNumber();
  }

  /** A digit stands for one more than itself. Any other number is hexadecimal, in the letters A to P. Drops the sign. */
  private readNumber(): number {
    this.accept("?");
    if (this.atDigit()) return Number(this.next()) + 1;
    return [...this.until("@")].reduce((value, letter) => 16 * value + letter.charCodeAt(0) - "A".charCodeAt(0), 0);
  }
}
