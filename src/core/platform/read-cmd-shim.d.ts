declare module 'read-cmd-shim' {
  /** The path that a shim starts, relative to its folder. Throws for a file that is no shim. */
  const readCmdShim: { sync(path: string): string };
  export default readCmdShim;
}
