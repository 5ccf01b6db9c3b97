import {
  CharField,
  ComputedField,
  CountField,
  DefinitionError,
  ExistsField,
  explain,
  IntegerField,
  ListField,
  Meta,
  NestedField,
  PrimaryKeyRelatedField,
  ReadOnlyField,
  serialize,
  serializeAsync,
  SerializerMethodField,
  toJsonSchema,
  UnionField,
  Validator,
} from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../support/databases';
import { dtoOf, range } from '../support/helpers';

let usersRead = 0;

@Entity()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'text', transformer: { to: (name) => name, from: (name) => (usersRead++, name) } }) name!: string;
}

@Entity()
class Article {
  #mark = '*';
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') title!: string;
  @ManyToOne(() => User) author!: User;
  @ManyToOne(() => User) editor!: Promise<User>;
  @ManyToMany(() => User) @JoinTable() fans!: User[];

  get byline() {
    return `by ${this.author?.name ?? 'someone'}`;
  }

  signed(by) {
    return `${this.#mark}${this.author.name}${by}`;
  }

  get marked() {
    return this.#mark + (this.author?.name ?? '');
  }
}

const onlyMe = ({ context }) => ({ id: context.me });
let database, store, validator, hidingOthers;
const articles = () => database.dataSource.manager.find(Article, { order: { id: 'ASC' } });
const article = async () => (await articles())[0];

beforeAll(async () => {
  database = await openDatabase('sqljs', [User, Article]);
  const { manager } = database.dataSource;
  const users = await manager.save(
    User,
    range(300).map((index) => ({ name: `user ${index + 1}` })),
  );
  await manager.save(Article, [
    { title: 'Tides', author: users[0], fans: users },
    { title: 'Winds', author: users[1], fans: [] },
  ]);
  await manager.query('UPDATE article SET editorId = 3');
  store = typeormStore(database.dataSource);
  validator = new Validator({ store });
  hidingOthers = new Validator({ store, scopes: [[User, onlyMe]] });
});
afterAll(() => database.close());

describe('serializeAsync', () => {
  class Deep extends ModelSerializer(Article, { fields: ['author', 'byline', 'marked'], depth: 1 }) {}
  const first = { author: { id: 1, name: 'user 1' }, byline: 'by user 1', marked: '*user 1' };

  test('leaves shared objects as they were, whatever each caller may see', async () => {
    const shared = await database.dataSource.manager.findOne(Article, {
      where: { id: 1 },
      relations: { author: true },
    });
    const before = Object.getOwnPropertyDescriptors(shared);
    const answers = await Promise.all(
      [2, 1].map((me) => hidingOthers.serializeAsync(Deep, shared, { context: { me } })),
    );
    expect(answers).toEqual([{ author: null, byline: 'by someone', marked: '*' }, first]);
    expect(Object.getOwnPropertyDescriptors(shared)).toEqual(before);
  });

  test('getters see what was loaded, also those with private members', async () => {
    const row = await article();
    expect(await validator.serializeAsync(Deep, row)).toEqual(first);
    expect(row.author).toBeUndefined();
  });

  test('so does a method with private members', async () => {
    class Signed extends Deep {
      @SerializerMethodField() signature;
      getSignature(row) {
        return row.signed('!');
      }
    }
    expect((await validator.serializeAsync(Signed, await article())).signature).toBe('*user 1!');
  });

  test('writes frozen rows inside a frozen page, whose own method sees their relations', async () => {
    class Row extends ModelSerializer(Article, { fields: ['author'], depth: 1 }) {}
    class Page {
      @NestedField(() => Row, { many: true }) items;
      @SerializerMethodField() names;
      getNames(page) {
        return page.items.map(({ author }) => author.name);
      }
    }
    const page = Object.freeze({ items: Object.freeze((await articles()).map(Object.freeze)) });
    expect(await validator.serializeAsync(Page, page)).toEqual({
      items: [{ author: first.author }, { author: { id: 2, name: 'user 2' } }],
      names: ['user 1', 'user 2'],
    });
  });

  test('loads a lazy relation once for all objects, and leaves it unloaded on them', async () => {
    class Edited extends ModelSerializer(Article, { fields: ['editor'], depth: 1 }) {}
    const rows = await articles();
    const { result, queries } = await database.queriesOf(() =>
      validator.serializeAsync(Edited, rows.values(), { many: true }),
    );
    expect([result[1], queries.length]).toEqual([{ editor: { id: 3, name: 'user 3' } }, 1]);
    expect(Object.keys(rows[0])).not.toContain('__editor__');
  });

  test('needs no store for a class without a model, and refuses a model that the store lacks', async () => {
    expect(await serializeAsync(dtoOf({ name: CharField() }), { name: 'Ann', age: 3 })).toEqual({ name: 'Ann' });
    @Meta({ model: class Unknown {} })
    class Foreign {
      @CharField() name;
    }
    await expect(validator.serializeAsync(Foreign, { name: 'Ann' })).rejects.toThrow(/Unknown/);
  });
});

