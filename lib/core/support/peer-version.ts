/** Whether a version such as `7.10.1` or `1.0.0-rc.6` is the given one or later. A pre-release counts as its release. */
export function isAtLeast(version: string, oldest: string): boolean {
  const [found, wanted] = [version, oldest].map((text) => text.split('-')[0].split('.').map(Number));
  const place = wanted.findIndex((part, index) => part !== (found[index] ?? 0));
  return place < 0 || (found[place] ?? 0) > wanted[place];
}

/**
 * What an entry point says when it cannot work with the installed peer. The peer ranges are open, so that npm never
 * refuses an install over an entry that the application does not use.
 */
export function unsupportedPeer(entry: string, peer: string, found: string | undefined, supported: string): string {
  const installed = found === undefined ? `the installed version of ${peer}` : `${peer} ${found}`;
  return `fieldwise/${entry} cannot work with ${installed}. Use ${peer} ${supported}.`;
}
