import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  Check,
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { ALL_DRIVERS, openDatabase } from '../support/databases';
import { storeSuite } from './suite';

function modelsFor(type) {
  @Entity()
  class Team {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 30, unique: true }) name!: string;
    @Column({ length: 30, default: 'a' }) tenant!: string;
    @OneToMany(() => Member, (member) => member.team) members;
    @OneToMany(() => Seat, (seat) => seat.team) seats;
  }
  @Entity()
  class Tag {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 30 }) name!: string;
    @Column({ length: 30, default: 'a' }) tenant!: string;
  }
  @Entity()
  @Check('age >= 0')
  class Member {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 30, unique: true }) name!: string;
    @Column({ length: 30, default: 'a' }) tenant!: string;
    @Column('int', { nullable: true }) age;
    @Column('int', { name: 'team_id', nullable: true }) teamId;
    @ManyToOne(() => Team, (team) => team.members) @JoinColumn({ name: 'team_id' }) team;
    @OneToOne(() => Profile, (profile) => profile.member) profile;
    @ManyToMany(() => Tag) @JoinTable() tags;
  }
  @Entity()
  class Profile {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 30 }) bio!: string;
    @Column('int', { name: 'member_id', nullable: true }) memberId;
    @OneToOne(() => Member, (member) => member.profile) @JoinColumn({ name: 'member_id' }) member;
  }
  @Entity()
  class Seat {
    @PrimaryColumn({ name: 'team_id' }) teamId!: number;
    @PrimaryColumn() place!: number;
    @Column({ length: 30 }) label!: string;
    @ManyToOne(() => Team, (team) => team.seats) @JoinColumn({ name: 'team_id' }) team;
  }
  @Entity()
  class Item {
    @PrimaryGeneratedColumn() id!: number;
    @Column('bigint') big!: string;
    @Column('decimal', { precision: 12, scale: 2 }) price!: string;
    @Column('date') day!: string;
    @Column({ precision: 3 }) seen!: Date;
    @Column() live!: boolean;
    @Column(type === 'postgres' ? 'jsonb' : 'simple-json', { nullable: true }) extra;
  }
  return { Team, Member, Tag, Profile, Seat, Item };
}

for (const type of ALL_DRIVERS) {
  storeSuite(`TypeORM on ${type}`, async () => {
    const models = modelsFor(type);
    const { dataSource, queriesOf, close } = await openDatabase(type, Object.values(models));
    // TypeORM makes no check constraints there.
    if (type === 'mariadb') await dataSource.query('ALTER TABLE member ADD CHECK (age >= 0)');
    return {
      store: typeormStore(dataSource),
      ModelSerializer,
      models,
      query: (text) => dataSource.query(text),
      queriesOf,
      inTransaction: (work) => dataSource.transaction((manager) => work(typeormStore(manager))),
      close,
    };
  });
}
