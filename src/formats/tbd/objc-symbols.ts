// A .tbd file lists Objective-C's classes, exception types and instance variables by their bare names.
import { CLASS_SYMBOL_PREFIX } from "../macho/objc-metadata.js";

const CLASS_PREFIXES = [CLASS_SYMBOL_PREFIX, "_OBJC_METACLASS_$_", ".objc_class_name_"];
const EXCEPTION_TYPE_PREFIX = "_OBJC_EHTYPE_$_";
const IVAR_PREFIX = "_OBJC_IVAR_$_";

/** A class has a symbol in the form of the modern runtime, and of the one that 32-bit macOS had. */
export function objCSymbols(
  classes: readonly string[],
  exceptionTypes: readonly string[],
  ivars: readonly string[],
): string[] {
  return [
    ...classes.flatMap((name) => CLASS_PREFIXES.map((prefix) => prefix + name)),
    ...exceptionTypes.map((name) => EXCEPTION_TYPE_PREFIX + name),
    ...ivars.map((name) => IVAR_PREFIX + name),
  ];
}

/** The part of a symbol that is in the text of any .tbd file that lists it. */
export function listedForm(symbol: string): string {
  const prefix = [...CLASS_PREFIXES, EXCEPTION_TYPE_PREFIX, IVAR_PREFIX].find((each) => symbol.startsWith(each));
  return symbol.slice(prefix?.length);
}
