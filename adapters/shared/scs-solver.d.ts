// The package ships no types. These cover what the adapter uses.
declare module "scs-solver/dist/scs.mjs" {
  export default function createScs(options: { print(line: string): void; printErr(line: string): void }): unknown;
}
