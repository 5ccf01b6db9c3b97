import {
  Column,
  CreateDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  Unique,
  type Relation,
} from 'typeorm';

@Entity()
@Unique(['tenant', 'name'])
export class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) tenant!: string;
  @Column({ length: 40 }) name!: string;
}

@Entity()
export class Project {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) tenant!: string;
  @Column({ length: 80 }) name!: string;
  @OneToMany(() => Task, (task) => task.project) tasks!: Task[];
}

/** A task has no tenant of its own: it belongs to that of its project. */
@Entity()
export class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 200 }) title!: string;
  @Column({ type: 'simple-enum', enum: ['open', 'held', 'done'], default: 'open' }) status!: 'open' | 'held' | 'done';
  @Column({ type: 'date', nullable: true }) dueOn!: string | null;
  @CreateDateColumn() createdAt!: Date;
  @ManyToOne(() => Project, (project) => project.tasks, { nullable: false, onDelete: 'CASCADE' })
  project!: Relation<Project>;
  @ManyToMany(() => Label) @JoinTable() labels!: Label[];
}

@Entity()
export class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 1000 }) text!: string;
  @ManyToOne(() => Task, { nullable: false, onDelete: 'CASCADE' }) task!: Relation<Task>;
}
