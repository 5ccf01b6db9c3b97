import fc from 'fast-check';
import { ModelSerializer } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, PrimaryGeneratedColumn as Id } from 'typeorm';
import { DATABASES } from '../../support/databases';
import { propertyRuns, range } from '../../support/helpers';
import { onDatabase } from './on-database';

class Size {
  @Column({ default: 1 }) width!: number;
  @Column('int', { nullable: true }) height;
}
@Entity()
class Owner {
  @Id() id!: number;
  @Column() name!: string;
}
@Entity()
class Label {
  @Id() id!: number;
  @Column() name!: string;
}
@Entity()
class Doc {
  @Id() id!: number;
  @Column({ default: 'untitled' }) title!: string;
  @Column({ default: '' }) slug!: string;
  @Column({ default: 0 }) edits!: number;
  @Column({ default: false }) done!: boolean;
  @Column('date', { nullable: true }) due!: string;
  @Column('simple-json', { nullable: true }) meta;
  @Column('int', {
    nullable: true,
    transformer: { to: (value) => value && value * 60, from: (value) => value && value / 60 },
  })
  minutes!: number;
  @Column(() => Size) size!: Size;
  @orm.VersionColumn() version!: number;
  @orm.ManyToOne(() => Owner) owner;
  @orm.ManyToMany(() => Label) @orm.JoinTable() labels;

  @orm.BeforeInsert() @orm.BeforeUpdate() name() {
    this.slug = `/${this.title ?? ''}`;
  }
  @orm.BeforeUpdate() count() {
    this.edits++;
  }
}

const ENTITIES = [Owner, Label, Doc];
const DocDto = ModelSerializer(Doc, { exclude: ['id', 'slug', 'edits', 'version'] });
const orNull = (...values) => fc.constantFrom(null, ...values);
const values = fc.record(
  {
    title: fc.constantFrom('a', 'b', 'B'),
    done: fc.boolean(),
    due: orNull('2024-02-29', '1999-12-31'),
    meta: orNull({ a: 1 }, { a: '1' }, [1]),
    minutes: orNull(0, 2),
    size: fc.record({ width: fc.constantFrom(1, 2), height: orNull(3) }, { requiredKeys: [] }),
    owner: orNull(1, 2),
    labels: fc.subarray([1, 2, 3]),
  },
  { requiredKeys: [] },
);
/** Each step changes the row at `at`, or adds one if there is none. */
const steps = fc.array(fc.record({ at: fc.nat(2), values }), { minLength: 2, maxLength: 8 });

describe.each(DATABASES)('on %s', (type) => {
  test("save and TypeORM's own save leave the same rows, and tell subscribers the same", () =>
    onDatabase(type, ENTITIES, async ({ dataSource, manager, create, patch }) => {
      for (const model of [Owner, Label])
        await manager.save(
          model,
          range(3).map(() => ({ name: 'x' })),
        );
      const repository = dataSource.getRepository(Doc);
      let events;
      const namesOf = (all) => [...new Set(all.map(({ propertyPath }) => propertyPath))].sort();
      dataSource.subscribers.push({
        listenTo: () => Doc,
        afterInsert: ({ entity }) => void events.push(entity.slug),
        afterUpdate: ({ updatedColumns, updatedRelations, databaseEntity }) =>
          void events.push([namesOf(updatedColumns), namesOf(updatedRelations), databaseEntity.title]),
      });

      const throughUs = (doc, given) => (doc ? patch(DocDto, doc, given) : create(DocDto, given));
      const throughTypeorm = async (stored, { owner, labels, size, ...columns }) => {
        // TypeORM takes null over null for a change, and raises the version for it.
        if (owner === null && stored && (await repository.existsBy({ id: stored.id, owner: orm.IsNull() })))
          owner = undefined;
        const doc = Object.assign(stored ?? repository.create(), structuredClone(columns));
        if (size) doc.size = Object.assign(doc.size ?? new Size(), size);
        if (owner !== undefined) doc.owner = owner && { id: owner };
        if (labels) doc.labels = labels.map((id) => ({ id }));
        return repository.save(doc);
      };
      const outcomeOf = async (write, all) => {
        const ids = [];
        events = [];
        for (const { at, values: given } of all)
          ids[at] = (await write(ids[at] && (await repository.findOneBy({ id: ids[at] })), given)).id;
        const rows = await repository.find({
          where: { id: orm.In(ids.filter(Boolean)) },
          relations: { owner: true, labels: true },
          order: { id: 'ASC', labels: { id: 'ASC' } },
        });
        return { rows: rows.map((row) => ({ ...row, id: undefined })), events };
      };

      await fc.assert(
        fc.asyncProperty(steps, async (all) =>
          expect(await outcomeOf(throughUs, all)).toEqual(await outcomeOf(throughTypeorm, all)),
        ),
        propertyRuns(25),
      );
    }));
});
