/* eslint-disable no-control-regex -- these patterns match bytes */

/** Enough of a file's start to tell its type. */
export const SIGNATURE_LENGTH = 32;

// Each pattern goes past the magic number, so that a text which begins with "BM" or "GIF89a" is no image.
// SVG is left out: it is text, and may hold scripts.
const SIGNATURES: [mimeType: string, start: RegExp][] = [
  ['image/png', /^\x89PNG\r\n\x1a\n/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8[79]a(?![\t\n\r -~]{7})/],
  ['image/webp', /^RIFF.{4}WEBPVP8/s],
  ['image/bmp', /^BM.{12}[\f(48@l|]\0\0\0/s],
  ['image/tiff', /^(?:II\*\0|MM\0\*)/],
  ['image/avif', /^\0\0..ftypavi[fs]/s],
  ['image/heic', /^\0\0..ftyp(?:hei[cx]|mif1)/s],
];

export function imageTypeOf(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, SIGNATURE_LENGTH));
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}
