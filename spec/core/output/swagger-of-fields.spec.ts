import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import * as f from 'fieldwise';
import { FieldwiseModule, SerializeWith } from 'fieldwise/nest';
import { z } from 'zod';
import { serve } from '../../support/nest';

class Pin {
  @f.IntegerField() floor;
}
class Filter {
  @f.ListField(f.IntegerField(), { separator: ',', unique: true }) ids;
  @f.AnyOfField([f.IntegerField(), f.ChoiceField(['all'])], { requiredIf: () => false }) limit;
}
class Place {
  @f.TupleField([f.FloatField(), f.NestedField(() => Pin)]) at;
  @f.AnyOfField([f.NestedField(() => Pin), f.CharField()], { allowNull: true }) where;
  @f.SchemaField(z.object({ zoom: z.number(), note: z.string().optional() }), { required: false }) view;
  @f.DictField(f.IntegerField(), { key: f.SlugField() }) counts;
  @f.DecimalField({ convert: false }) price;
  @f.FileField({ url: (name) => `/${name}`, readOnly: true }) plan;
}
@Controller()
class Places {
  @Get() list(@Query() filter: Filter) {
    return filter;
  }
  @Post() @SerializeWith(Place) add(@Body() place: Place) {
    return place;
  }
}

test('Swagger describes composite fields, lists and strict types', async () => {
  const { app, call, close } = await serve('express', { imports: [FieldwiseModule.forRoot()], controllers: [Places] });
  try {
    const document = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())));
    const pin = { $ref: '#/components/schemas/Pin' };
    expect(document.components.schemas.Place).toMatchObject({
      properties: {
        at: { type: 'array', minItems: 2, maxItems: 2, items: { anyOf: [{ type: 'number' }, pin] } },
        where: { anyOf: [pin, { type: 'string' }, { nullable: true }] },
        counts: { additionalProperties: { type: 'integer' } },
        price: { type: 'string' },
        plan: { format: 'uri-reference' },
      },
      required: ['at', 'where', 'counts', 'price'],
    });
    expect(JSON.stringify(document.components.schemas.Place.properties.view)).toContain('"zoom":{"type":"number"}');
    expect(document.paths['/'].get.parameters).toMatchObject([
      { name: 'ids', required: true, schema: { type: 'array', uniqueItems: true } },
      { name: 'limit', required: false, schema: { anyOf: [{ type: 'integer' }, { enum: ['all'] }] } },
    ]);
    expect(await new OpenApiValidator().validate(document)).toEqual({ valid: true });
    expect((await call('/?ids=1,2&limit=all')).body).toEqual({ ids: [1, 2], limit: 'all' });
  } finally {
    await close();
  }
});
