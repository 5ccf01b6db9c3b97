import type { Locale } from '../core/errors/english';

/** Brazilian Portuguese. Model-translated. */
export const ptBR: Locale = {
  required: 'Informe um valor para este campo.',
  null: 'Informe um valor diferente de null.',
  blank: 'Digite algum texto.',
  unknown: 'Remova este campo: ele não é esperado aqui.',
  immutable: 'Deixe este campo como está: ele não pode ser alterado.',

  invalid: 'Informe um valor válido.',
  'invalid.object': 'Informe um objeto com campos nomeados.',
  'invalid.text': 'Informe um texto.',
  'invalid.email': 'Digite um endereço de e-mail, como name@example.com.',
  'invalid.slug': 'Use apenas letras de A a Z, dígitos, hifens e sublinhados.',
  'invalid.unicode_slug': 'Use apenas letras, dígitos, hifens e sublinhados.',
  'invalid.url': 'Digite uma URL completa que comece com uma destas opções: {schemes}.',
  'invalid.pattern': 'Digite o texto no formato esperado.',
  'invalid.uuid': 'Digite um UUID de 32 dígitos hexadecimais.',
  'invalid.ip': 'Digite um endereço IPv4 ou IPv6.',
  'invalid.ipv4': 'Digite um endereço IPv4, como 192.0.2.1.',
  'invalid.ipv6': 'Digite um endereço IPv6, como 2001:db8::1.',
  'invalid.integer': 'Digite um número inteiro.',
  'invalid.unsafe_integer': 'Digite um número inteiro entre -9007199254740991 e 9007199254740991.',
  'invalid.big_integer': 'Digite um número inteiro, como texto se for grande.',
  'invalid.number': 'Digite um número, como 12.5.',
  'invalid.boolean': 'Digite true ou false.',
  'invalid.date': 'Digite uma data que exista, no formato {format}.',
  'invalid.time': 'Digite um horário válido, no formato {format}.',
  'invalid.datetime': 'Digite uma data e um horário que existam, no formato {format}.',
  'invalid.duration': 'Digite uma duração no formato {format}.',
  'invalid.json': 'Informe um JSON válido.',
  'invalid.file': 'Envie um arquivo usando multipart/form-data.',

  min_length: { one: 'Use pelo menos {min_length} caractere.', other: 'Use pelo menos {min_length} caracteres.' },
  max_length: { one: 'Use no máximo {max_length} caractere.', other: 'Use no máximo {max_length} caracteres.' },
  null_characters_not_allowed: 'Remova o caractere NUL (U+0000).',
  surrogate_characters_not_allowed: 'Remova o caractere Unicode incompleto.',

  min_value: 'Digite um valor igual ou superior a {min_value}.',
  max_value: 'Digite um valor igual ou inferior a {max_value}.',
  max_string_length: 'Digite um número mais curto.',
  max_digits: {
    one: 'Use no máximo {max_digits} dígito ao todo.',
    other: 'Use no máximo {max_digits} dígitos ao todo.',
  },
  max_decimal_places: {
    one: 'Use no máximo {max_decimal_places} casa decimal.',
    other: 'Use no máximo {max_decimal_places} casas decimais.',
  },
  max_whole_digits: {
    one: 'Use no máximo {max_whole_digits} dígito antes do ponto decimal.',
    other: 'Use no máximo {max_whole_digits} dígitos antes do ponto decimal.',
  },

  datetime: 'Digite uma data sem horário.',
  make_aware: 'Inclua a diferença em relação ao UTC: no fuso {timezone}, este horário é pulado ou se repete.',
  overflow: 'Digite um valor dentro do intervalo aceito.',

  invalid_choice: 'Escolha uma destas opções: {choices}.',
  not_a_list: 'Informe uma lista.',
  not_a_dict: 'Informe um objeto de chaves e valores.',
  empty: 'Inclua pelo menos um item.',
  'min_length.list': { one: 'Inclua pelo menos {min_length} item.', other: 'Inclua pelo menos {min_length} itens.' },
  'max_length.list': { one: 'Inclua no máximo {max_length} item.', other: 'Inclua no máximo {max_length} itens.' },

  'empty.file': 'Envie um arquivo que não esteja vazio.',
  no_name: 'Envie um arquivo que tenha nome.',
  max_size: {
    one: 'Envie um arquivo de no máximo {max_size} byte.',
    other: 'Envie um arquivo de no máximo {max_size} bytes.',
  },
  invalid_mime_type: 'Envie um arquivo de um destes tipos: {mime_types}.',
  invalid_image: 'Envie uma imagem, como um arquivo PNG ou JPEG.',

  unique: 'Este valor já está em uso. Escolha outro.',
  'unique.together': 'Esta combinação de campos ({field_names}) já está em uso. Altere um deles.',
  'unique.repeat': 'Um item anterior tem o mesmo valor. Altere ou remova um dos dois.',
  does_not_exist: 'Não há nada com esta chave. Indique algo que exista.',
  incorrect_type: 'Informe uma chave do tipo correto.',
  no_match: 'Informe um link para um recurso desta API.',
  incorrect_match: 'Informe um link para o tipo correto de recurso.',

  max_depth: 'Reduza o aninhamento dos dados: o limite (limits.maxDepth) é {max_depth}.',
  max_items: 'Envie menos itens: o limite (limits.maxItems) é {max_items}.',
  max_errors:
    'Corrija estes erros e tente novamente: a verificação parou no limite (limits.maxErrors) de {max_errors}.',

  'invalid.constraint': 'Altere estes valores: o banco de dados não permite esta combinação.',
  out_of_scope: 'Escolha outros valores: esta alteração deixaria o objeto fora do seu alcance.',
  'invalid.type': 'Informe um valor do tipo JSON {type}.',
  'invalid.uuid_version': 'Digite um UUID da versão {version}.',
  'invalid.encoding': 'Salve o arquivo como UTF-8: não foi possível ler alguns caracteres desta linha.',
  'invalid.columns': 'Mantenha uma só coluna para {field_name}: vários cabeçalhos indicam este campo.',
  'invalid.headers':
    'Comece a planilha com uma linha de cabeçalhos, como {field_names}: nenhum dos cabeçalhos indica um campo.',
  'invalid.mismatch': 'Escolha um valor que corresponda aos outros valores: este não corresponde.',
  'invalid.base64': 'Informe os bytes como texto em base64.',
  'max_length.bytes': { one: 'Use no máximo {max_length} byte.', other: 'Use no máximo {max_length} bytes.' },
  stale: 'Recarregue este objeto e tente de novo: ele mudou desde que você o leu.',

  'hint.space': 'Remova os espaços ou as quebras de linha do início e do fim.',
  'hint.invisible': 'Remova o caractere invisível, como um espaço de largura zero ou uma marca de ordem de bytes.',
  'hint.ascii':
    'Substitua os caracteres de largura total e outros especiais por caracteres ASCII, como os dígitos de 0 a 9.',
  'hint.case': 'Respeite maiúsculas e minúsculas.',
  'hint.plus': 'Se o espaço representa um sinal de mais, escreva-o como %2B em uma URL.',
  'hint.separator': 'Omita os separadores de milhar, como vírgulas, pontos ou espaços.',
  'hint.decimal_point': 'Use ponto, e não vírgula, antes das casas decimais, sem separadores de milhar.',
  'hint.lost_digits': 'Envie um número tão longo como texto, entre aspas, para que continue exato.',
  'hint.offset': 'Adicione um deslocamento UTC, como Z ou +02:00.',
  'hint.months': 'Use semanas, dias ou unidades menores: meses e anos não têm duração fixa.',
} satisfies Required<Locale>;
