import type { ScalarType } from '../contracts/field';
import type { Info } from '../contracts/info';
import { Failure, failure, problem } from '../errors/problem';
import { badCount, firstMistake } from '../metadata/mistakes';
import { isThenable } from '../support/objects';
import { isListOfText } from '../support/values';
import { declareField, type DecoratorFor, type FieldOptions } from './declare';
import { imageTypeOf, SIGNATURE_LENGTH } from './formats/image';
import { isUploadLike, noteFormPart, uploadOf, type Upload } from './formats/upload';

/** Which uploads are accepted, and how a stored one is written out. */
export interface FileOptions {
  /** In bytes. No limit by default. */
  maxSize?: number;
  /**
   * Such as `'application/pdf'` or `'image/*'`. An image's type is read from its bytes, any other's is the client's
   * word. Any type by default.
   */
  mimeTypes?: readonly string[];
  /** Accepts a file of no bytes. `false` by default. */
  allowEmptyFile?: boolean;
  /** Makes the URL to write out in place of the file's name. */
  url?(this: void, name: string, info: Info): string;
}

/** Makes decorators for uploads. The property may be a web `File` or a multer file. */
export interface FileFactory {
  /** Declares an upload with these limits. */
  <Null extends boolean = false, Required extends boolean = true, Default = never>(
    options?: FileOptions & FieldOptions<unknown, Null, Required, Default>,
  ): DecoratorFor<never, Null, Required, Default>;
}

const NOT_A_FILE = failure('invalid.file');
const NO_NAME = failure('no_name');
const EMPTY = failure('empty.file');
const NOT_AN_IMAGE = failure('invalid_image');

function fileType(name: string, options: FileOptions & { allowNull?: boolean }, isImage: boolean): ScalarType {
  const { maxSize, mimeTypes, allowEmptyFile, url } = options;
  const tooLarge = problem('max_size', { max_size: maxSize });
  const wrongType = problem('invalid_mime_type', { mime_types: mimeTypes });

  function checkBounds(input: unknown, upload: Upload, mimeType: string | undefined): unknown {
    if (mimeType === undefined) return NOT_AN_IMAGE;
    const problems = upload.size > (maxSize ?? Infinity) ? [tooLarge] : [];
    if (mimeTypes && !mimeTypes.some((allowed) => covers(allowed, mimeType))) problems.push(wrongType);
    return problems.length > 0 ? new Failure(problems, input) : input;
  }

  return {
    kind: 'scalar',
    name,
    optionNames: ['maxSize', 'mimeTypes', 'allowEmptyFile', 'url'],
    mistake: firstMistake(
      badCount({ maxSize }),
      mimeTypes !== undefined && !isListOfText(mimeTypes) && "mimeTypes must be a list, such as ['image/*'].",
      url !== undefined && typeof url !== 'function' && 'url must be a function of the name and info.',
    ),
    isExact: () => true,
    mayWait: isImage,
    fromForm: noteFormPart,
    parse(input) {
      const upload = uploadOf(input);
      if (!upload) return NOT_A_FILE;
      if (upload.name === '') return NO_NAME;
      if (upload.size === 0 && !allowEmptyFile) return EMPTY;
      if (!isImage) return checkBounds(input, upload, upload.mimeType);
      const start = upload.readStart(SIGNATURE_LENGTH);
      const check = (bytes: Uint8Array): unknown => checkBounds(input, upload, imageTypeOf(bytes));
      return isThenable(start) ? start.then(check) : check(start);
    },
    serialize: (value) =>
      typeof value === 'string' ? value : isUploadLike(value) ? (value.originalname ?? value.name) : NOT_A_FILE,
    // An empty name stands for no file, which has no URL.
    present: url && ((stored, info) => (stored ? url(stored as string, info) : options.allowNull ? null : '')),
    jsonSchema: (io) => ({
      type: 'string',
      ...(io === 'input' ? { format: 'binary' } : url && { format: 'uri-reference' }),
    }),
  };
}

function covers(allowed: string, mimeType: string): boolean {
  const [kind, subtype] = mimeType.split(';')[0].trim().toLowerCase().split('/');
  return ['*/*', `${kind}/*`, `${kind}/${subtype}`].includes(allowed.toLowerCase());
}

/**
 * An uploaded file. Output is its name, or the stored text.
 *
 * @example
 * ```ts
 * class Application {
 *   @FileField({ maxSize: 5_000_000, mimeTypes: ['application/pdf'] }) resume!: File;
 * }
 * ```
 */
export const FileField: FileFactory = (options = {}) => declareField(fileType('FileField', options, false), options);

/**
 * An uploaded file whose first bytes are those of an image.
 *
 * @example
 * ```ts
 * class Profile {
 *   @ImageField({ maxSize: 1_000_000, url: (name) => `/media/${name}` }) avatar!: File;
 * }
 * ```
 */
export const ImageField: FileFactory = (options = {}) => declareField(fileType('ImageField', options, true), options);
