// One Nest route on Express that takes a sign-up, behind the validation that the argument names.
require('reflect-metadata');
const { Body, Controller, Module, Post, ValidationPipe } = require('@nestjs/common');
const { APP_PIPE, NestFactory } = require('@nestjs/core');
const { CONTENDERS } = require('../contenders/index.cjs');
const { serve } = require('../support/child.cjs');

const signupOf = ({ declareSignup, load }) => declareSignup(load());

const SETUPS = {
  none: () => ({ Dto: Object }),
  fieldwise: () => ({
    Dto: signupOf(CONTENDERS.fieldwise),
    imports: [require('fieldwise/nest').FieldwiseModule.forRoot({})],
  }),
  'class-validator': () => ({
    Dto: signupOf(CONTENDERS['class-validator']),
    providers: [{ provide: APP_PIPE, useValue: new ValidationPipe({ transform: true, whitelist: true }) }],
  }),
};

function createModule({ Dto, imports = [], providers = [] }) {
  class SignupController {
    create(signup) {
      return { username: signup.username };
    }
  }
  const { prototype } = SignupController;
  Reflect.defineMetadata('design:paramtypes', [Dto], prototype, 'create');
  Body()(prototype, 'create', 0);
  Post()(prototype, 'create', Object.getOwnPropertyDescriptor(prototype, 'create'));
  Controller('signups')(SignupController);

  class AppModule {}
  Module({ imports, providers, controllers: [SignupController] })(AppModule);
  return AppModule;
}

serve({
  async listen() {
    const app = await NestFactory.create(createModule(SETUPS[process.argv[2]]()), { logger: ['error', 'warn'] });
    // Connections wait while the other servers take their turns.
    app.getHttpServer().keepAliveTimeout = 60_000;
    await app.listen(0, '127.0.0.1');
    return app.getHttpServer().address().port;
  },
});
