import { typeErrors } from '../support/compiler';

const SOURCE = `
  import * as f from 'fieldwise';
  import { ModelSerializer, type TypeormStore } from 'fieldwise/typeorm';

  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  declare const is: <Expected>() => <Given>(value: Given, verdict: Same<Given, Expected>) => void;

  export class Book { id!: number; title!: string; fans!: Book[] }
  export class BookDto extends ModelSerializer(Book, { fields: ['title'] }) {
    @f.CountField('fans') fanCount!: number;
    // @ts-expect-error
    @f.ExistsField('fans') favorited!: number;
    @f.ComputedField(f.CharField(), { load: (books: Book[]) => books.map(({ title }) => title) }) label!: string;

    static create(data: BookDto, info: f.SaveInfoWith<TypeormStore>) {
      return info.store.manager.save(Book, { title: data.title });
    }
  }
  export class Change extends f.PartialType(f.PickType(f.OmitType(BookDto, ['label']), ['title'])) {}
  export const baseFor = (depth: number) => ModelSerializer(Book, { fields: ['title'], depth });
  export const changeFor = () => f.PartialType(BookDto);
  export const classFor = (): f.Class<Pick<Book, 'title'>> => class extends baseFor(0) {};
  export const labels: Record<keyof Change, string> = { title: 'Title' };
  export class Plain { @f.CharField() title!: string }

  export async function use(body: BookDto, change: Change, plain: Plain) {
    is<Book>()(await f.save(body), true);
    is<Book>()(await f.save(change), true);
    is<Book[]>()(await f.save(await f.validateOrThrow(BookDto, [], { many: true })), true);
    is<Book>()(await new f.Validator().save(await f.validateOrThrow(BookDto, {}, { partial: true })), true);
    is<Book>()(await new f.Serializer(BookDto, { data: {} }).save(), true);
    is<Plain>()(await f.save<Plain>(body), true);
    is<Record<string, unknown>>()(await f.save(plain), true);
    is<Record<string, unknown>[]>()(await f.save([plain]), true);
    const literal: Change = { title: 'Tides' };
    return { ...body, literal, saved: await f.validateOrThrow(BookDto, {}, { partial: true }) };
  }`;

test("save gives the model's row without a type argument, and a hook reaches its ORM without a cast", () => {
  expect(typeErrors({ 'types/saved.ts': SOURCE }, { declaration: true })).toEqual([]);
});
