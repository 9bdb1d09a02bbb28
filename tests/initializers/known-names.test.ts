import { expect, test } from "vitest";
import { isConstructor, isDestructor } from "../../src/initializers/known-names.js";

test.each([
  ["_ZN7CounterC1Ei", "constructor"],
  ["_ZNSt3__16vectorIiNS_9allocatorIiEEEC2B8ne190107Em", "constructor"],
  ["_ZNSsC1EPKcRKSaIcE", "constructor"],
  ["_ZN5ArrayIA3_iLm12EEC2IS0_EET_", "constructor"],
  ["_ZN7DerivedCI24BaseEi", "constructor"],
  ["_ZN7CounterD2Ev", "destructor"],
  ["__cxx_global_array_dtor.1", "destructor"],
  ["_ZN3MC14loadEv", "neither"],
  ["_ZN5Codec3AD2Ev", "neither"],
  ["_ZN4Pool3runIZN4TaskC1EvEUlvE_EEvT_", "neither"],
  ["C1", "neither"],
])("%s: %s", (name, kind) => {
  expect([isConstructor(name), isDestructor(name)]).toEqual([kind === "constructor", kind === "destructor"]);
});
