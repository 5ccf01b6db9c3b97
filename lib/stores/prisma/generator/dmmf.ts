// The parts of Prisma's request to a generator that are used here.

export interface GenerateRequest {
  readonly generator: { readonly output: { readonly value: string } };
  readonly otherGenerators: readonly {
    readonly provider: { readonly value: string | null };
    readonly config: { readonly engineType?: string };
  }[];
  readonly schemaPath: string;
  readonly datasources: readonly { readonly activeProvider: string }[];
  /** The text of the schema. */
  readonly datamodel: string;
  readonly dmmf: { readonly datamodel: Datamodel };
}

export interface Datamodel {
  readonly models: readonly DmmfModel[];
  readonly enums: readonly (Named & { readonly values: readonly Named[] })[];
}

interface Named {
  readonly name: string;
  readonly dbName?: string | null;
}

interface Compound {
  readonly name: string | null;
  readonly fields: readonly string[];
}

export interface DmmfModel extends Named {
  readonly schema: string | null;
  readonly fields: readonly DmmfField[];
  readonly primaryKey: Compound | null;
  readonly uniqueIndexes: readonly Compound[];
}

export interface DmmfField extends Named {
  readonly kind: 'scalar' | 'enum' | 'object' | 'unsupported';
  readonly type: string;
  readonly nativeType?: readonly [string, readonly string[]] | null;
  readonly isList: boolean;
  readonly isRequired: boolean;
  readonly isId: boolean;
  readonly isUnique: boolean;
  readonly isUpdatedAt?: boolean;
  readonly default?: unknown;
  readonly documentation?: string;
  readonly relationName?: string;
  readonly relationFromFields?: readonly string[];
  readonly relationToFields?: readonly string[];
  readonly relationOnDelete?: string;
}
