import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import {
  BigIntegerField,
  CharField,
  ChoiceField,
  DateTimeField,
  defineField,
  DictField,
  FileField,
  HiddenField,
  IntegerField,
  IntersectionType,
  JSONField,
  ListField,
  Meta,
  MultipleChoiceField,
  NestedField,
  OmitType,
  PartialType,
  PickType,
  PrimaryKeyRelatedField,
  ReadOnlyField,
  RegexField,
  serialize,
  standardSchema,
  UnionField,
  Unique,
  UniqueTogether,
  validate,
  validateOrThrow,
  validateSync,
  ValidateWith,
  type Info,
} from 'fieldwise';

enum Color {
  Red = 'red',
  Blue = 'blue',
}
interface Session {
  userId: number;
}
class Address {
  @CharField() city!: string;
}
class Pet {
  @IntegerField() legs!: number;
}
class NotBlocked {
  constructor(readonly blocked: string[]) {}
  validate(name: string, _info: Info<Session>) {
    return !this.blocked.includes(name);
  }
}
const PointField = defineField<[number, number], { radius?: number }>({
  name: 'PointField',
  parse: (input, { fail }) => (input ? [0, 0] : fail('invalid')),
});
const InferredField = defineField({
  name: 'InferredField',
  parse: (input, { fail }) => (typeof input === 'string' ? input : fail('invalid')),
});

@Meta({ unknown: 'reject' })
@UniqueTogether(['name', 'age'], { lookup: async () => [] })
@ValidateWith((good: Good) => good.name !== good.nickname)
export class Good {
  @CharField({ maxLength: 3, validators: [(name) => name.length > 1, NotBlocked] })
  @ValidateWith(NotBlocked)
  @Unique({
    lookup: (names) => names.filter((name) => name.startsWith('a')),
    scope: (info) => ({ tenant: info.context.tenant }),
  })
  name!: string;
  @CharField({ allowNull: true })
  @ValidateWith((nickname: string, info: Info<Session>) => nickname.length < info.context.userId)
  nickname!: string | null;
  @IntegerField({ required: false }) @Unique({ lookup: (ages: number[]) => ages }) age?: number;
  @IntegerField({ required: false, default: 1 }) page!: number;
  @CharField({ allowNull: true, default: null }) note!: string | null;
  @CharField() status = 'draft';
  @BigIntegerField({ minValue: 0n }) size!: bigint;
  @DateTimeField({ default: () => new Date() }) at!: Date;
  @RegexField(/a/, { allowNull: true }) code!: string | null;
  @ChoiceField(['a', 'b'], { default: 'a' }) letter!: 'a' | 'b';
  @ChoiceField(
    [
      [1, 'One'],
      [2, 'Two'],
    ],
    { allowBlank: true },
  )
  level!: number | '';
  @ChoiceField(Color, { default: Color.Red }) color!: Color;
  @MultipleChoiceField(Color, { default: [] }) colors!: Color[];
  @ListField(IntegerField({ allowNull: true }), { default: [] }) numbers!: (number | null)[];
  @ListField(ListField(CharField()), { default: () => [['a']] }) grid!: readonly string[][];
  @DictField(NestedField(() => Address)) places!: Record<string, Address>;
  @NestedField(() => Good, { many: true, required: false }) friends?: Good[];
  @UnionField({
    discriminator: (value) => ('city' in value ? 'address' : 'pet'),
    types: { address: () => Address, pet: () => Pet },
  })
  either!: Address | Pet;
  @PrimaryKeyRelatedField({ model: Pet, many: true }) pets!: Pet[];
  @JSONField({ default: {} }) settings!: { theme?: string };
  @FileField() upload!: File;
  @HiddenField({ default: (info: Info<Session>) => info.context.userId }) owner!: number;
  @PointField({ radius: 1, allowNull: true }) point!: [number, number] | null;
  @InferredField() inferred!: string;
  @ReadOnlyField() get initial() {
    return this.name[0];
  }
}

export class Bad {
  // @ts-expect-error -- text is no number
  @CharField() count!: number;
  // @ts-expect-error -- null is missing from the type
  @CharField({ allowNull: true }) nickname!: string;
  // @ts-expect-error -- an optional field may be undefined
  @CharField({ required: false }) note!: string;
  // @ts-expect-error -- the option is misspelt
  @CharField({ maxLenght: 3 }) misspelt!: string;
  // @ts-expect-error -- also beside one that is right
  @CharField({ allowNull: true, maxLenght: 3 }) alsoMisspelt!: string | null;
  // @ts-expect-error -- the default has another type
  @IntegerField({ default: 'one' }) page!: number;
  // @ts-expect-error -- a choice is missing from the type
  @ChoiceField(['a', 'b']) letter!: 'a';
  // @ts-expect-error -- the default is no choice
  @ChoiceField(['a', 'b'], { default: 'c' }) other!: string;
  // @ts-expect-error -- the items have another type
  @ListField(CharField()) numbers!: number[];
  // @ts-expect-error -- many gives a list
  @NestedField(() => Address, { many: true }) home!: Address;
  // @ts-expect-error -- the rule is for text
  @ValidateWith((text: string) => text.length > 0)
  @IntegerField()
  age!: number;
  // @ts-expect-error -- a custom field is checked as well
  @InferredField() inferred!: number;
}

// @ts-expect-error -- the rule is for another class
@ValidateWith((pet: Pet) => pet.legs > 0)
export class Ruled extends Address {}

export async function results(input: unknown) {
  const result = await validate(Good, input);
  const messages: (string | undefined)[] = [
    result.errors.name?.[0],
    result.errors.non_field_errors?.[0],
    result.errors.wire_name?.[0],
    result.errors.friends?.[2]?.name?.[0],
    result.errors.numbers?.[1]?.[0],
  ];
  // @ts-expect-error -- valid has not been checked
  const early: Good = result.data;
  if (!result.valid) return [messages, early];

  const data: Good = result.data;
  const again: Good | undefined = validateSync(data, { context: { userId: 1 } }).data;
  const rows: Address[] = await validateOrThrow(Address, input, { many: true });
  const rowError: string | undefined = validateSync(Address, input, { many: true }).errors[0]?.city?.[0];
  // @ts-expect-error -- any field may be missing under partial
  const whole: Address = await validateOrThrow(Address, input, { partial: true });
  // @ts-expect-error -- a class needs input
  await validate(Address);
  return [again, rowError, whole, serialize(Address, rows, { many: true }).length];
}

class Patch extends PartialType(Address) {}
class Both extends IntersectionType(PickType(Good, ['name']), OmitType(Pet, []), Address, { objectRules: false }) {}
export const derived: [Patch, Both] = [{}, { name: 'a', legs: 1, city: 'c' }];
// @ts-expect-error -- the field was not picked
export const age = new Both().age;
// @ts-expect-error -- there is no such field
PickType(Address, ['town']);

const schema = standardSchema(Address);
export const standard: StandardSchemaV1<unknown, Address> & StandardJSONSchemaV1<unknown, Address> = schema;
export const inferred: StandardSchemaV1.InferOutput<typeof schema> = { city: 'Oslo' };