describe("a field's own scope", () => {
  class Mine extends ModelSerializer(Article, { fields: ['title'] }) {
    @PrimaryKeyRelatedField({ model: User, many: true, readOnly: true, source: 'fans', scope: onlyMe }) me;
  }
  class Both extends Mine {
    @IntegerField({ readOnly: true, source: 'fans.length' }) fanCount;
    @PrimaryKeyRelatedField({
      model: User,
      many: true,
      readOnly: true,
      source: 'fans',
      scope: ({ instance }) => ({ id: instance.id + 4 }),
    })
    other;
  }
  const context = { me: 1 };

  test('goes into the query, so that rows outside it are not read', async () => {
    const row = await article();
    usersRead = 0;
    expect([await validator.serializeAsync(Mine, row, { context }), usersRead]).toEqual([
      { title: 'Tides', me: [1] },
      1,
    ]);
  });

  test('does not narrow another field over the same relation', async () => {
    const expected = { title: 'Tides', me: [1], fanCount: 300, other: [5] };
    const row = await article();
    expect(await validator.serializeAsync(Both, row, { context })).toEqual(expected);
    await validator.loadRelations(Both, row, { context });
    expect(validator.serialize(Both, { ...row })).toEqual(expected);
    expect(await validator.serializeAsync(Both, row, { context: { me: 2 } })).toEqual({ ...expected, me: [2] });
  });
});

