import { Exclude } from 'class-transformer';
import {
  CharField,
  DateTimeField,
  DefinitionError,
  DictField,
  HyperlinkedIdentityField,
  IntegerField,
  JSONField,
  ListField,
  Meta,
  NestedField,
  PartialType,
  PickType,
  PrimaryKeyRelatedField,
  ReadOnlyField,
  serialize,
  SerializerMethodField,
  StringRelatedField,
  UnionField,
  validateSync,
  Validator,
} from 'fieldwise';
import { codes, dtoOf, range, written } from '../../support/helpers';

describe('secrets', () => {
  class Account {
    @CharField() name;
    @CharField({ writeOnly: true }) password;
    @Exclude({ toPlainOnly: true }) @CharField() token;
    @Exclude() @CharField() hash;
  }
  class Entity {
    name = 'ann';
    @Exclude() password = 'secret';
    @Exclude() token = 'secret';
    @Exclude() hash = 'secret';
  }
  const entity = new Entity();
  const asDto = Object.assign(new Account(), entity);

  test.each([
    ['an entity', () => serialize(Account, entity)],
    ['a spread copy', () => serialize(Account, { ...entity })],
    [
      'a nested list',
      () =>
        written(
          NestedField(() => Account, { many: true }),
          [entity],
        )[0],
    ],
    ['a subclass', () => serialize(class extends Account {}, entity)],
    ['a derived class', () => serialize(PartialType(PickType(Account, ['name', 'password', 'token', 'hash'])), entity)],
    ['fields that ask for them', () => serialize(Account, entity, { fields: ['name', 'password', 'token', 'hash'] })],
    ['an entity in a ReadOnlyField', () => written(ReadOnlyField(), entity)],
    ['a DTO in a JSONField', () => written(JSONField(), [asDto])[0]],
  ])('never appear in the output of %s', (_, write) => {
    expect(write()).toStrictEqual({ name: 'ann' });
  });
});

test('source may be a path, a method or the whole object', () => {
  class Person {
    @CharField({ source: 'home.city' }) city;
    @CharField({ source: 'work.city' }) workCity;
    @CharField({ source: 'initials' }) short;
    @NestedField(() => dtoOf({ first: CharField() }), { source: '*' }) names;
    @SerializerMethodField({ name: 'is_me' }) isMe;
    getIsMe(object, info) {
      return object.first === info.context.user && info.input === object;
    }
    static represent(output, object) {
      return { ...output, kind: object.kind };
    }
  }
  const stored = {
    first: 'Ann',
    kind: 'k',
    home: { city: 'Oslo' },
    work: null,
    initials() {
      return this.first[0];
    },
  };
  expect(serialize(Person, stored, { context: { user: 'Ann' } })).toEqual({
    city: 'Oslo',
    workCity: null,
    short: 'A',
    names: { first: 'Ann' },
    is_me: true,
    kind: 'k',
  });
});

test('validated data is written by property, whatever its source', () => {
  const Dto = dtoOf({ city: CharField({ source: 'home.city' }) });
  expect(serialize(Dto, validateSync(Dto, { city: 'Oslo' }).data)).toEqual({ city: 'Oslo' });
});

test('a missing attribute gives the default, else null, else nothing, else an error', () => {
  const Dto = dtoOf({
    a: IntegerField({ default: 1, allowNull: true }),
    b: IntegerField({ allowNull: true }),
    c: IntegerField({ required: false }),
  });
  expect(serialize(Dto, [{}], { many: true })).toStrictEqual([{ a: 1, b: null }]);
  expect(() => serialize(dtoOf({ city: CharField({ source: 'home.town' }) }, 'Person'), { home: {} })).toThrow(
    /Person\.city.*"home\.town"/,
  );
});

