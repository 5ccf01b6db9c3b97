import fc from 'fast-check';
import { serialize, validateSync, Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { DATABASES, openDatabase } from '../support/databases';
import { codes, propertyRuns } from '../support/helpers';

@Entity()
class Plan {
  @PrimaryGeneratedColumn() id!: number;
  @Column('interval', { nullable: true }) span;
  @Column('bytea', { nullable: true }) logo;
  @Column('text', { collation: 'C', default: '' }) name;
  @Column({ type: 'tsvector', generatedType: 'STORED', asExpression: "to_tsvector('simple', name)" }) search;
  @ManyToOne(() => Plan) parent;
}

@Entity()
class Wine {
  @PrimaryGeneratedColumn() id!: number;
  @Column('year') vintage;
  @Column('varbinary', { length: 3 }) seal;
}

class PlanDto extends ModelSerializer(Plan, { fields: '__all__', depth: 1 }) {}
class WineDto extends ModelSerializer(Wine, { fields: '__all__' }) {}

test.each([
  ['P1Y2M3DT4H5M6.5S', '1 year 2 mons 3 days 04:05:06.5', 'P1Y2M3DT4H5M6.5S'],
  ['14 months -1 days +02:00:00', '1 year 2 mons -1 days +02:00:00', 'P1Y2M-1DT2H'],
  ['-P2WT0.000001S', '-14 days -00:00:00.000001', 'P-14DT-0.000001S'],
  ['2 hours 30 minutes', '02:30:00', 'PT2H30M'],
  ['01:30', '00:01:30', 'PT1M30S'],
  [0, '00:00:00', 'PT0S'],
])('the interval %p is held as %p and written as %p', (span, held, written) => {
  expect(validateSync(PlanDto, { span }).data.span).toBe(held);
  expect(serialize(PlanDto, { span: held }).span).toBe(written);
});

test('an interval, a year and bytes are held to their columns', () => {
  const spans = ['soon', 'P', { days: 1 }, true, 'P9999999999D'];
  expect(
    codes(
      validateSync(
        PlanDto,
        spans.map((span) => ({ span })),
        { many: true },
      ),
    ),
  ).toEqual(spans.map((_, index) => `${index}.span: ${index < 4 ? 'invalid' : 'overflow'}`));
  expect(codes(validateSync(WineDto, { vintage: 99, seal: 'AQIDBA==' }))).toEqual([
    'vintage: min_value',
    'seal: max_length',
  ]);
});

test("'__all__' and depth leave out a generated column without a field, which a list of fields may not name", () => {
  const plan = { id: 1, span: null, logo: Buffer.from([1]), name: 'a', search: "'a':1" };
  const shown = { id: 1, span: null, logo: 'AQ==', name: 'a' };
  expect(serialize(PlanDto, { ...plan, parent: { ...plan, parent: null } })).toEqual({
    ...shown,
    parent: { ...shown, parent: null },
  });
  expect(() => serialize(ModelSerializer(Plan, { fields: ['search'] }), plan)).toThrow('no field fits');
});

for (const type of DATABASES.filter((one) => one !== 'sqljs'))
  describe(`on ${type}`, () => {
    let database, validator;
    beforeAll(async () => {
      database = await openDatabase(type, [type === 'postgres' ? Plan : Wine]);
      validator = new Validator({ store: typeormStore(database.dataSource) });
    });
    afterAll(() => database.close());

    test('what is written out is stored as the same values', async () => {
      const [model, Dto, inputs] =
        type === 'postgres'
          ? [Plan, PlanDto, [{ span: 'P1M-1DT100H0.000001S', logo: 'AP8H', name: 'Ä' }]]
          : [
              Wine,
              WineDto,
              [
                { vintage: 1999, seal: 'AP8H' },
                { vintage: 0, seal: '' },
              ],
            ];
      await validator.save(await validator.validateOrThrow(Dto, inputs, { many: true }));
      expect(serialize(Dto, await database.dataSource.manager.find(model), { many: true })).toMatchObject(inputs);
    });

    if (type === 'postgres') {
      test('an interval is spelt as PostgreSQL spells it', async () => {
        const amount = fc.oneof(fc.constant(0), fc.integer({ min: -2, max: 2 }), fc.integer({ min: -1e9, max: 1e9 }));
        const isSpeltAlike = async (months, days, seconds, microseconds) => {
          const [{ span, text }] = await database.dataSource.query(
            `SELECT span, span::text AS text FROM (SELECT make_interval(months => $1, days => $2, secs => $3) + $4 * interval '1 microsecond' AS span) one`,
            [months, days, seconds, microseconds],
          );
          const written = serialize(PlanDto, { span }).span;
          expect([serialize(PlanDto, { span: text }).span, validateSync(PlanDto, { span: written }).data.span]).toEqual(
            [written, text],
          );
        };
        await fc.assert(fc.asyncProperty(amount, amount, amount, amount, isSpeltAlike), propertyRuns(100));
      });
    }
  });
