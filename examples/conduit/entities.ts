import { Column, CreateDateColumn, Entity, JoinTable, ManyToMany, ManyToOne } from 'typeorm';
import { DataSource, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40, unique: true }) username!: string;
  @Column({ unique: true }) email!: string;
  @Column({ select: false }) password!: string;
  @Column('text', { nullable: true }) bio!: string | null;
  @Column('text', { nullable: true }) image!: string | null;
  @ManyToMany(() => User) @JoinTable() followers!: User[];
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40, unique: true }) name!: string;
}

abstract class Authored {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') body!: string;
  @ManyToOne(() => User, { nullable: false }) author!: User;
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
}

@Entity()
export class Article extends Authored {
  @Column({ unique: true }) slug!: string;
  @Column({ length: 200 }) title!: string;
  @Column() description!: string;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @ManyToMany(() => User) @JoinTable() fans!: User[];
}

@Entity()
export class Comment extends Authored {
  @ManyToOne(() => Article, { nullable: false, onDelete: 'CASCADE' }) article!: Article;
}

export const database = new DataSource({ type: 'sqljs', entities: [User, Tag, Article, Comment], synchronize: true });
