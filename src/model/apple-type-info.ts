// The standard exception types whose type info belongs to Apple's C++ runtime, and which a library may still define.
//
// Under -fno-rtti, clang gives each object a copy of the type info (`_ZTI`) and the name (`_ZTS`) of every type that it
// throws or catches. On arm64 the copies are hidden, and the pointer to the name has its top bit set, which asks for
// names to be compared as strings. libc++ does that only if both pointers have the bit, and the runtime's own lack it.
// So such a copy is another type than the runtime's, and yet takes its place in the whole of an app's link.
//
// The cure is for the copy to point to the runtime's name. Resolution hides the library's `_ZTS`, and the link imports
// that name instead. The `_ZTI` stays a weak private extern: the app may have copies too, and all must become one.

/** The vtable that the type info of a class points to. Its definer interprets all type info that is linked to it. */
export const TYPE_INFO_VTABLE = "_ZTVN10__cxxabiv117__class_type_infoE";

const mangled = (name: string): string => `${name.length}${name}`;
const inStd = (names: string): string[] => names.split(/\s+/).map((name) => `St${mangled(name)}`);
const inLibcxx = (names: string): string[] =>
  names.split(/\s+/).map((name) => `NSt3__1${name.split("::").map(mangled).join("")}E`);

/** Those of C++11, whose names libc++abi or libc++ exports on every system. */
const ALWAYS_EXPORTED = [
  ...inStd(`exception bad_exception bad_alloc bad_array_new_length bad_cast bad_typeid nested_exception
    logic_error domain_error invalid_argument length_error out_of_range
    runtime_error range_error overflow_error underflow_error`),
  ...inLibcxx("bad_weak_ptr future_error regex_error system_error ios_base::failure"),
];

/** An older system lacks these names, and an app that imports one would not start there. */
const EXPORTED_LATER = [
  ...inStd("bad_any_cast bad_optional_access bad_variant_access"),
  ...inLibcxx("bad_function_call __fs::filesystem::filesystem_error"),
];

/** All of them, mangled, as they follow `_ZTI` or `_ZTS`. */
export const APPLE_RUNTIME_TYPES: readonly string[] = [...ALWAYS_EXPORTED, ...EXPORTED_LATER];

/**
 * The types whose `_ZTS` a library may import. One that imports a later type's vtable already needs a system that has
 * the type. `isImported` is given a name without Mach-O's underscore.
 */
export function importableTypeNames(isImported: (name: string) => boolean): string[] {
  return [...ALWAYS_EXPORTED, ...EXPORTED_LATER.filter((type) => isImported(`_ZTV${type}`))];
}