test('what no field describes becomes JSON', () => {
  const value = { at: new Date(0), size: 5n, tags: new Set(['a']), map: new Map([['k', 1]]), skipped: undefined };
  expect(written(ReadOnlyField(), value)).toStrictEqual({
    at: '1970-01-01T00:00:00.000Z',
    size: '5',
    tags: ['a'],
    map: { k: 1 },
  });
  expect(written(DictField(ListField(DateTimeField())), { a: [new Date(0), null] })).toEqual({
    a: ['1970-01-01T00:00:00.000Z', null],
  });
});

test('related objects are written as keys, text or links', () => {
  const Dto = dtoOf({
    group: PrimaryKeyRelatedField({ readOnly: true }),
    owner: PrimaryKeyRelatedField({ readOnly: true }),
    tags: StringRelatedField({ many: true }),
    url: HyperlinkedIdentityField({ viewName: 'thing' }),
  });
  const urls = { reverse: (view, key) => `/${view}/${key}`, resolve: () => undefined };
  const stored = { id: 9, group: { id: 1 }, ownerId: 2, tags: [{ toString: () => 'red' }] };
  expect(new Validator({ urls }).serialize(Dto, stored)).toEqual({
    group: 1,
    owner: 2,
    tags: ['red'],
    url: '/thing/9',
  });
});

describe('what cannot be written names its field', () => {
  class Node {
    @NestedField(() => Node, { required: false }) next;
    @ReadOnlyField() any;
    @ListField(IntegerField(), { required: false }) list;
    @IntegerField({ source: 'deep.count', required: false }) count;
  }
  const cycle = {};
  cycle.next = cycle;

  test.each(
    [
      [cycle, /Node\.next.*cycle/],
      [{ any: cycle }, /Node\.any.*cycle/],
      [{ next: Promise.resolve({}) }, /Node\.next is a promise/],
      [{ list: [Promise.reject(new Error('late'))] }, /Node\.list is a promise/],
      [{ deep: Promise.resolve({}) }, /Node\.count is a promise/],
      [{ list: ['x'] }, /Node\.list.*cannot write/],
      [[], /many: true/],
    ].map(([object, message]) => (object.list?.[0].catch?.(() => undefined), [object, message])),
  )('%#', (object, message) => {
    expect(() => serialize(Node, object)).toThrow(DefinitionError);
    expect(() => serialize(Node, object)).toThrow(message);
  });

  test('an object that appears twice, or lies deep, is no cycle', () => {
    const shared = { a: 1 };
    expect(serialize(Node, { any: [shared, shared] })).toEqual({ any: [shared, shared] });
    const chain = range(200).reduce((next) => ({ next }), {});
    expect(serialize(Node, chain)).toEqual(chain);
  });
});

describe('UnionField', () => {
  const Video = dtoOf({ type: CharField(), seconds: IntegerField() });
  const Text = dtoOf({ body: CharField() });
  const Feed = dtoOf({
    items: UnionField({ discriminator: 'type', types: { video: () => Video, text: () => Text } }, { many: true }),
  });

  test('chooses by tag, in both directions', () => {
    const items = [
      { type: 'video', seconds: 3 },
      { type: 'text', body: 'hi' },
    ];
    const { data } = validateSync(Feed, { items }, { unknown: 'reject' });
    expect(data.items.map((item) => item.constructor)).toEqual([Video, Text]);
    expect(serialize(Feed, data)).toEqual({ items });
    expect(serialize(Feed, { items: items.map((item) => ({ ...item, secret: 1 })) })).toEqual({ items });
  });

  test('refuses a tag that is unknown or missing', () => {
    const items = [{ type: 'constructor' }, {}, 5, { type: 'video' }, { type: ['video'] }];
    expect(codes(validateSync(Feed, { items }))).toEqual([
      'items.0.type: invalid_choice',
      'items.1.type: required',
      'items.2.non_field_errors: invalid',
      'items.3.seconds: required',
      'items.4.type: invalid_choice',
    ]);
    expect(() => serialize(Feed, { items: [{ type: 'song' }] })).toThrow('video, text');
  });

  test('chooses by function', () => {
    const [Book, Author] = [dtoOf({ book: IntegerField() }), dtoOf({ author: IntegerField() })];
    const Like = dtoOf({
      target: UnionField({
        discriminator: (value) => Object.keys(value)[0],
        types: { book: () => Book, author: () => Author },
      }),
    });
    expect(validateSync(Like, { target: { author: '5' } }).data.target).toStrictEqual(
      Object.assign(new Author(), { author: 5 }),
    );
    expect(serialize(Like, { target: { book: 2, other: 1 } })).toEqual({ target: { book: 2 } });
    expect(codes(validateSync(Like, { target: { film: 1 } }))).toEqual(['target.non_field_errors: invalid_choice']);
  });
});

