import { CharField, NestedField, Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { DATABASES, openDatabase } from '../../support/databases';
import { range, refusalOf } from '../../support/helpers';

@Entity()
class Blog {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}
@Entity()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @DeleteDateColumn() deletedAt!: Date;
}
@Entity()
class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @Column('simple-json', { nullable: true, select: false }) settings;
  @ManyToOne(() => Blog) blog;
  @ManyToMany(() => Tag) @JoinTable() tags;
  @OneToMany(() => Part, (part) => part.post) parts;
}
@Entity()
class Part {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @ManyToOne(() => Post, (post) => post.parts) post;
}

const PartDto = ModelSerializer(Part, { fields: ['id', 'text'] });
class PostDto extends ModelSerializer(Post, { fields: ['title', 'tags'] }) {
  @NestedField(() => PartDto, { many: true, orphans: 'delete', required: false }) parts;
}

describe.each(DATABASES)('nested writes on %s', (type) => {
  let database, manager, validator;
  const store = async (Dto, input, options = {}) =>
    validator.save(await validator.validateOrThrow(Dto, input, options));
  const patch = async (Dto, { id }, input) =>
    store(Dto, input, { instance: await manager.findOneBy(Post, { id }), partial: true });
  const newPost = (values = {}) => manager.save(manager.create(Post, values));
  const newTags = (count) =>
    manager.save(
      Tag,
      range(count).map((n) => ({ name: `t${n}` })),
    );
  const partsOf = ({ id }) => manager.find(Part, { where: { post: { id } }, order: { id: 'ASC' } });
  const tagsOf = async ({ id }) =>
    (await manager.findOne(Post, { where: { id }, relations: { tags: true }, withDeleted: true })).tags
      .map((tag) => tag.id)
      .sort((a, b) => a - b);

  beforeAll(async () => {
    database = await openDatabase(type, [Blog, Tag, Post, Part]);
    manager = database.dataSource.manager;
    validator = new Validator({ store: typeormStore(database.dataSource) });
  });
  afterAll(() => database.close());

  test.each([
    ['filters', (parts) => parts.slice(1).map((part) => ({ ...part })), ['1 B']],
    ['reverses', (parts) => parts.map((part) => ({ ...part })).reverse(), ['0 A', '1 B']],
    ['prepends to', (parts) => [{ text: 'new' }, ...parts.map((part) => ({ ...part }))], ['0 A', '1 B', '2 new']],
    ['rebuilds', (parts) => parts.map(({ text }) => ({ text })), ['2 A', '3 B']],
  ])('a hook that %s the children never writes one into the row of another', async (_, change, expected) => {
    class Changing extends PostDto {
      validate(data) {
        return { ...data, parts: change(data.parts) };
      }
    }
    const post = await store(PostDto, { tags: [], parts: [{ text: 'a' }, { text: 'b' }] });
    const [first, second] = post.parts;
    await patch(Changing, post, {
      parts: [
        { id: first.id, text: 'A' },
        { id: second.id, text: 'B' },
      ],
    });
    expect((await partsOf(post)).map(({ id, text }) => `${id - first.id} ${text}`)).toEqual(expected);
  });

  test('a dotted source beside its relation is about the submitted object', async () => {
    class Dto extends ModelSerializer(Post, { fields: ['blog'] }) {
      @CharField({ source: 'blog.name' }) blogName;
    }
    const [old, chosen] = await manager.save(Blog, [{ name: 'old' }, { name: 'chosen' }]);
    const post = await newPost({ blog: old });
    await patch(Dto, post, { blog: chosen.id, blogName: 'renamed' });
    expect((await manager.findOne(Post, { where: { id: post.id }, relations: { blog: true } })).blog).toEqual({
      id: chosen.id,
      name: 'renamed',
    });
    expect((await manager.findOneBy(Blog, { id: old.id })).name).toBe('old');
  });

  test('a value for a path into a JSON column keeps the keys that are stored, loaded or not', async () => {
    class Settings {
      @CharField() theme;
      @CharField() language;
    }
    class Dto extends ModelSerializer(Post, { fields: ['title'] }) {
      @CharField({ source: 'settings.size' }) size;
      @NestedField(() => Settings) settings;
    }
    const post = await newPost({ settings: { theme: 'light', language: 'de' } });
    await patch(Dto, post, { size: 'big' });
    await patch(Dto, post, { settings: { theme: 'dark' } });
    expect(
      (await manager.findOne(Post, { where: { id: post.id }, select: { id: true, settings: true } })).settings,
    ).toEqual({ theme: 'dark', language: 'de', size: 'big' });
  });

  test('an orphan that other rows may share only loses its link, and a soft-deleted one keeps it', async () => {
    const TagDto = ModelSerializer(Tag, { fields: ['id', 'name'] });
    class Dto extends ModelSerializer(Post, { fields: ['title'] }) {
      @NestedField(() => TagDto, { many: true, orphans: 'delete' }) tags;
    }
    const tags = await newTags(2);
    const [post, other] = [await newPost({ tags }), await newPost({ tags })];
    await manager.softDelete(Tag, tags[1].id);
    await patch(Dto, post, { tags: [] });
    expect([await tagsOf(post), await tagsOf(other)]).toEqual([[tags[1].id], tags.map(({ id }) => id)]);
  });

  test('a row that was deleted, or moved to another parent, after validation is refused', async () => {
    const post = await store(PostDto, { tags: [], parts: [{ text: 'a' }] });
    const [{ id }] = post.parts;
    const data = await validator.validateOrThrow(
      PostDto,
      { parts: [{ id, text: 'b' }] },
      { instance: post, partial: true },
    );
    await manager.update(Part, id, { post: await newPost() });
    expect(await refusalOf(validator.save(data))).toBe('parts.0.non_field_errors: does_not_exist');
    expect((await manager.findOneBy(Part, { id })).text).toBe('a');

    await manager.delete(Post, post.id);
    expect(await refusalOf(store(PostDto, { title: 'x' }, { instance: post, partial: true }))).toBe(
      'non_field_errors: does_not_exist',
    );
  });

  test('concurrent replacements of links and children leave those of one save', async () => {
    const [post, tags] = [await newPost(), await newTags(8)];
    await Promise.all(tags.map((tag) => patch(PostDto, post, { tags: [tag.id], parts: [{ text: String(tag.id) }] })));
    const linked = await tagsOf(post);
    expect(linked).toHaveLength(1);
    expect((await partsOf(post)).map(({ text }) => Number(text))).toEqual(linked);
  });

  test('concurrent saves of different rows do not deadlock', async () => {
    const tags = (await newTags(2)).map(({ id }) => id);
    const posts = await manager.save(
      Post,
      range(30).map((n) => ({ title: `p${n}` })),
    );
    await Promise.all(posts.map((post) => patch(PostDto, post, { tags, parts: [{ text: 'a' }] })));
    expect(await Promise.all(posts.map(tagsOf))).toEqual(posts.map(() => tags));
  });
});
