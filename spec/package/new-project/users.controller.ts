import { Body, Controller, Post } from '@nestjs/common';
import { Validator } from 'fieldwise';
import { cursorPagination, ModelViewSet, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { User } from './user.entity';
import { SignUpDto, UserDto } from './users.dto';

export const AsUser = () => SerializeWith(UserDto);
export const AsPatch = () => ValidateBody({ partial: true });
export const byCursor = cursorPagination();

@Controller('users')
export class UsersController extends ModelViewSet({ dto: UserDto, actions: ['list', 'retrieve'] }) {}

@Controller('sign-up')
export class SignUpController {
  constructor(private readonly validator: Validator) {}

  @Post()
  @AsUser()
  signUp(@Body() data: SignUpDto) {
    return this.validator.save<User>(data);
  }
}
