/** A function that may run on any thread. It takes and returns plain data, which is all that can cross between them. */
export interface Task<Input, Output> {
  /** How a worker finds its own copy of the function. The worker's entry file has the table of names. */
  readonly name: string;
  readonly run: (input: Input) => Output;
}
