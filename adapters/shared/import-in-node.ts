/** Imports a package that only Node can run, in a way that bundlers do not follow, whether or not it is installed. */
export async function importInNode<Module>(specifier: string): Promise<Module> {
  if (!globalThis.process?.versions?.node) throw new Error("it needs Node.js, and is not available in a browser");
  return import(/* @vite-ignore */ /* webpackIgnore: true */ specifier);
}