describe('shapes', () => {
  @Meta({ actions: { list: { fields: ['id', 'name'] }, update: { readOnly: ['email'], exclude: ['age'] } } })
  class Person {
    @IntegerField({ readOnly: true }) id;
    @CharField() name;
    @CharField() email;
    @IntegerField() age;
    @CharField({ createOnly: true }) login;
    @IntegerField({ when: (info) => info.context.isAdmin }) salary;
  }
  const stored = { id: 1, name: 'Ann', email: 'a@example.org', age: 30, login: 'ann', salary: 9 };
  const keysOf = (options) => Object.keys(serialize(Person, stored, options));

  test('one class gives two fields in a list and five otherwise, and no call leaks into the next', () => {
    expect(keysOf({ action: 'list' })).toEqual(['id', 'name']);
    expect(keysOf({ fields: ['age', 'nonsense'] })).toEqual(['age']);
    expect(keysOf({ action: 'list', exclude: ['id'] })).toEqual(['name']);
    expect(keysOf({ context: { isAdmin: true } })).toHaveLength(6);
    for (const action of [undefined, 'unlisted', 'constructor'])
      expect(keysOf({ action })).toEqual(['id', 'name', 'email', 'age', 'login']);
  });

  test('an action and when reshape input too, also in nested classes', () => {
    expect(validateSync(Person, stored, { action: 'update' }).data).toEqual({ name: 'Ann', login: 'ann' });
    const Team = dtoOf({ lead: NestedField(() => Person) });
    expect(validateSync(Team, { lead: stored }).data.lead.age).toBe(30);
    expect(validateSync(Team, { lead: stored }, { action: 'list' }).data).toEqual({ lead: { name: 'Ann' } });
    expect(codes(validateSync(Person, stored, { unknown: 'reject' }))).toEqual(['salary: unknown']);
  });

  test('createOnly is required on create, and on update may be left out or repeated but not changed', () => {
    const attempt = (login, instance) => codes(validateSync(Person, { ...stored, login }, { instance }));
    expect([attempt(undefined), attempt(undefined, stored), attempt(' ann', stored), attempt('bob', stored)]).toEqual([
      ['login: required'],
      [],
      [],
      ['login: immutable'],
    ]);
  });

  test('only a bounded number of selections is kept', () => {
    const names = range(10).map((index) => `f${index}`);
    const Wide = dtoOf(Object.fromEntries(names.map((name) => [name, IntegerField({ default: 1 })])));
    const select = (bits) => serialize(Wide, {}, { fields: names.filter((_, index) => bits & (1 << index)) });
    const buildsFor = (selections) => {
      const original = globalThis.Function;
      let builds = 0;
      globalThis.Function = new Proxy(original, { construct: (target, args) => (builds++, new target(...args)) });
      selections.forEach(select);
      globalThis.Function = original;
      return builds;
    };
    const perSelection = buildsFor([1]);
    expect(buildsFor([1, 1])).toBe(0);
    expect(
      range(1024).every((bits) => Object.keys(select(bits)).length === bits.toString(2).replaceAll('0', '').length),
    ).toBe(true);
    expect(buildsFor([1])).toBe(perSelection);
  });
});
