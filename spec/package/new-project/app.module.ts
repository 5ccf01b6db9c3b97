import { Module } from '@nestjs/common';
import { FieldwiseModule } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { DataSource } from 'typeorm';
import { User } from './user.entity';
import { SignUpController, UsersController } from './users.controller';

export async function fieldwiseOptions() {
  const dataSource = await new DataSource({ type: 'sqljs', entities: [User], synchronize: true }).initialize();
  const messages = { invalid: 'email', min_length: 'min_length', unique: 'unique' };
  return { store: typeormStore(dataSource), messages, strict: true };
}

@Module({
  imports: [FieldwiseModule.forRootAsync({ useFactory: fieldwiseOptions })],
  controllers: [SignUpController, UsersController],
})
export class AppModule {}
