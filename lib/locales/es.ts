import type { Locale } from '../core/errors/english';

/** Spanish. Model-translated. */
export const es: Locale = {
  required: 'Indique un valor para este campo.',
  null: 'Indique un valor distinto de null.',
  blank: 'Escriba algún texto.',
  unknown: 'Quite este campo: no se admite aquí.',
  immutable: 'Deje este campo como está: no se puede modificar.',

  invalid: 'Indique un valor válido.',
  'invalid.object': 'Proporcione un objeto con campos con nombre.',
  'invalid.text': 'Proporcione un texto.',
  'invalid.email': 'Escriba una dirección de correo electrónico, como name@example.com.',
  'invalid.slug': 'Use solo letras de la A a la Z (sin tildes ni ñ), dígitos, guiones y guiones bajos.',
  'invalid.unicode_slug': 'Use solo letras, dígitos, guiones y guiones bajos.',
  'invalid.url': 'Escriba una URL completa que empiece por una de estas opciones: {schemes}.',
  'invalid.pattern': 'Escriba el texto con el formato esperado.',
  'invalid.uuid': 'Escriba un UUID de 32 dígitos hexadecimales.',
  'invalid.ip': 'Escriba una dirección IPv4 o IPv6.',
  'invalid.ipv4': 'Escriba una dirección IPv4, como 192.0.2.1.',
  'invalid.ipv6': 'Escriba una dirección IPv6, como 2001:db8::1.',
  'invalid.integer': 'Escriba un número entero.',
  'invalid.unsafe_integer': 'Escriba un número entero entre -9007199254740991 y 9007199254740991.',
  'invalid.big_integer': 'Escriba un número entero, como texto si es grande.',
  'invalid.number': 'Escriba un número, como 12.5.',
  'invalid.boolean': 'Escriba true o false.',
  'invalid.date': 'Escriba una fecha que exista, con el formato {format}.',
  'invalid.time': 'Escriba una hora válida, con el formato {format}.',
  'invalid.datetime': 'Escriba una fecha y una hora que existan, con el formato {format}.',
  'invalid.duration': 'Escriba una duración con el formato {format}.',
  'invalid.json': 'Proporcione un JSON válido.',
  'invalid.file': 'Suba un archivo mediante multipart/form-data.',

  min_length: { one: 'Use al menos {min_length} carácter.', other: 'Use al menos {min_length} caracteres.' },
  max_length: { one: 'Use como máximo {max_length} carácter.', other: 'Use como máximo {max_length} caracteres.' },
  null_characters_not_allowed: 'Quite el carácter NUL (U+0000).',
  surrogate_characters_not_allowed: 'Quite el carácter Unicode incompleto.',

  min_value: 'Escriba un valor igual o superior a {min_value}.',
  max_value: 'Escriba un valor igual o inferior a {max_value}.',
  max_string_length: 'Escriba un número más corto.',
  max_digits: {
    one: 'Use como máximo {max_digits} dígito en total.',
    other: 'Use como máximo {max_digits} dígitos en total.',
  },
  max_decimal_places: {
    one: 'Use como máximo {max_decimal_places} decimal.',
    other: 'Use como máximo {max_decimal_places} decimales.',
  },
  max_whole_digits: {
    one: 'Use como máximo {max_whole_digits} dígito antes del punto decimal.',
    other: 'Use como máximo {max_whole_digits} dígitos antes del punto decimal.',
  },

  datetime: 'Escriba una fecha sin hora.',
  make_aware: 'Añada un desfase respecto a UTC: en la zona {timezone}, esta hora se omite o se repite.',
  overflow: 'Escriba un valor dentro del intervalo admitido.',

  invalid_choice: 'Elija una de estas opciones: {choices}.',
  not_a_list: 'Proporcione una lista.',
  not_a_dict: 'Proporcione un objeto de claves y valores.',
  empty: 'Incluya al menos un elemento.',
  'min_length.list': {
    one: 'Incluya al menos {min_length} elemento.',
    other: 'Incluya al menos {min_length} elementos.',
  },
  'max_length.list': {
    one: 'Incluya como máximo {max_length} elemento.',
    other: 'Incluya como máximo {max_length} elementos.',
  },

  'empty.file': 'Suba un archivo que no esté vacío.',
  no_name: 'Suba un archivo que tenga nombre.',
  max_size: {
    one: 'Suba un archivo de {max_size} byte como máximo.',
    other: 'Suba un archivo de {max_size} bytes como máximo.',
  },
  invalid_mime_type: 'Suba un archivo de uno de estos tipos: {mime_types}.',
  invalid_image: 'Suba una imagen, como un archivo PNG o JPEG.',

  unique: 'Este valor ya está en uso. Elija otro.',
  'unique.together': 'Esta combinación de campos ({field_names}) ya está en uso. Cambie uno de ellos.',
  'unique.repeat': 'Un elemento anterior tiene el mismo valor. Cambie o quite uno de los dos.',
  does_not_exist: 'No hay nada con esta clave. Haga referencia a algo que exista.',
  incorrect_type: 'Proporcione una clave del tipo correcto.',
  no_match: 'Proporcione un enlace a un recurso de esta API.',
  incorrect_match: 'Proporcione un enlace a un recurso del tipo correcto.',

  max_depth: 'Reduzca el anidamiento de los datos: el límite (limits.maxDepth) es {max_depth}.',
  max_items: 'Envíe menos elementos: el límite (limits.maxItems) es {max_items}.',
  max_errors:
    'Corrija estos errores y vuelva a intentarlo: la comprobación se detuvo en el límite (limits.maxErrors) de {max_errors}.',

  'invalid.constraint': 'Cambie estos valores: la base de datos no admite esta combinación.',
  out_of_scope: 'Elija otros valores: este cambio dejaría el objeto fuera de su alcance.',
  'invalid.type': 'Indique un valor del tipo JSON {type}.',
  'invalid.uuid_version': 'Escriba un UUID de la versión {version}.',
  'invalid.encoding': 'Guarde el archivo como UTF-8: no se pudieron leer algunos caracteres de esta fila.',
  'invalid.columns': 'Deje una sola columna para {field_name}: varios encabezados nombran este campo.',
  'invalid.headers':
    'Empiece la hoja con una fila de encabezados, como {field_names}: ninguno de sus encabezados nombra un campo.',
  'invalid.mismatch': 'Elija un valor que corresponda a los demás valores: este no corresponde.',
  'invalid.base64': 'Proporcione los bytes como texto en base64.',
  'max_length.bytes': { one: 'Use como máximo {max_length} byte.', other: 'Use como máximo {max_length} bytes.' },
  stale: 'Vuelva a cargar este objeto e inténtelo de nuevo: ha cambiado desde que lo leyó.',

  'hint.space': 'Quite los espacios o saltos de línea del principio y del final.',
  'hint.invisible': 'Quite el carácter invisible, como un espacio de ancho cero o una marca de orden de bytes.',
  'hint.ascii':
    'Sustituya los caracteres de ancho completo y otros especiales por caracteres ASCII, como los dígitos del 0 al 9.',
  'hint.case': 'Respete las mayúsculas y minúsculas.',
  'hint.plus': 'Si el espacio representa un signo más, escríbalo como %2B en una URL.',
  'hint.separator': 'Omita los separadores de miles, como comas, puntos o espacios.',
  'hint.decimal_point': 'Use un punto, no una coma, antes de los decimales, y omita los separadores de miles.',
  'hint.lost_digits': 'Envíe un número tan largo como texto, entre comillas, para que se mantenga exacto.',
  'hint.offset': 'Añada un desfase respecto a UTC, como Z o +02:00.',
  'hint.months': 'Use semanas, días o unidades menores: los meses y los años no tienen una duración fija.',
} satisfies Required<Locale>;
