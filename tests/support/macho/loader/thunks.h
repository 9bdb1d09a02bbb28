// A thunk table is a row of small functions in assembly, each of which hands its own index to a common routine.
#define THUNK_COUNT 2048
#define THUNK_SIZE 16