describe('counts and flags', () => {
  class Counted extends ModelSerializer(Article, { fields: ['title'] }) {
    @CountField('fans') fans;
    @ExistsField('fans', { where: onlyMe, when: ({ context }) => context.me !== undefined }) favorited;
  }

  test('cost one query each and read no related row', async () => {
    const rows = await articles();
    usersRead = 0;
    const { result, queries } = await database.queriesOf(() =>
      validator.serializeAsync(Counted, rows, { many: true, context: { me: 7 } }),
    );
    expect([result, queries.length, usersRead]).toEqual([
      [
        { title: 'Tides', fans: 300, favorited: true },
        { title: 'Winds', fans: 0, favorited: false },
      ],
      2,
      0,
    ]);
  });

  test('ask nothing where when leaves them out', async () => {
    expect(await validator.serializeAsync(Counted, await article())).toEqual({ title: 'Tides', fans: 300 });
  });

  test('count the same on a store that can only load', async () => {
    const loadsOnly = {
      understandsPredicates: true,
      ...Object.fromEntries(['describe', 'find', 'load'].map((name) => [name, store[name].bind(store)])),
    };
    const output = await hidingOthers.serializeAsync(Counted, await article(), {
      store: loadsOnly,
      context: { me: 7 },
    });
    expect(output).toEqual({ title: 'Tides', fans: 1, favorited: true });
  });

  test('work in a class without a model over the same row, and represent sees their values', async () => {
    class Stats {
      @CountField('fans') fans;
      static represent({ fans }) {
        return { text: `${fans} fans` };
      }
    }
    class Outer extends ModelSerializer(Article, { fields: ['title'] }) {
      @UnionField({ discriminator: 'title', types: { Tides: () => Stats } }, { source: '*', readOnly: true }) stats;
    }
    expect((await validator.serializeAsync(Outer, await article())).stats).toEqual({
      title: 'Tides',
      text: '300 fans',
    });
  });

  test('serialize refuses them, even for no object, unless they are left out', async () => {
    const Page = dtoOf({ items: NestedField(() => Counted, { many: true }) });
    expect(() => validator.serialize(Page, { items: [] })).toThrow(/Counted\.fans.*serializeAsync/);
    expect(validator.serialize(Counted, await article(), { fields: ['title'] })).toEqual({ title: 'Tides' });
  });

  test('are read-only, and in schemas and explain', async () => {
    expect((await validator.validateOrThrow(Counted, { title: 'x', fans: 3 })).fans).toBeUndefined();
    const { properties, required } = toJsonSchema(Counted, { io: 'output' });
    expect([properties.fans, required]).toEqual([{ type: 'integer', minimum: 0, readOnly: true }, ['title', 'fans']]);
    expect(explain(Counted)).toContain('fans: CountField("fans")');
  });

  test.each([
    ['fanz', { id: 1 }, /"fanz" is no relation of Article. Did you mean "?fans/],
    ['fans', {}, /without its primary key/],
  ])('refuse %s on %j', async (relation, row, message) => {
    const Dto = dtoOf({ count: CountField(relation) });
    Meta({ model: Article })(Dto);
    await expect(validator.serializeAsync(Dto, row)).rejects.toThrow(message);
  });
});

describe('ComputedField', () => {
  test('loads once for each place in the answer, with each object once', async () => {
    const calls = [];
    class Node {
      @ComputedField(IntegerField(), {
        load: async (nodes, { path }) => (calls.push([path.join('.'), nodes.length]), nodes.map(({ id }) => id * 2)),
      })
      double;
      @NestedField(() => Node, { many: true }) children;
    }
    const leaf = { id: 3, children: [] };
    const roots = [1, 2].map((id) => ({ id, children: [leaf] }));
    expect(await serializeAsync(Node, roots, { many: true })).toEqual(
      [2, 4].map((double) => ({ double, children: [{ double: 6, children: [] }] })),
    );
    expect(calls).toEqual([
      ['double', 2],
      ['children.double', 1],
    ]);
    expect(() => serialize(Node, leaf)).toThrow(/serializeAsync/);
  });

  test('its values get their own relations and counts, within scopes', async () => {
    class Popular extends ModelSerializer(Article, { fields: ['author'] }) {
      @CountField('fans') fans;
    }
    const Dto = dtoOf({
      top: ComputedField(ListField(NestedField(() => Popular)), { load: async () => [await articles()] }),
    });
    expect(await hidingOthers.serializeAsync(Dto, {}, { context: { me: 2 } })).toEqual({
      top: [
        { author: null, fans: 1 },
        { author: 2, fans: 0 },
      ],
    });
  });

  test.each([[[]], [[1, 2]], [new Map([[1, 1]])], [[undefined]], [['many']], [7]])(
    'refuses a load that gives %p',
    async (given) => {
      const Dto = dtoOf({ value: ComputedField(IntegerField(), { load: () => given }) });
      await expect(serializeAsync(Dto, {})).rejects.toThrow(DefinitionError);
    },
  );

  test('writes null where its field allows that, and any JSON through a ReadOnlyField', async () => {
    const Dto = dtoOf({
      none: ComputedField(IntegerField({ allowNull: true }), { load: () => [undefined] }),
      any: ComputedField(ReadOnlyField(), { load: () => [Promise.resolve({ a: 1n })] }),
    });
    expect(await serializeAsync(Dto, {})).toEqual({ none: null, any: { a: '1' } });
  });
});

describe('a store function', () => {
  test('is asked once for each call that needs a store', async () => {
    const asked = [];
    const choosing = new Validator({ store: ({ context, action }) => (asked.push([context.me, action]), store) });
    class Dto extends ModelSerializer(Article, { fields: ['title', 'author'], depth: 1 }) {
      @CountField('fans') fans;
    }
    await choosing.validateOrThrow(
      Dto,
      [
        { title: 'a', author: 1 },
        { title: 'b', author: 2 },
      ],
      { many: true, context: { me: 1 }, action: 'create' },
    );
    await choosing.serializeAsync(Dto, await article(), { context: { me: 2 } });
    await choosing.serializeAsync(dtoOf({ name: CharField() }), { name: 'Ann' });
    expect(asked).toEqual([
      [1, 'create'],
      [2, undefined],
    ]);
  });

  test.each([
    [async () => store, /is async/],
    [() => undefined, /gave undefined/],
  ])('must give a store at once', async (choose, message) => {
    const Dto = ModelSerializer(Article, { fields: ['author'] });
    await expect(validator.validate(Dto, { author: 1 }, { store: choose })).rejects.toThrow(message);
  });
});
