// Steps over the parts of an Itanium name that say nothing of its scopes. In `sdk::Box<…>::Lid::open` the template
// arguments can hold any type or expression, and only the whole grammar tells where they end. Substitutions are passed
// and never expanded, so the time is linear in the name's length.
import { NameReader } from "./name-reader.js";

function forms(form: string, codes: string): [string, string][] {
  return codes.split(" ").map((code) => [code, form]);
}

/**
 * What follows each operator of an expression: `e` an expression, `t` a type, `n` an unresolved name, `i` an
 * identifier, `o` an operator, `*` expressions up to an `E`, and `a` template arguments up to an `E`.
 */
const OPERANDS: ReadonlyMap<string, string> = new Map([
  ...forms("", "tr"),
  ...forms("e", "ps ng ad de co nt pp mm sz az te nx dl da sp sZ tw aw gs"),
  ...forms("ee", "pl mi ml dv rm an or eo aS pL mI mL dV rM aN oR eO ls rs lS rS eq ne lt gt le ge ss aa oo cm pm ix"),
  ...forms("ee", "ds dx"),
  ...forms("eee", "qu dX"),
  ...forms("t", "st at ti"),
  ...forms("te", "dc sc cc rc"),
  ...forms("en", "dt pt"),
  ...forms("*", "cl cp il"),
  ...forms("t*", "tl"),
  ...forms("a", "sP"),
  ...forms("ie", "di"),
  ...forms("oe", "fl fr"),
  ...forms("oee", "fL fR"),
]);

export class ItaniumGrammar extends NameReader {
  protected skipTemplateArguments(): void {
    if (this.accept("I")) this.skipArgumentsToEnd();
  }

  protected skipAbiTags(): void {
    while (this.accept("B")) this.counted();
  }

  protected skipModule(): void {
    while (this.accept("WP") || this.accept("W")) this.counted();
  }

  /** A thunk's adjustments: one, or two for a covariant return. */
  protected skipCallOffsets(): void {
    for (let count = this.accept("c") ? 2 : 1; count > 0; count--) {
      if (this.accept("v")) this.until("_");
      else this.expect("h");
      this.until("_");
    }
  }

  private skipArgumentsToEnd(): void {
    while (!this.accept("E")) this.nested(() => this.skipArgument());
  }

  private skipArgument(): void {
    if (this.accept("X")) this.skipExpressionsToEnd();
    else if (this.acceptOneOf("JI")) this.skipArgumentsToEnd();
    else if (this.accept("Q") || this.at("L")) this.skipExpression();
    else if (this.atParameterDeclaration()) this.skipParameterDeclaration();
    else this.skipType();
  }

  private atParameterDeclaration(): boolean {
    return this.at("T") && this.atOneOf("yknpt", 1);
  }

  private skipParameterDeclaration(): void {
    const kind = this.take(2);
    if (kind === "Tn" || kind === "Tk") this.skipType();
    else if (kind === "Tt") this.skipArgumentsToEnd();
  }

  private skipType(): void {
    this.nested(() => {
      this.skipAnyOf("rVKPROCG");
      if (this.atDigit() || this.atOneOf("NZSWL") || this.at("Ut") || this.at("Ul")) return this.skipName();
      const letter = this.next();
      switch (letter) {
        case "F":
          this.accept("Y");
          while (!this.accept("E") && !this.accept("RE") && !this.accept("OE")) this.skipType();
          return;
        case "A":
          return this.skipBoundAndElement();
        case "M":
          this.skipType();
          return this.skipType();
        case "T":
          if (this.acceptOneOf("sue")) return this.skipName();
          this.skipTemplateParameter();
          return this.skipTemplateArguments();
        case "D":
          return this.skipTypeAfterD();
        case "U":
          this.skipSimpleName();
          return this.skipType();
        case "u":
          return this.skipSimpleName();
        default:
          if (letter < "a" || letter > "z") this.fail();
      }
    });
  }

  private skipTypeAfterD(): void {
    switch (this.next()) {
      case "t":
      case "T":
        return this.skipExpressionsToEnd();
      case "O":
        this.skipExpressionsToEnd();
        return this.skipType();
      case "w":
        this.skipArgumentsToEnd();
        return this.skipType();
      case "p":
      case "o":
      case "x":
      case "k":
      case "K":
        return this.skipType();
      case "v":
        return this.skipBoundAndElement();
      case "B":
      case "U":
        return this.skipBound();
      case "F":
        this.decimal();
        this.next();
    }
  }

  private skipBoundAndElement(): void {
    this.skipBound();
    this.skipType();
  }

  private skipBound(): void {
    if (this.atDigit()) this.decimal();
    else if (!this.at("_")) this.skipExpression();
    this.expect("_");
  }

  /** After its `T`. */
  private skipTemplateParameter(): void {
    if (this.accept("L")) this.until("_");
    this.decimal();
    this.expect("_");
  }

