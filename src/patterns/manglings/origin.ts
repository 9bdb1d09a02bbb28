/** Where in a program a mangled name is declared. */
export interface Origin {
  /**
   * The namespaces and classes around it, or its Swift module and types, or its Rust crate and modules, from the
   * outermost and without template arguments. A vtable or type info lies within its class. What is local to a function
   * lies where that function does.
   */
  readonly scopes: string[];
  /** The name shows that the innermost scope is a class. Most do not: a method is mangled like a namespace's function. */
  inClass?: boolean;
  /** It is an instance or a specialization of a template, or a member of one. */
  templated?: boolean;
  /** The symbol that initializes the C++20 module to which it is attached. */
  moduleInitializer?: string;
}

/** The outermost namespaces of the C++ standard library. */
export const STANDARD_NAMESPACES: ReadonlySet<string> = new Set(["std", "__gnu_cxx", "__cxxabiv1"]);

/** Deeper scopes are dropped. No real name has so many, and searches visit each scope around a name. */
export const DEEPEST_SCOPES = 64;
