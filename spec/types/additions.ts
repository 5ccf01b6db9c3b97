import { standardSchemaResolver } from '@hookform/resolvers/standard-schema';
import { useForm as useTanStackForm } from '@tanstack/react-form';
import * as f from 'fieldwise';
import { en } from 'fieldwise/locales';
import { useForm } from 'react-hook-form';
import * as v from 'valibot';
import { z } from 'zod';

type UserId = string & { readonly brand: 'UserId' };
declare const CENTS: unique symbol;
type Cents = number & { [CENTS]: true };

class Address {
  @f.CharField() city!: string;
  @f.DateTimeField() since!: Date;
}
class Pet {
  @f.IntegerField() legs!: number;
}

export class Good {
  @f.UUIDField({ version: 4 }) id!: UserId;
  @f.IntegerField({ allowNull: true, convert: false }) price!: Cents | null;
  @f.ListField(f.UUIDField(), { separator: ',', unique: true }) friends!: UserId[];
  @f.DictField(f.IntegerField(), { key: f.ChoiceField(['a', 'b']) }) prices!: Record<string, Cents>;
  @f.CharField({ requiredIf: (data, info) => data.price === info.context.limit }) vat?: string;
  @f.CharField({ requiredIf: (data: Good) => data.price === null }) reason?: string;
  @f.CharField({ required: false, requiredIf: async () => true }) note?: string;
  @f.TupleField([f.FloatField(), f.CharField({ allowNull: true })], { default: [0, null] }) pair!: [
    number,
    string | null,
  ];
  @f.AnyOfField([f.IntegerField(), f.ChoiceField(['all']), f.NestedField(() => Pet)]) limit!: number | 'all' | Pet;
  @f.SchemaField(z.object({ n: z.number() }), { validators: [({ n }) => n > 0] }) zod!: { n: number };
  @f.AnyOfField([f.IntegerField(), f.CharField()], { default: 1, validators: [(one) => one !== ''] }) size!:
    number | string;
  @f.SchemaField(v.string(), { required: false }) valibot?: string;
  @f.ChoiceField([['Hot', [['tea', 'Tea'], 'soup']], 'ice']) dish!: 'tea' | 'soup' | 'ice';
  @f.FileField({ url: (name, info) => `${info.action}/${name}` }) photo!: File;
}

export class Bad {
  // @ts-expect-error -- a brand of a number is no text
  @f.CharField() price!: Cents;
  // @ts-expect-error -- a literal is no brand
  @f.CharField() letter!: 'a';
  // @ts-expect-error -- the field may be absent
  @f.CharField({ requiredIf: (data) => data.a === 1 }) vat!: string;
  // @ts-expect-error -- the places are swapped
  @f.TupleField([f.FloatField(), f.CharField()]) pair!: [string, number];
  // @ts-expect-error -- an alternative is missing
  @f.AnyOfField([f.IntegerField(), f.CharField()]) limit!: number;
  // @ts-expect-error -- the schema gives text
  @f.SchemaField(z.string()) zod!: number;
  // @ts-expect-error -- a heading is no choice, and its member is missing
  @f.ChoiceField([['Hot', ['tea']]]) dish!: 'Hot';
  // @ts-expect-error -- only text has a case
  @f.IntegerField({ case: 'lower' }) count!: number;
}

const Either = f.UnionType({ discriminator: 'kind', types: { address: () => Address, pet: () => Pet } });
export class Named extends Either {}
export const either: InstanceType<typeof Either> = { legs: 1 };
export async function member(input: unknown): Promise<string | number> {
  const data = await f.validateOrThrow(Either, input);
  return 'city' in data ? data.city : data.legs;
}

class Person {
  @f.CharField() name!: string;
  @f.IntegerField() age!: number;
  @f.NestedField(() => Address, { many: true }) homes!: Address[];
  validateName(name: string) {
    return name;
  }
}
class Patch extends f.PartialType(Person, { deep: true }) {}
export const patch: Patch = { homes: [{ since: new Date() }] };
// @ts-expect-error -- a Date stays whole
export const badPatch: Patch = { homes: [{ since: {} }] };

export function forms() {
  const defaultValues = { name: '', age: 0, homes: [{ city: '', since: new Date() }] };
  const form = useForm({ resolver: standardSchemaResolver(f.standardSchema(Person)), defaultValues });
  form.register('homes.0.city');
  // @ts-expect-error -- there is no such field
  form.register('town');
  useTanStackForm({ defaultValues, validators: { onChange: f.standardSchema(Person) } });
  // @ts-expect-error -- the form is for another class
  useTanStackForm({ defaultValues, validators: { onChange: f.standardSchema(Pet) } });
  return form.handleSubmit((person) => person.validateName(person.name));
}

// A locale of one's own need not have the optional texts.
export const locale: f.Locale = en as Record<f.MessageKey, f.Message>;
