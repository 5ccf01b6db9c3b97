import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class User {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 100, unique: true }) email: string;
  @Column({ select: false }) password: string;
}
