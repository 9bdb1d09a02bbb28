// What one function does, as far as its own instructions show: a list of facts, in the order of the code.

/** A fact is two integers: its kind with its details, and its subject. */
export const FACT_SIZE = 2;

export const Fact = {
  Read: 0,
  Write: 1,
  /** The subject is an argument of the `Call` that follows. */
  Pass: 2,
  Call: 3,
  Return: 4,
  /** On a processor whose instructions we do not decode: a relocation names the subject. */
  Mention: 5,
  /** The subject, a call's result, is compared with -1. */
  TestForMinusOne: 6,
} as const;
export type Fact = (typeof Fact)[keyof typeof Fact];

const KIND_BITS = 0xf;
const ARGUMENT_SHIFT = 4;
const DELIBERATE = 1 << 8;
/** Set in a fact if the function can return without coming to it. */
export const CONDITIONAL = 1 << 9;

/** `deliberate`: the register was set for this call, and is not just left over from earlier work. */
export function passFact(argument: number, deliberate: boolean): number {
  return Fact.Pass | (argument << ARGUMENT_SHIFT) | (deliberate ? DELIBERATE : 0);
}

export function kindOf(fact: number): Fact {
  return (fact & KIND_BITS) as Fact;
}

export function argumentOf(fact: number): number {
  return (fact >> ARGUMENT_SHIFT) & KIND_BITS;
}

export function isDeliberate(fact: number): boolean {
  return (fact & DELIBERATE) !== 0;
}

// A subject says where an address came from. From 0 up it is an atom. A negative one is unknown, a parameter of the
// function, or the result of one of its calls. -2 and -3 are left free for the stack (code/registers.ts).

export const UNKNOWN = -1;
/** arm64 has eight argument registers, and one more for the address of a large result. */
export const MAX_ARGUMENTS = 9;
const FIRST_PARAMETER = -4;
const FIRST_RESULT = FIRST_PARAMETER - MAX_ARGUMENTS;

export function parameterSubject(parameter: number): number {
  return FIRST_PARAMETER - parameter;
}

export function isParameter(subject: number): boolean {
  return subject <= FIRST_PARAMETER && subject > FIRST_RESULT;
}

export function parameterOf(subject: number): number {
  return FIRST_PARAMETER - subject;
}

/** What the function's `call`th call returned, from 0. */
export function resultSubject(call: number): number {
  return FIRST_RESULT - call;
}

export function isResult(subject: number): boolean {
  return subject <= FIRST_RESULT;
}

export function callOf(subject: number): number {
  return FIRST_RESULT - subject;
}
