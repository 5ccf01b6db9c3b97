import { isRecord, type Row } from '../../support/objects';

/** What a web `File` and a multer file have in common. */
export interface Upload {
  name: string;
  size: number;
  mimeType: string;
  readStart(length: number): Uint8Array | Promise<Uint8Array>;
}

/**
 * A file that multer wrote to disk is a plain object, which JSON could imitate with any `path`. So such an object
 * counts only if it came as a part of a form, where a client can send nothing but text.
 */
const formParts = new WeakSet<object>();

export function noteFormPart(value: unknown): unknown {
  if (isRecord(value)) formParts.add(value);
  return value;
}

export function isUploadLike(value: unknown): value is Row {
  if (!isRecord(value) || typeof value.size !== 'number') return false;
  return typeof value.arrayBuffer === 'function' || typeof value.originalname === 'string';
}

export function uploadOf(value: unknown): Upload | undefined {
  if (!isUploadLike(value)) return undefined;
  const { buffer, path } = value;
  const facts = {
    name: (value.originalname ?? value.name ?? '') as string,
    size: value.size as number,
    mimeType: (value.mimetype ?? value.type ?? '') as string,
  };
  if (typeof value.arrayBuffer === 'function') {
    const blob = value as unknown as Blob;
    return { ...facts, readStart: async (length) => new Uint8Array(await blob.slice(0, length).arrayBuffer()) };
  }
  if (ArrayBuffer.isView(buffer)) return { ...facts, readStart: () => buffer as Uint8Array };
  return formParts.has(value) ? { ...facts, readStart: (length) => readFromDisk(path, length) } : undefined;
}

async function readFromDisk(path: unknown, length: number): Promise<Uint8Array> {
  if (typeof path !== 'string') return new Uint8Array();
  // Fetched here, and not imported, so that the module loads in a browser.
  const file = await process.getBuiltinModule('node:fs/promises').open(path);
  try {
    const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
