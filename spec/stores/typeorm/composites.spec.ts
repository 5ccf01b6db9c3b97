import * as f from 'fieldwise';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn as Id } from 'typeorm';
import { dtoOf } from '../../support/helpers';
import { onDatabase } from './on-database';

@Entity()
class Harbour {
  @Id() id!: number;
  @Column({ default: '' }) name!: string;
}

@Entity()
class Boat {
  @Id() id!: number;
  @Column({ default: 'sail' }) kind!: string;
  @Column('simple-json', { nullable: true }) berth!: unknown;
  @ManyToOne(() => Harbour, { nullable: true }) harbour!: Harbour;
}

const Place = dtoOf({ pier: f.CharField({ source: 'pier_name' }) });
const HarbourDto = dtoOf({ name: f.CharField() });

function boatDto(fields) {
  const Dto = dtoOf(fields);
  f.Meta({ model: Boat })(Dto);
  return Dto;
}

test('a class within a tuple is stored by source, and written out again', () =>
  onDatabase('sqljs', [Harbour, Boat], async ({ create, manager, output }) => {
    const Dto = boatDto({ berth: f.TupleField([f.IntegerField(), f.NestedField(() => Place)]) });
    const input = { berth: [4, { pier: 'north' }] };
    const stored = await manager.findOneBy(Boat, { id: (await create(Dto, input)).id });
    expect([stored.berth, output(Dto, stored)]).toEqual([[4, { pier_name: 'north' }], input]);
  }));

test('a choice of fields is not saved to a relation', () =>
  onDatabase('sqljs', [Harbour, Boat], async ({ create, manager }) => {
    const Dto = boatDto({ harbour: f.AnyOfField([f.IntegerField(), f.NestedField(() => HarbourDto)]) });
    await expect(create(Dto, { harbour: { name: 'Kiel' } })).rejects.toThrow(/cannot be saved to the relation/);
    expect(await manager.count(Boat)).toBe(0);
  }));

test('the relations of the member of a UnionType are loaded', () =>
  onDatabase('sqljs', [Harbour, Boat], async ({ manager, validator }) => {
    await manager.save(Boat, { harbour: await manager.save(Harbour, { name: 'Kiel' }) });
    const Sail = boatDto({ kind: f.CharField(), harbour: f.NestedField(() => HarbourDto) });
    const AnyBoat = f.UnionType({ discriminator: 'kind', types: { sail: () => Sail } });
    const [boat] = await manager.find(Boat);
    await validator.loadRelations(AnyBoat, boat);
    expect(validator.serialize(AnyBoat, boat)).toEqual({ kind: 'sail', harbour: { name: 'Kiel' } });
  }));
