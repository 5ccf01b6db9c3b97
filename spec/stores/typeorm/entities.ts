import { Exclude } from 'class-transformer';
import {
  BeforeInsert,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Unique,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';

abstract class Base {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
export class Team extends Base {
  @Column({ length: 30, unique: true }) name!: string;
  @Column({ default: 1 }) tenant!: number;
  @DeleteDateColumn() deletedAt!: Date;
  @OneToMany(() => Member, (member) => member.team) members;
}

@Entity()
export class Role {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column({ length: 30 }) name!: string;
}

@Entity()
export class Profile extends Base {
  @Column() bio!: string;
  @OneToOne(() => Member, (member) => member.profile) @JoinColumn() member;
}

@Entity()
export class Member extends Base {
  @Column({ length: 30, unique: true }) username!: string;
  @Column({ select: false, default: '' }) password!: string;
  @Column({ type: 'varchar', length: 50, nullable: true }) nickname!: string | null;
  @CreateDateColumn() createdAt!: Date;
  @ManyToOne(() => Team, (team) => team.members) team!: Team | null;
  @ManyToMany(() => Role) @JoinTable() roles!: Role[];
  @OneToOne(() => Profile, (profile) => profile.member) profile!: Profile;

  @BeforeInsert()
  @BeforeUpdate()
  hashPassword() {
    if (this.password) this.password = `hash(${this.password})`;
  }
}

@Entity()
@Unique(['team', 'seat'])
export class Seat extends Base {
  @Column() seat!: number;
  @Column({ default: '' }) note!: string;
  @ManyToOne(() => Team, { nullable: false }) team!: Team;
  @Column() teamId!: number;
}

@Entity('orders')
export class Order extends Base {
  @Column() title!: string;
  @UpdateDateColumn() updatedAt!: Date;
  @VersionColumn() version!: number;
  @OneToMany(() => Line, (line) => line.order) lines!: Line[];
}

@Entity()
@Unique(['order', 'position'])
export class Line extends Base {
  @Column({ length: 20, unique: true }) sku!: string;
  @Column() position!: number;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false }) order;
}

@Entity()
@Index(['slug'], { unique: true, where: '"deletedAt" IS NULL' })
export class Page extends Base {
  @Column({ length: 30 }) slug!: string;
  @DeleteDateColumn() deletedAt!: Date;
}

@Entity()
export class Country {
  @PrimaryColumn({ length: 2 }) code!: string;
  @Column() name!: string;
}

export class Dimensions {
  @Column() width!: number;
  @Column({ default: 1 }) height!: number;
  @Column({ type: 'varchar', length: 10, unique: true, nullable: true }) tag!: string;
}

@Entity()
export class Product extends Base {
  @Column('text') text!: string;
  @Column('smallint') small!: number;
  @Column('bigint') big!: string;
  @Column('decimal', { precision: 5, scale: 2 }) price!: string;
  @Column('float') weight!: number;
  @Column({ default: true }) isLive!: boolean;
  @Column('simple-enum', { enum: ['new', 'used'], default: 'new' }) state!: string;
  @Column('date') day!: string;
  @Column() seenAt!: Date;
  @Column('simple-json', { nullable: true }) extra;
  @Column('simple-array') tags!: string[];
  @Column({ update: false }) origin!: string;
  @Exclude() @Column() secret: string = 'initial';
  @Column(() => Dimensions) size!: Dimensions;
}

export const ENTITIES = [Team, Role, Profile, Member, Seat, Order, Line, Page, Country, Product];
