import { Controller } from '@nestjs/common';
import { CharField, NestedField, Unique, Validator } from 'fieldwise';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn as Id } from 'typeorm';
import { DATABASES } from '../../support/databases';
import { codes } from '../../support/helpers';
import { serve } from '../../support/nest';
import { onDatabase } from './on-database';

const CASCADE = { onDelete: 'CASCADE' } as const;

@Entity()
class Board {
  @Id() id!: number;
  @Column() tenant!: string;
  @orm.OneToMany(() => Lane, (lane) => lane.board) lanes;
}
@Entity()
class Lane {
  @Id() id!: number;
  @ManyToOne(() => Board, (board) => board.lanes, CASCADE) board;
}
@Entity()
class Card {
  @Id() id!: number;
  @Column() tenant!: string;
  @ManyToOne(() => Lane, CASCADE) lane;
  @orm.DeleteDateColumn() goneAt!: Date;
}
@Entity()
class Remark {
  @Id() id!: number;
  @Column({ default: '' }) text!: string;
  @Column() tenant!: string;
  @ManyToOne(() => Card, CASCADE) card;
}
const ENTITIES = [Board, Lane, Card, Remark];
const ours = () => ({ tenant: 'ann' });

class LaneDto extends ModelSerializer(Lane, { fields: ['id'] }) {}
class BoardDto extends ModelSerializer(Board, { fields: ['id'] }) {
  @NestedField(() => LaneDto, { many: true, orphans: 'delete' }) lanes;
}

async function start(dataSource, dtos, scopes) {
  const controllers = Object.entries(dtos).map(([path, dto]) => {
    @Controller(path)
    class Rows extends ModelViewSet({ dto }) {}
    return Rows;
  });
  return serve('express', {
    imports: [FieldwiseModule.forRoot({ store: typeormStore(dataSource), scopes })],
    controllers,
  });
}

test.each(DATABASES)('on %s, no delete cascades to a hidden row, soft-deleted or behind one that can be', (type) =>
  onDatabase(type, ENTITIES, async ({ dataSource, manager }) => {
    const api = await start(dataSource, { boards: BoardDto, cards: ModelSerializer(Card, { fields: ['id'] }) }, [
      [Board, ours],
      [Card, ours],
      [Remark, () => ({ tenant: 'ann', 'card.tenant': 'ann' })],
    ]);
    const boardWith = async (ofCard, ofRemark) => {
      const board = await manager.save(Board, ours());
      const card = await manager.save(Card, { lane: await manager.save(Lane, { board }), ...ofCard });
      await manager.save(Remark, { card, ...ofRemark });
      return { path: `/boards/${board.id}`, card };
    };
    const statusOf = async (...request) => (await api.call(...request)).status;
    const [goneAt, theirs] = [new Date(), { tenant: 'bob' }];
    try {
      const guarded = [await boardWith(ours(), theirs), await boardWith({ ...theirs, goneAt }, ours())];
      for (const { path } of guarded)
        expect([await statusOf(`DELETE ${path}`), await statusOf(`PATCH ${path}`, { lanes: [] })]).toEqual([409, 400]);
      expect(await statusOf(`DELETE /cards/${guarded[0].card.id}`)).toBe(204);

      const free = [await boardWith({ ...ours(), goneAt }, ours()), await boardWith(ours(), ours())];
      expect(await statusOf(`DELETE ${free[0].path}`)).toBe(204);
      expect(await statusOf(`PATCH ${free[1].path}`, { lanes: [] })).toBe(200);
      expect(await manager.count(Remark)).toBe(2);
    } finally {
      await api.close();
    }
  }),
);

test('a scope for a child entity needs one for its parent, whose rows include its own', async () => {
  @Entity()
  @orm.TableInheritance({ column: { type: 'varchar', name: 'kind' } })
  class Paper {
    @Id() id!: number;
    @Column() tenant!: string;
  }
  @orm.ChildEntity()
  class Invoice extends Paper {}
  await onDatabase('sqljs', [Paper, Invoice], async ({ dataSource }) => {
    const papers = ModelSerializer(Paper, { fields: ['id'] });
    await expect(start(dataSource, { papers }, [[Invoice, ours]])).rejects.toThrow('Add an entry for Paper');
    await (
      await start(
        dataSource,
        { papers },
        [Paper, Invoice].map((model) => [model, ours]),
      )
    ).close();
  });
});

test("a uniqueness rule's scope goes by the key of a plain object, however stale the rest is", () =>
  onDatabase('sqljs', ENTITIES, async ({ dataSource, manager }) => {
    class Dto extends ModelSerializer(Remark, { fields: ['id'] }) {
      @CharField() @Unique({ scope: ({ context }) => ({ card: context.card }) }) text;
    }
    const card = await manager.save(Card, ours());
    await manager.save(Remark, { ...ours(), card, text: 'a' });
    const validator = new Validator({ store: typeormStore(dataSource) });
    const check = async (given) => codes(await validator.validate(Dto, { text: 'a' }, { context: { card: given } }));
    expect(await check({ ...card, tenant: 'renamed', issuedAt: 1 })).toEqual(['text: unique']);
    expect(await check({ id: card.id + 1 })).toEqual([]);
  }));
