import { Column, CreateDateColumn, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity('groups')
export class Group {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40, unique: true }) slug!: string;
}

@Entity('roles')
export class Role {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40, unique: true }) name!: string;
}

@Entity('users')
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30, unique: true }) username!: string;
  @Column({ length: 254, unique: true }) email!: string;
  @CreateDateColumn() joinedAt!: Date;
  @ManyToOne(() => Group, { onDelete: 'SET NULL' }) group!: Group | null;
  @ManyToMany(() => Role) @JoinTable() roles!: Role[];
}
