// Node.js's drivers want a `Buffer`, and its codec is native. A browser has `atob` and `btoa` instead.
const nodeBuffer = (): typeof Buffer | undefined => (globalThis as { Buffer?: typeof Buffer }).Buffer;

const FOREIGN_CHARACTER = /[^\w+/-]/;

/** How many bytes the text stands for, or `undefined` if it is not base64. Decoders skip what they cannot read. */
export function lengthOfBase64(text: string): number | undefined {
  const padding = text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
  const digits = text.length - padding;
  const isWhole = padding > 0 ? text.length % 4 === 0 : digits % 4 !== 1;
  return isWhole && !FOREIGN_CHARACTER.test(text.slice(0, digits)) ? Math.floor((digits * 3) / 4) : undefined;
}

/** Decodes text that `lengthOfBase64` has accepted. */
export function fromBase64(text: string): Uint8Array {
  return (
    nodeBuffer()?.from(text, 'base64') ??
    Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (character) => character.charCodeAt(0))
  );
}

export function toBase64(bytes: Uint8Array): string {
  return (
    nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64') ??
    btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
  );
}

/** A copy of the same class as `fromBase64` gives. */
export function ownBytes(bytes: Uint8Array): Uint8Array {
  return nodeBuffer()?.from(bytes) ?? bytes.slice();
}