  private skipName(): void {
    if (this.accept("Z")) return this.nested(() => this.skipLocalName());
    if (this.accept("N")) {
      this.skipAnyOf("rVKROH");
      while (!this.accept("E")) this.skipComponent();
      return;
    }
    this.accept("St");
    // A substitution may stand for a module, which an identifier then follows. Reading the two as two types is as good.
    this.skipComponent();
    this.skipTemplateArguments();
  }

  private skipLocalName(): void {
    this.skipEncodingToEnd();
    if (this.accept("d") && !this.atOneOf("aelvV")) this.until("_");
    if (!this.accept("s")) this.skipName();
    // The discriminator tells apart a function's entities of one name.
    if (this.accept("__")) this.until("_");
    else if (this.at("_") && this.atDigit(1)) this.take(2);
  }

  private skipEncodingToEnd(): void {
    if (this.at("Th") || this.at("Tv") || this.at("Tc")) {
      this.next();
      this.skipCallOffsets();
    } else if (this.atOneOf("TG")) {
      this.take(2);
    }
    this.skipName();
    this.skipArgumentsToEnd();
  }

  private skipComponent(): void {
    this.skipModule();
    this.acceptOneOf("LF");
    if (this.atDigit()) this.counted();
    else if (this.at("I")) this.skipTemplateArguments();
    else if (this.accept("S")) this.skipSubstitution();
    else if (this.accept("T")) this.skipTemplateParameter();
    else if (this.at("Dt") || this.at("DT")) this.skipType();
    else if (this.accept("DC")) this.skipArgumentsToEnd();
    else if (this.accept("Ut") || this.accept("Ub")) this.until("_");
    else if (this.accept("Ul")) this.skipClosure();
    else if (this.accept("CI1") || this.accept("CI2")) this.skipType();
    else if (!this.accept("M")) this.skipOperator();
    this.skipAbiTags();
  }

  private skipSubstitution(): void {
    if (!this.acceptOneOf("tabsiod")) this.until("_");
  }

  private skipClosure(): void {
    this.skipArgumentsToEnd();
    this.until("_");
  }

  /** A constructor or destructor has two characters too. */
  private skipOperator(): void {
    const code = this.take(2);
    if (code === "cv") this.skipType();
    else if (code === "li" || /v\d/.test(code)) this.counted();
    else if (!/[a-z][a-zA-Z]|[CD]\d/.test(code)) this.fail();
  }

  private skipSimpleName(): void {
    this.counted();
    this.skipTemplateArguments();
  }

  private skipExpressionsToEnd(): void {
    while (!this.accept("E")) this.skipExpression();
  }

  private skipExpression(): void {
    this.nested(() => {
      if (this.accept("L")) return this.skipLiteral();
      if (this.at("T")) return this.skipType();
      if (this.atDigit() || this.at("sr") || this.at("on") || this.at("dn")) return this.skipUnresolvedName();
      if (this.at("fp") || (this.at("fL") && this.atDigit(2))) return this.skipFunctionParameter();
      if (this.accept("u")) return this.skipOperands("ia");
      const code = this.take(2);
      if (code === "pp" || code === "mm") this.accept("_");
      if (code === "cv") {
        this.skipType();
        this.skipOperands(this.accept("_") ? "*" : "e");
      } else if (code === "nw" || code === "na") {
        while (!this.accept("_")) this.skipExpression();
        this.skipType();
        if (!this.accept("E")) this.skipOperands(this.accept("pi") ? "*" : "e");
      } else {
        this.skipOperands(OPERANDS.get(code) ?? this.fail());
      }
    });
  }

  private skipOperands(form: string): void {
    for (const operand of form) {
      if (operand === "e") this.skipExpression();
      else if (operand === "t") this.skipType();
      else if (operand === "n") this.skipUnresolvedName();
      else if (operand === "i") this.counted();
      else if (operand === "o") this.skipOperator();
      else if (operand === "a") this.skipArgumentsToEnd();
      else this.skipExpressionsToEnd();
    }
  }

  private skipFunctionParameter(): void {
    if (!this.accept("fpT")) this.until("_");
  }

  /** After its `L`. A value is written in digits and lower-case letters, so the next `E` ends it. */
  private skipLiteral(): void {
    if (this.accept("_Z") || this.accept("Z")) return this.skipEncodingToEnd();
    this.skipType();
    this.until("E");
  }

  private skipUnresolvedName(): void {
    this.accept("gs");
    if (this.accept("sr")) {
      if (this.atDigit()) while (!this.accept("E")) this.skipSimpleName();
      else this.skipType();
    }
    if (this.accept("dn")) return this.skipType();
    if (this.atDigit()) return this.skipSimpleName();
    this.accept("on");
    this.skipOperator();
    this.skipTemplateArguments();
  }
}
